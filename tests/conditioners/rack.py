"""A simulated conditioner, its line, and its entry in Home Assistant."""

import asyncio
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import (
    device_registry as dr,
    entity_registry as er,
    issue_registry as ir,
)
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from power_lab.simulators import (
    AcfSimulator,
    PtyServer,
    Quirks,
    SdaSimulator,
    TcpServer,
)

ENTRY_ID = "01K0000000000000000000RACK"
# Long enough for the oldest SDA to be asked, three times, for all that it lacks.
PROBING_TIME = 45


def now():
    return asyncio.get_running_loop().time()


async def until(condition, timeout=120):
    """Wait for a condition, and return the seconds that it took."""
    start = now()
    async with asyncio.timeout(timeout):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.005)
    return now() - start


@contextmanager
def raises(*keys, kind=HomeAssistantError):
    """Expect an error with one of these translation keys, and a message for it."""
    with pytest.raises(kind) as caught:
        yield caught
    assert caught.value.translation_key in keys
    assert str(caught.value) not in keys
    assert "{" not in str(caught.value)


class Rack:
    """Subclasses hold what differs between the two families."""

    def __init__(self, hass, transport, stack):
        self.hass = hass
        self.transport = transport
        self.domain = f"power_conditioner_{self.family}"
        self.device = self.simulator(moving=False)
        self.line_speed = True
        self.quirks = Quirks()
        self.server = None
        self.entry = None
        self._stack = stack

    @classmethod
    @asynccontextmanager
    async def built(cls, hass, transport):
        async with AsyncExitStack() as stack:
            yield cls(hass, transport, stack)
            for entry in hass.config_entries.async_entries():
                await hass.config_entries.async_unload(entry.entry_id)

    async def serve(self, device=None, transport=None):
        """Put a device on a line, and return the entry data that reaches it."""
        is_serial = (transport or self.transport) == "serial"
        server = (PtyServer if is_serial else TcpServer)(
            device or self.device, line_speed=self.line_speed, quirks=self.quirks
        )
        self.server = await self._stack.enter_async_context(server)
        if is_serial:
            return {"device": server.path}
        return {"host": server.host, "port": server.port}

    async def add_entry(self, data=None, **options):
        self.entry = MockConfigEntry(
            domain=self.domain,
            title=self.family.upper(),
            entry_id=ENTRY_ID,
            data=data or await self.serve(),
            options=options,
        )
        self.entry.add_to_hass(self.hass)

    async def start(self, probing_time=PROBING_TIME, data=None, **options):
        """Set the entry up, and let it find the device's features."""
        await self.add_entry(data, **options)
        assert await self.hass.config_entries.async_setup(ENTRY_ID)
        await asyncio.sleep(probing_time)

    async def reload(self, probing_time=PROBING_TIME):
        assert await self.hass.config_entries.async_reload(ENTRY_ID)
        await asyncio.sleep(probing_time)

    async def disconnect(self):
        if self.transport == "serial":
            self.server.unplug()
        else:
            await self.server.stop()

    async def reconnect(self):
        if self.transport == "serial":
            self.server.plug()
        else:
            await self.server.start()

    async def is_line_held(self):
        await asyncio.sleep(0.01)
        if self.transport == "serial":
            return self.server.in_use
        return self.server.open_sockets > 0

    async def next_request(self, command=None):
        """Wait until the device gets a request, and return it."""
        requests, start = self.device.requests, len(self.device.requests)

        def found():
            return [r for r in requests[start:] if command in (None, r.command)]

        await until(found, 4000)
        return found()[0]

    @property
    def device_entry(self):
        return dr.async_entries_for_config_entry(dr.async_get(self.hass), ENTRY_ID)[0]

    @property
    def keys(self):
        """Return the key of every entity in the registry."""
        entries = er.async_entries_for_config_entry(er.async_get(self.hass), ENTRY_ID)
        return {entry.unique_id.removeprefix(f"{ENTRY_ID}_") for entry in entries}

    @property
    def repairs(self):
        """Return the translation key of each open repair."""
        return {i.translation_key for i in ir.async_get(self.hass).issues.values()}

    @property
    def written(self):
        """Return, in hex, the commands that the device has carried out."""
        return [request.frame.hex(" ") for request in self.device.writes]

    def entity_id(self, name):
        """Turn `switch.{outlet}_1` into `switch.sda_block_1`."""
        return name.format(outlet=self.outlet).replace(".", f".{self.family}_")

    def state(self, name):
        return self.hass.states.get(self.entity_id(name)).state

    def outlets_with(self, attribute):
        """Return the numbers of the outlets whose switch has the attribute true."""
        return [
            number
            for number in self.outlets
            if self.hass.states.get(
                self.entity_id(f"switch.{{outlet}}_{number}")
            ).attributes[attribute]
        ]

    def watch(self, name):
        """Return a list that collects the entity's changes of state from now on."""
        states = []

        @callback
        def collect(event):
            old, new = event.data["old_state"], event.data["new_state"]
            is_change = not old or old.state != new.state
            if event.data["entity_id"] == self.entity_id(name) and is_change:
                states.append(new.state)

        self.hass.bus.async_listen(EVENT_STATE_CHANGED, collect)
        return states

    async def call(self, action, *names, **data):
        domain, _, service = action.rpartition(".")
        if names:
            data["entity_id"] = [self.entity_id(name) for name in names]
        return await self.hass.services.async_call(
            domain or self.domain,
            service,
            data,
            blocking=True,
            return_response=service.startswith("get_"),
        )

    async def switch(self, number, on):
        action = "switch.turn_on" if on else "switch.turn_off"
        await self.call(action, f"switch.{self.outlet}_{number}")

    async def reset(self, *numbers, seconds):
        names = (f"switch.{self.outlet}_{number}" for number in numbers)
        await self.call(f"reset_{self.outlet}", *names, seconds=seconds)


class SdaRack(Rack):
    family = "sda"
    outlet = "block"
    simulator = SdaSimulator
    other_simulator = AcfSimulator
    max_off_time = 180
    STATUS, SWITCH, RESET = 0x00, 0x02, 0x0E
    status_request = bytes.fromhex("02 03 00")
    status_reply = bytes.fromhex("02 10 00 01 01 02 01 03 01 04 01 00 7f 02 dc 3c")

    @property
    def outlets(self):
        return self.device.blocks

    def switch_frame(self, number, on):
        return bytes([2, 5, self.SWITCH, number, on])

    def reset_frame(self, number, seconds):
        return bytes([2, 5, self.RESET, number, seconds])


class AcfRack(Rack):
    family = "acf"
    outlet = "bank"
    simulator = AcfSimulator
    other_simulator = SdaSimulator
    max_off_time = 255
    STATUS, SWITCH, RESET = b"GBR"
    status_request = b"U\x03G"
    status_reply = b"uC4" + b"".join(b"%d601270000OOOLLL" % n for n in range(1, 5))

    @property
    def outlets(self):
        return self.device.banks

    def switch_frame(self, number, on):
        return b"U\x05B%d%b" % (number, b"L" if on else b"D")

    def reset_frame(self, number, seconds):
        return b"U\x05R%d%c" % (number, seconds)


def assert_platform_snapshot(rack, platform, snapshot):
    entries = er.async_entries_for_config_entry(er.async_get(rack.hass), ENTRY_ID)
    entries = [entry for entry in entries if entry.domain == platform]
    assert entries
    for entry in entries:
        state = rack.hass.states.get(entry.entity_id)
        assert entry == snapshot(name=f"{entry.entity_id}-entry")
        assert state == snapshot(name=f"{entry.entity_id}-state")
