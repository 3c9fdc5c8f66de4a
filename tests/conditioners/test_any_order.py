"""Commands, scenes, panel presses, reloads and outages, in seeded random orders.

Whatever the order, no outlet moves without a live request behind it.
"""

import asyncio
from dataclasses import dataclass, field
from random import Random
import sys

from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component
import pytest

from tests.wire.gateway import Gateway, let_the_kernel_retry

from .rack import ENTRY_ID, now

STEPS = 150
KEPT_ON = 4
DEADLINE = 30.01
# A press so shortly before a reset can come after the status that was read for it.
LAST_LOOK = 3


@dataclass(eq=False)
class Call:
    """An action that is running, and how often each frame may go out for it."""

    frames: dict[bytes, int]
    at: float = field(default_factory=now)


class Owner:
    """Uses a rack at random, and checks each write at the moment that it arrives."""

    def __init__(self, rack, seed, gateway):
        self.rack, self.random, self.gateway = rack, Random(seed), gateway
        self.calls, self.tasks, self.offences = [], [], []
        self.writes = 0
        # When each outlet was switched off at the panel, while it was shown on.
        self.pressed_off = {}
        self.outage = asyncio.Lock()
        self._receive, rack.device.receive = rack.device.receive, self._check

    def _check(self, request):
        pressed = {n: at for n, at in self.pressed_off.items() if self._is_off(n)}
        reply = self._receive(request)
        while self.rack.device.writes:
            self.writes += 1
            if offence := self._offence(self.rack.device.writes.pop(), pressed):
                self.offences.append(f"{request.frame.hex(' ')} {offence}")
        self.pressed_off = {n: at for n, at in pressed.items() if self._is_off(n)}
        return reply

    def _offence(self, write, pressed):
        calls = [call for call in self.calls if call.frames.get(write.frame)]
        if not calls:
            return "has no live request"
        is_reset = write.command == self.rack.RESET
        # An ACF's reset waits for the one timer, for as long as that takes.
        if not (is_reset and self.rack.family == "acf"):
            calls = [call for call in calls if write.time - call.at <= DEADLINE]
        if not calls:
            return "came late"
        calls[0].frames[write.frame] -= 1
        pressed_at = pressed.get(write.frame[3] & 0x0F, 0)
        if is_reset and calls[-1].at < pressed_at < write.time - LAST_LOOK:
            return "undid a press"
        return None

    def _is_off(self, number):
        outlet = self.rack.outlets[number]
        return not outlet.on and not outlet.resetting

    def _switch_frames(self, states):
        # A switch command whose reply is lost is sent once more.
        return {
            self.rack.switch_frame(number, on): 2
            for number, on in states.items()
            if on or number != KEPT_ON
        }

    def _outlet(self):
        return self.random.choice(list(self.rack.outlets))

    def _flag(self):
        return self.random.random() < 0.6

    async def _call(self, action, frames, *, is_scene=False):
        self.calls.append(call := Call(frames))
        # What was written at the very moment of a cancellation is on the wire.
        afterlife = 0.001
        try:
            await action
        except HomeAssistantError:
            if is_scene:
                # Home Assistant ends a scene at its first error, with the actions
                # for its other switches still running.
                afterlife = DEADLINE
        finally:
            asyncio.get_running_loop().call_later(afterlife, self.calls.remove, call)

    async def switch(self):
        number, on = self._outlet(), self._flag()
        frames = self._switch_frames({number: on})
        await self._call(self.rack.switch(number, on), frames)

    async def switch_device(self):
        on, device_id = self._flag(), self.rack.device_entry.id
        action = self.rack.call(f"switch.turn_{on_off(on)}", device_id=device_id)
        frames = self._switch_frames(dict.fromkeys(self.rack.outlets, on))
        await self._call(action, frames)

    async def reset(self):
        numbers = {self._outlet(), self._outlet()}
        seconds = self.random.choice([0, 3, 20, 60])
        frames = {self.rack.reset_frame(number, seconds): 1 for number in numbers}
        await self._call(self.rack.reset(*numbers, seconds=seconds), frames)

    async def scene(self):
        states = {number: self._flag() for number in self.rack.outlets}
        entities = {
            self.rack.entity_id(f"switch.{{outlet}}_{number}"): on_off(on)
            for number, on in states.items()
        }
        if self.rack.family == "sda":
            entities["switch.sda_master"] = on_off(any(states.values()))
        action = self.rack.call("scene.apply", entities=entities)
        await self._call(action, self._switch_frames(states), is_scene=True)

    async def cancel(self):
        if running := [task for task in self.tasks if task.get_name() in CALLS]:
            self.random.choice(running[-3:]).cancel()

    async def press(self):
        if (number := self._outlet()) == KEPT_ON:
            return
        outlet = self.rack.outlets[number]
        is_shown_on = self.rack.state(f"switch.{{outlet}}_{number}") == "on"
        outlet.on = not outlet.on
        if is_shown_on and not outlet.on:
            self.pressed_off[number] = now()
        else:
            self.pressed_off.pop(number, None)

    async def reload(self):
        await self.rack.hass.config_entries.async_reload(ENTRY_ID)

    async def interrupt(self):
        rack, seconds = self.rack, self.random.choice([0.3, 2, 10, 40])
        if self.outage.locked():
            return
        async with self.outage:
            if self._flag():
                rack.device.power_off()
                await asyncio.sleep(seconds)
                rack.device.power_on()
            elif self.gateway:
                self.gateway.cut_network()
                await asyncio.sleep(seconds)
                self.gateway.restore_network()
                await let_the_kernel_retry()
            else:
                await rack.disconnect()
                await asyncio.sleep(seconds)
                await rack.reconnect()

    async def run(self):
        for name in self.random.choices(list(USES), list(USES.values()), k=STEPS):
            self.tasks.append(asyncio.create_task(getattr(self, name)(), name=name))
            await asyncio.sleep(self.random.choice([0, 0.01, 0.3, 0.7, 2, 5, 15]))
        await asyncio.wait(self.tasks)
        for task in self.tasks:
            assert task.cancelled() or task.result() is None


