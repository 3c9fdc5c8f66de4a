"""What a command waits for, in the wire's own time, and what idling costs."""

import asyncio

from homeassistant.const import EVENT_STATE_CHANGED
import pytest

from .rack import AcfRack, SdaRack, now

sda_only = pytest.mark.parametrize("rack", [SdaRack], indirect=True)


async def time_to_wire(rack, on):
    start = now()
    await rack.switch(1, on)
    return rack.device.writes[-1].time - start


@sda_only
@pytest.mark.parametrize("firmware", ["1.18", "1.33"])
@pytest.mark.parametrize("interval", [1, 5])
async def test_sda_command_at_any_moment(rack, firmware, interval):
    rack.device.firmware = firmware
    rack.device.lacks = {"sleep", "timers", "logs"} if firmware == "1.18" else set()
    await rack.start(probing_time=0, scan_interval=interval)
    for step in range(80):
        assert await time_to_wire(rack, bool(step % 2)) <= 0.65
        await asyncio.sleep(step * 0.377 % 2.5)
    assert rack.device.too_soon == 0


@sda_only
@pytest.mark.parametrize("delay", [0, 0.3, 0.59, 0.61, 1.19, 1.21])
async def test_sda_command_behind_an_unanswered_poll(rack, delay):
    await rack.start()
    rack.device.faults.add("reply_lost", match=rack.STATUS)
    await rack.next_request(rack.STATUS)
    await asyncio.sleep(delay)
    assert await time_to_wire(rack, False) <= 0.65
    assert rack.device.too_soon == 0


@sda_only
async def test_sda_four_blocks_behind_a_poll(rack):
    await rack.start()
    await rack.next_request(rack.STATUS)
    start = now()
    await rack.call("switch.turn_off", *(f"switch.block_{n}" for n in rack.outlets))
    assert now() - start <= 2.5
    assert len(rack.written) == 4


@pytest.mark.parametrize("rack", [AcfRack], indirect=True)
async def test_acf_command_behind_a_poll(rack):
    await rack.start()
    for on in (False, True):
        await rack.next_request(rack.STATUS)
        start = now()
        await rack.switch(1, on)
        assert 0.07 < now() - start <= 0.1


async def test_idle_conditioner_changes_no_state(hass, rack, all_entities_enabled):
    await rack.start()
    changes = []
    hass.bus.async_listen(EVENT_STATE_CHANGED, changes.append)
    sent = rack.device.request_count
    await asyncio.sleep(3700)
    assert rack.device.request_count - sent > 700
    assert changes == []
