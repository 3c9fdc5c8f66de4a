"""The SDA against its manual."""

import asyncio
from datetime import datetime

import pytest

from power_lab.simulators import SdaEvent, SdaSimulator, SdaTimer

STATUS = "02 03 00"
EVENT = SdaEvent(
    "undervoltage", datetime(2026, 1, 31, 23, 59), 88, datetime(2026, 2, 1, 0, 10), 85
)
EVENT_FIELDS = "01 58 1F 01 1A 17 3B 55 01 02 1A 00 0A"


async def blocks(wire):
    return list((await wire.ask(STATUS))[4:11:2])


@pytest.mark.parametrize(
    ("options", "request_frame", "reply"),
    [
        ({}, STATUS, "02 10 00 01 01 02 01 03 01 04 01 00 7F 02 DC 3C"),
        ({}, "02 04 01 00", "02 04 01 00"),
        ({}, "02 05 02 03 00", "02 05 02 03 00"),
        ({}, "02 05 03 5A 01", "02 05 03 5A 01"),
        ({}, "02 03 04", "02 05 04 1E 00"),
        ({}, "02 06 05 17 3B 01", "02 06 05 17 3B 01"),
        ({}, "02 03 06", "02 06 06 07 00 00"),
        ({}, "02 06 07 01 02 00", "02 06 07 01 02 00"),
        ({}, "02 03 08", "02 06 06 17 00 00"),
        ({"power_off_timer_code": 8}, "02 03 08", "02 06 08 17 00 00"),
        ({}, "02 03 09", "02 04 09 01"),
        ({}, "02 04 0A 01", f"02 11 0A 01 {EVENT_FIELDS}"),
        ({}, "02 04 0A 00", ""),
        ({}, "02 03 0A 01", ""),
        ({"read_log_length": 3}, "02 03 0A 01", f"02 11 0A 01 {EVENT_FIELDS}"),
        ({"read_log_length": 3}, "02 04 0A 01", ""),
        ({}, "02 03 0B", f"02 04 09 01 02 11 0B 01 {EVENT_FIELDS}"),
        ({}, "02 04 0C 01", "02 04 0C 01"),
        ({}, "02 03 0D", "02 0C 0D 00 8C 64 8C 64 8C 64 8C 64"),
        ({}, "02 05 0E 04 B4", "02 05 0E 04 B4"),
        ({}, "02 03 0F", "02 07 0F 03 01 03 03"),
        (
            {"model": "SDA1300", "ascii_version": True},
            "02 03 0F",
            "02 07 0F 02 31 33 33",
        ),
        ({"firmware": "1.19"}, "02 03 0F", ""),
        ({"firmware": "1.19"}, "02 04 0C 00", "02 04 0C 00"),
        ({"firmware": "1.18"}, "02 04 0C 00", ""),
        ({"firmware": "1.18"}, "02 03 0D", ""),
        ({"firmware": "1.18"}, "02 05 0E 01 01", ""),
        ({"lacks": ["sleep"]}, "02 03 04", ""),
        ({"lacks": ["timers"]}, "02 03 06", ""),
        ({"lacks": ["logs"]}, "02 03 0B", ""),
        ({}, "02 05 0E 01 B5", ""),
        ({}, "02 05 03 5B 01", ""),
        ({}, "02 05 02 05 01", ""),
        ({}, "02 06 05 18 00 01", ""),
        ({}, "02 04 00 00", ""),
    ],
)
async def test_commands(connect, options, request_frame, reply):
    sda = SdaSimulator(moving=False, **options)
    sda.log.add(EVENT)
    assert await (await connect(sda)).ask(request_frame) == bytes.fromhex(reply)


async def test_frame_that_comes_too_soon_is_ignored(connect, either_server):
    sda = SdaSimulator()
    wire = await connect(sda, either_server)
    await wire.ask(STATUS, 0.599)
    assert await wire.ask("02 04 01 00", 0.6) == b""
    assert await blocks(wire) == [1, 1, 1, 1]
    assert (sda.too_soon, sda.writes) == (1, [])