CALLS = {"switch": 6, "switch_device": 1, "reset": 4, "scene": 3}
USES = {**CALLS, "cancel": 1, "press": 4, "reload": 1, "interrupt": 1}


def on_off(on):
    return "on" if on else "off"


async def check(hass, rack, seed, gateway=None):
    assert await async_setup_component(hass, "scene", {})
    data = gateway and {"device": gateway.url}
    interval = 600 if seed % 2 else 5
    await rack.start(data=data, keep_on=[str(KEPT_ON)], scan_interval=interval)
    owner = Owner(rack, seed, gateway)
    rack.device.faults.random.seed(seed)
    rack.device.faults.add("any", rate=0.1)
    await owner.run()
    rack.device.faults.clear()
    await asyncio.sleep(700)

    assert owner.offences == []
    assert owner.writes > 25
    assert rack.outlets[KEPT_ON].on
    assert rack.family == "sda" or rack.device.overlapping_resets == 0
    for number, outlet in rack.outlets.items():
        assert rack.state(f"switch.{{outlet}}_{number}") == on_off(outlet.on)


@pytest.mark.parametrize("seed", range(6))
async def test_no_outlet_moves_without_a_live_request(hass, rack, seed):
    await check(hass, rack, seed)


@pytest.mark.skipif(sys.platform != "linux", reason="needs socket filters")
@pytest.mark.parametrize("transport", ["socket", "rfc2217"])
async def test_nor_on_a_network_that_drops_packets(hass, rack, transport):
    async with Gateway(rack.device, is_rfc2217=transport == "rfc2217") as gateway:
        await check(hass, rack, 0, gateway)
