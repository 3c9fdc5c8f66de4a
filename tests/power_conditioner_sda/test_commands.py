"""Each of the sixteen commands, from Home Assistant down to the wire."""

import asyncio
from itertools import pairwise

from homeassistant.setup import async_setup_component
import pytest

from .events import BROWNOUT, surge


@pytest.mark.parametrize(
    ("action", "name", "data", "frame"),
    [
        ("switch.turn_off", "switch.master", {}, "02 04 01 00"),
        ("switch.turn_on", "switch.master", {}, "02 04 01 01"),
        ("switch.turn_off", "switch.block_3", {}, "02 05 02 03 00"),
        ("switch.turn_on", "switch.block_4", {}, "02 05 02 04 01"),
        ("switch.turn_on", "switch.sleep", {}, "02 05 03 1e 01"),
        ("number.set_value", "number.sleep_time", {"value": 90}, "02 05 03 5a 00"),
        ("switch.turn_on", "switch.power_on_timer", {}, "02 06 05 07 00 01"),
        (
            "time.set_value",
            "time.power_on_time",
            {"time": "23:59"},
            "02 06 05 17 3b 00",
        ),
        ("switch.turn_on", "switch.power_off_timer", {}, "02 06 07 17 00 01"),
        (
            "time.set_value",
            "time.power_off_time",
            {"time": "1:02"},
            "02 06 07 01 02 00",
        ),
        ("switch.turn_on", "switch.access_control", {}, "02 04 0c 01"),
        ("switch.turn_off", "switch.access_control", {}, "02 04 0c 00"),
        ("button.press", "button.block_2_reset", {}, "02 05 0e 02 0a"),
        ("reset_block", "switch.block_1", {"seconds": 180}, "02 05 0e 01 b4"),
    ],
)
async def test_writes(rack, all_entities_enabled, action, name, data, frame):
    await rack.start()
    await rack.call(action, name, **data)
    assert rack.written == [frame]


@pytest.mark.parametrize(
    ("request_frame", "reply", "states"),
    [
        (
            "02 03 00",
            "02 10 00 01 00 02 04 03 01 04 00 02 5f 03 c8 32",
            {
                "switch.block_1": "off",
                "switch.block_2": "off",
                "binary_sensor.block_2_resetting": "on",
                "switch.block_3": "on",
                "switch.master": "on",
                "sensor.mains": "undervoltage",
                "binary_sensor.mains_problem": "on",
                "sensor.voltage": "95",
                "sensor.current": "3",
                "sensor.power": "200",
                "sensor.frequency": "50",
            },
        ),
        (
            "02 03 04",
            "02 05 04 00 01",
            {"number.sleep_time": "0", "switch.sleep": "on"},
        ),
        (
            "02 03 06",
            "02 06 06 06 2d 01",
            {"time.power_on_time": "06:45:00", "switch.power_on_timer": "on"},
        ),
        *(
            (
                "02 03 08",
                f"02 06 {code} 16 0f 01",
                {"time.power_off_time": "22:15:00", "time.power_on_time": "07:00:00"},
            )
            for code in ("06", "08")
        ),
        (
            "02 03 0d",
            "02 0c 0d 01 8c 64 8d 65 8e 66 8f 67",
            {
                "sensor.protection_mode": "per_block",
                "sensor.block_1_overvoltage_limit": "140",
                "sensor.block_2_undervoltage_limit": "101",
                "sensor.block_4_overvoltage_limit": "143",
                "sensor.block_4_undervoltage_limit": "103",
            },
        ),
    ],
)
async def test_reads(rack, all_entities_enabled, request_frame, reply, states):
    match, data = bytes.fromhex(request_frame), bytes.fromhex(reply)
    rack.device.faults.add("replaced", match=match, data=data, times=99)
    await rack.start()
    assert {name: rack.state(name) for name in states} == states


async def test_all_reads_and_nothing_else(rack):
    rack.device.log.add(BROWNOUT)
    await rack.start()
    assert {request.frame.hex(" ") for request in rack.device.requests} == {
        *(f"02 03 {code}" for code in ("00", "04", "06", "08", "09", "0b", "0d", "0f")),
        "02 04 0a 01",
    }
    assert rack.state("sensor.event_count") == "1"
    assert rack.device_entry.model == "SDA2700"


async def test_scene_reset_and_log_read_at_once(hass, rack):
    for number in range(255):
        rack.device.log.add(surge(number))
    await rack.start()
    scene = {f"switch.sda_block_{number}": "off" for number in (1, 2, 3)}
    await async_setup_component(hass, "scene", {})
    await hass.async_block_till_done()
    log, *_ = await asyncio.gather(
        rack.call("get_event_log", device_id=rack.device_entry.id),
        rack.call("scene.apply", entities=scene),
        rack.reset(4, seconds=30),
    )
    assert len(log["events"]) == 255
    assert [block.on for block in rack.outlets.values()] == [False] * 4
    assert rack.outlets[4].resetting
    times = [request.time for request in rack.device.requests]
    assert min(later - earlier for earlier, later in pairwise(times)) >= 0.6