async def test_block_that_is_off_drops_its_load(connect):
    wire = await connect(SdaSimulator(moving=False, amps_per_count=0.1))
    await wire.ask("02 05 02 01 00")
    assert list((await wire.ask(STATUS))[13:15]) == [11, 130]


async def test_turning_on_and_off_takes_time(connect):
    wire = await connect(SdaSimulator(switching_delay=2))
    assert (await wire.ask("02 05 02 02 00"))[-1] == 3
    assert await blocks(wire) == [1, 1, 1, 1]
    await asyncio.sleep(2)
    assert await blocks(wire) == [1, 0, 1, 1]
    assert (await wire.ask("02 04 01 00", 2))[-1] == 3
    assert (await wire.ask("02 04 01 01"))[-1] == 2
    assert await blocks(wire) == [0, 0, 0, 0]
    await asyncio.sleep(2)
    assert await blocks(wire) == [1, 1, 1, 1]


@pytest.mark.parametrize(
    ("firmware", "faulty", "state"),
    [
        ("1.33", "silent", 4),
        ("1.19", "silent", 0),
        ("1.19", "wrong_code", 0),
        ("1.19", "wrong_length", 0),
        ("1.19", "wrong_values", 0),
    ],
)
async def test_reset(connect, firmware, faulty, state):
    wire = await connect(SdaSimulator(firmware=firmware, old_reset_reply=faulty))
    reset = bytes.fromhex("02 05 0E 02 05")
    assert (await wire.ask(reset, 4.5) == reset) == (firmware == "1.33")
    assert await blocks(wire) == [1, state, 1, 1]
    assert await blocks(wire) == [1, 1, 1, 1]


async def test_sleep_switches_everything_off(connect):
    sda = SdaSimulator()
    wire = await connect(sda)
    await wire.ask("02 05 03 02 01", 119.5)
    assert await blocks(wire) == [1, 1, 1, 1]
    assert await blocks(wire) == [0, 0, 0, 0]
    assert not sda.sleep_enabled


async def test_timers_switch_everything(connect):
    now = datetime(2026, 5, 1, 22, 0)
    sda = SdaSimulator(now=lambda: now)
    sda.power_on_timer, sda.power_off_timer = (
        SdaTimer(7, 0, True),
        SdaTimer(23, 0, True),
    )
    wire = await connect(sda)
    assert await blocks(wire) == [1, 1, 1, 1]
    now = datetime(2026, 5, 2, 6, 59)
    assert await blocks(wire) == [0, 0, 0, 0]
    now = datetime(2026, 5, 2, 7, 0)
    assert await blocks(wire) == [1, 1, 1, 1]


async def test_overvoltage_is_logged(connect):
    sda = SdaSimulator(now=lambda: datetime(2026, 5, 1, 22, 0))
    sda.log.first_number = 0
    wire = await connect(sda)
    sda.voltage = 150
    assert (await wire.ask(STATUS))[11] == 1
    start = "02 11 0A 00 00 96 01 05 1A 16 00"
    assert await wire.ask("02 04 0A 00") == bytes.fromhex(start) + bytes(6)
    sda.voltage = 160
    sda.voltage = 127
    assert await wire.ask("02 04 0A 00") == bytes.fromhex(f"{start} A0 01 05 1A 16 00")


@pytest.mark.parametrize(
    ("when_full", "kept"), [("drop_oldest", [2, 3]), ("stop", [1, 2]), ("clear", [3])]
)
def test_full_log(when_full, kept):
    log = SdaSimulator().log
    log.capacity, log.when_full = 2, when_full
    for volts in (1, 2, 3):
        log.add(SdaEvent("undervoltage", EVENT.start, volts))
    assert [event.start_voltage for event in log.events] == kept


async def test_whole_log_streams_at_line_speed(connect):
    sda = SdaSimulator()
    sda.log.events = [EVENT] * 255
    wire = await connect(sda, line_speed=True)
    await wire.ask("02 03 0B", 5)
    assert len(wire.arrivals) == 256
    assert wire.arrivals[-1][0] == pytest.approx((3 + 4 + 255 * 17) / 960, abs=1e-5)
