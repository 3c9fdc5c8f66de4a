"""Sleep and the timers: their entities and their actions."""

import asyncio
import math

from homeassistant.exceptions import ServiceValidationError
import pytest

from power_lab.simulators import SdaTimer
from tests.conditioners.rack import ENTRY_ID, raises, until


async def act(rack, action, **data):
    return await rack.call(action, device_id=rack.device_entry.id, **data)


async def test_set_sleep(rack):
    await rack.start(probing_time=0)
    await act(rack, "set_sleep", minutes=45)
    await act(rack, "set_sleep", minutes=0, enabled=False)
    assert rack.written == ["02 05 03 2d 01", "02 05 03 00 00"]
    assert (rack.state("number.sleep_time"), rack.state("switch.sleep")) == ("0", "off")


async def test_set_timer(rack):
    await rack.start(probing_time=0)
    await act(rack, "set_timer", timer="power_on", time="06:30:45")
    await act(rack, "set_timer", timer="power_off", time="22:05", enabled=False)
    assert rack.written == ["02 06 05 06 1e 01", "02 06 07 16 05 00"]
    assert rack.state("time.power_on_time") == "06:30:00"
    assert rack.state("switch.power_on_timer") == "on"


@pytest.mark.parametrize("minutes", [91, -1, 2.5])
async def test_bad_minutes_are_refused_before_a_byte_is_sent(rack, minutes):
    await rack.start(probing_time=0)
    sent = rack.device.request_count
    with raises("invalid_minutes", kind=ServiceValidationError):
        await act(rack, "set_sleep", minutes=minutes)
    assert rack.device.request_count == sent


@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("set_sleep", {"minutes": 5}),
        ("set_timer", {"timer": "power_off", "time": "1:00"}),
        ("get_event_log", {}),
    ],
)
async def test_action_that_cannot_be_done(hass, rack, action, data):
    rack.device.lacks = {"sleep", "timers", "logs"}
    await rack.start(probing_time=0)
    with raises("missing_feature"):
        await act(rack, action, **data)
    assert not {0x03, 0x07} & {request.command for request in rack.device.requests}
    with pytest.raises(ServiceValidationError):
        await rack.call(action, device_id="none", **data)
    await hass.config_entries.async_unload(ENTRY_ID)
    with pytest.raises(ServiceValidationError):
        await act(rack, action, **data)


async def test_other_half_stays_as_the_front_panel_just_set_it(rack):
    await rack.start()
    rack.device.sleep_minutes = 77
    rack.device.power_on_timer = SdaTimer(5, 15, enabled=True)
    rack.device.power_off_timer = SdaTimer(21, 45)
    await rack.call("switch.turn_on", "switch.sleep")
    await rack.call("time.set_value", "time.power_on_time", time="08:00")
    await rack.call("switch.turn_on", "switch.power_off_timer")
    assert rack.written == ["02 05 03 4d 01", "02 06 05 08 00 01", "02 06 07 15 2d 01"]


async def test_both_halves_at_once(rack):
    await rack.start()
    await asyncio.gather(
        rack.call("switch.turn_on", "switch.sleep"),
        rack.call("number.set_value", "number.sleep_time", value=60),
    )
    assert (rack.device.sleep_minutes, rack.device.sleep_enabled) == (60, True)


async def test_flipped_bit_is_not_written_back(rack):
    await rack.start()
    await rack.next_request(0x09)
    rack.device.faults.add("corrupted", match=0x08, position=24)
    await rack.call("switch.turn_on", "switch.power_off_timer")
    assert rack.written == ["02 06 07 17 00 01"]


async def test_nothing_is_written_when_the_other_half_cannot_be_read(rack):
    await rack.start()
    rack.device.faults.add("reply_lost", match=0x04, times=math.inf)
    with raises("no_answer"):
        await rack.call("switch.turn_on", "switch.sleep")
    rack.device.faults.clear()
    for bit in range(24, 30):
        rack.device.faults.add("corrupted", match=0x04, position=bit)
    with raises("no_answer"):
        await rack.call("switch.turn_on", "switch.sleep")
    assert rack.written == []


async def test_flipped_bits_are_not_shown(rack):
    await rack.start()
    states = rack.watch("number.sleep_time")
    rack.device.faults.add("corrupted", match=0x04, position=24)
    await asyncio.sleep(100)
    rack.device.faults.add("corrupted", match=0x03, position=24)
    await act(rack, "set_sleep", minutes=40)
    assert states == ["40"]


async def test_device_that_keeps_another_value(rack):
    await rack.start()
    for code in (0x03, 0x04):
        reply = bytes([2, 5, code, 1, 0])
        rack.device.faults.add("replaced", match=code, data=reply, times=math.inf)
    with raises("command_refused"):
        await act(rack, "set_sleep", minutes=40, enabled=False)
    assert rack.state("number.sleep_time") == "1"
    await act(rack, "set_sleep", minutes=0, enabled=False)


@pytest.mark.parametrize("interval", [1, 3600])
async def test_front_panel_changes_show_within_a_minute(rack, interval):
    await rack.start(scan_interval=interval)
    await rack.next_request(0x08)
    rack.device.sleep_minutes = 5
    rack.device.power_on_timer = SdaTimer(1, 1)
    rack.device.power_off_timer = SdaTimer(2, 2)
    await until(lambda: rack.state("time.power_off_time") == "02:02:00", 60)
    assert rack.state("number.sleep_time") == "5"
    assert rack.state("time.power_on_time") == "01:01:00"


@pytest.mark.parametrize("kind", ["late", "twice"])
@pytest.mark.parametrize("seconds", [0.62, 1.25, 1.85])
async def test_power_on_reply_is_never_taken_for_power_off(rack, kind, seconds):
    states = rack.watch("time.power_off_time")
    rack.device.faults.add(kind, match=0x06, seconds=seconds)
    rack.device.faults.add("request_lost", match=0x08)
    await rack.start(probing_time=100)
    assert states == ["23:00:00"]
