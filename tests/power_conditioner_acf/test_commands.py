"""Each of the six commands, with the manual's examples, down to the wire."""

import math

import pytest

from tests.conditioners.rack import raises


@pytest.mark.parametrize(
    ("action", "name", "frame", "reply", "state"),
    [
        ("switch.turn_on", "bank_2", "55 05 42 32 4c", "75 05 62 32 4c", "on"),
        ("switch.turn_off", "bank_4", "55 05 42 34 44", "75 05 62 34 44", "off"),
        (
            "switch.turn_off",
            "bank_2_undervoltage_protection",
            "55 05 57 32 44",
            "75 05 77 32 44",
            "off",
        ),
        (
            "switch.turn_off",
            "bank_2_overvoltage_protection",
            "55 05 5a 32 44",
            "75 05 7a 32 44",
            "off",
        ),
        ("switch.turn_on", "led_dimming", "55 04 4a 4c", "75 04 6a 4c", "on"),
        ("switch.turn_off", "led_dimming", "55 04 4a 44", "75 04 6a 44", "off"),
        ("reset_bank", "bank_1", "55 05 52 31 0a", "75 05 72 31 0a", "off"),
    ],
)
async def test_writes(rack, action, name, frame, reply, state):
    await rack.start()
    match, echo = bytes.fromhex(frame), bytes.fromhex(reply)
    rack.device.faults.add("replaced", match=match, data=echo)
    data = {"seconds": 10} if action == "reset_bank" else {}
    await rack.call(action, f"switch.{name}", **data)
    assert rack.written == [frame]
    assert rack.device.requests[-1].frame == match
    assert rack.state(f"switch.{name}") == state


async def test_status(rack):
    rest = (b"LDL", b"DLL", b"LLD", b"LLL")
    reply = bytes.fromhex("75 43 34") + b"".join(
        b"%d590885123FOS%b" % bank for bank in enumerate(rest, 1)
    )
    rack.device.faults.add("replaced", data=reply, times=math.inf)
    await rack.start()
    assert {request.frame.hex(" ") for request in rack.device.requests} == {"55 03 47"}
    expected = {
        "sensor.frequency": "59",
        "sensor.voltage": "88.5",
        "sensor.bank_1_current": "12.3",
        "binary_sensor.wiring_fault": "on",
        "binary_sensor.ground_fault": "off",
        "sensor.mains": "undervoltage",
        "switch.bank_1_overvoltage_protection": "on",
        "switch.bank_1_undervoltage_protection": "off",
        "switch.bank_2_overvoltage_protection": "off",
        "switch.bank_2": "on",
        "switch.bank_3": "off",
    }
    assert {name: rack.state(name) for name in expected} == expected


async def test_led_dimming_shows_only_what_was_confirmed(rack):
    await rack.start()
    assert rack.state("switch.led_dimming") == "unknown"
    await rack.call("switch.turn_off", "switch.led_dimming")
    rack.device.faults.add("request_lost", match=ord("J"), times=2)
    with raises("outcome_unknown"):
        await rack.call("switch.turn_on", "switch.led_dimming")
    await rack.reload()
    assert rack.state("switch.led_dimming") == "off"
    assert rack.written == ["55 04 4a 44"]
