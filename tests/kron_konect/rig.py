"""A simulated meter on a real port or socket, and its entry in Home Assistant."""

import asyncio
from contextlib import contextmanager
from dataclasses import dataclass

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import (
    device_registry as dr,
    entity_registry as er,
    issue_registry as ir,
)
from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.kron_konect.const import DOMAIN
from power_lab.simulators import KonectMeter, PtyServer, RtuBus, TcpServer

TRANSPORTS = ("serial", "tcp", "rtu_over_tcp")
READ_FUNCTIONS = {2, 3, 4, 7, 17, 20}
every_transport = pytest.mark.parametrize("transport", TRANSPORTS)


@contextmanager
def fails_with(key, kind=HomeAssistantError):
    """Expect an error that has a translated message."""
    with pytest.raises(kind) as caught:
        yield caught
    assert caught.value.translation_key == key
    assert str(caught.value) != key


@dataclass
class Rig:
    hass: HomeAssistant
    transport: str
    meter: KonectMeter
    server: PtyServer | TcpServer
    bus: RtuBus | None
    entry: MockConfigEntry = None

    @property
    def form(self):
        """What an owner types to reach the meter."""
        if self.transport == "serial":
            return {
                "device": self.server.path,
                "baudrate": 9600,
                "framing": "8N2",
                "unit_id": self.meter.unit_id,
            }
        unit_id = 255 if self.transport == "tcp" else self.meter.unit_id
        return {"host": "127.0.0.1", "port": self.server.port, "unit_id": unit_id}

    @property
    def is_connected(self):
        if self.transport == "serial":
            return self.server.in_use
        return self.server.open_sockets > 0

    @property
    def device(self):
        return dr.async_get(self.hass).async_get_device_by_identifier(
            (DOMAIN, self.entry.unique_id), self.entry.entry_id
        )

    def neighbour(self, serial_number, unit_id, **options):
        """Put another meter on the same line."""
        meter = KonectMeter(serial_number, unit_id, moving=False, **options)
        meter.clock.zone = self.meter.clock.zone
        self.bus.meters.append(meter)
        return Rig(self.hass, self.transport, meter, self.server, self.bus)

    async def add(self, *, enable=(), data=None, **options):
        """Add the entry, with some entities enabled beyond the default ones."""
        serial_number = str(self.meter.serial_number)
        self.entry = MockConfigEntry(
            domain=DOMAIN,
            title=f"Konect {serial_number}",
            unique_id=serial_number,
            data={"type": self.transport, **self.form, **(data or {})},
            options={"sync_history": False, **options},
        )
        self.entry.add_to_hass(self.hass)
        for entity in enable:
            platform, key = entity.split(".")
            er.async_get(self.hass).async_get_or_create(
                platform, DOMAIN, f"{serial_number}_{key}", config_entry=self.entry
            )
        await self.hass.config_entries.async_setup(self.entry.entry_id)
        await self.settle()
        return self

    async def settle(self):
        await self.hass.async_block_till_done(wait_background_tasks=True)

    async def reload(self, **options):
        entries = self.hass.config_entries
        entries.async_update_entry(self.entry, options=self.entry.options | options)
        assert await entries.async_reload(self.entry.entry_id)
        await self.settle()

    async def unload(self):
        assert await self.hass.config_entries.async_unload(self.entry.entry_id)

    async def poll(self, times=1):
        """Wait for some polls."""
        await asyncio.sleep(10 * times + 0.9)

    def entities(self):
        """The registry's entries, by key."""
        registry = er.async_get(self.hass)
        return {
            entity.unique_id.removeprefix(f"{self.entry.unique_id}_"): entity
            for entity in er.async_entries_for_config_entry(
                registry, self.entry.entry_id
            )
        }

    def entity_id(self, key):
        return self.entities()[key].entity_id

    def state(self, key):
        return self.hass.states.get(self.entity_id(key)).state

    def watch(self, key):
        """Collect every state that an entity takes from now on."""
        entity_id, states = self.entity_id(key), [self.state(key)]

        def collect(event):
            if event.data["entity_id"] == entity_id and event.data["new_state"]:
                states.append(event.data["new_state"].state)

        self.hass.bus.async_listen("state_changed", callback(collect))
        return states

    def issue(self, name):
        issue_id = f"{name}_{self.entry.unique_id}"
        return ir.async_get(self.hass).async_get_issue(DOMAIN, issue_id)

    def requests(self, function):
        return [r for r in self.meter.requests if r.function == function]

    def written(self):
        """The writes that the meter carried out, in hexadecimal."""
        return [request.pdu.hex(" ").upper() for request in self.meter.writes]

    async def act(self, action, *, context=None, **data):
        """Call an action of the integration."""
        has_response = self.hass.services.supports_response(DOMAIN, action) != "none"
        return await self.hass.services.async_call(
            DOMAIN,
            action,
            {"device_id": self.device.id, **data},
            blocking=True,
            context=context,
            return_response=has_response,
        )

    async def use(self, key, service):
        """Call an action of an entity."""
        entity_id = self.entity_id(key)
        await self.hass.services.async_call(
            entity_id.split(".")[0], service, {"entity_id": entity_id}, blocking=True
        )

    async def start_fix(self, name):
        """Open a repair's flow; return the flow manager and the first step."""
        await async_setup_component(self.hass, "repairs", {})
        flows = repairs_flow_manager(self.hass)
        issue_id = self.issue(name).issue_id
        step = await flows.async_init(DOMAIN, context={"issue_id": issue_id})
        return flows, step

    async def fix(self, name):
        """Submit a repair's flow, and return how it ends."""
        _, step = await self.start_fix(name)
        return await self.go_on(step)

    async def go_on(self, step):
        """Submit a repair's form, and return what comes after any progress."""
        flows = repairs_flow_manager(self.hass)
        if step["type"] == "form":
            step = await flows.async_configure(step["flow_id"], {})
        if step["type"] == "progress":
            await self.hass.async_block_till_done()
            step = await flows.async_configure(step["flow_id"])
        await self.settle()
        return step
