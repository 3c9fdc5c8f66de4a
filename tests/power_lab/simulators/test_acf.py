"""The ACF against its manual."""

import asyncio

import pytest

from power_lab.simulators import AcfSimulator

STATUS = "55 03 47"


async def outlets(wire):
    return (await wire.ask(STATUS, 0.01))[18::16]


@pytest.mark.parametrize(
    ("request_frame", "reply", "has_effect"),
    [
        ("55 05 42 32 4C", "75 05 62 32 4C", lambda acf: acf.banks[2].on),
        ("55 05 52 31 0A", "75 05 72 31 0A", lambda acf: acf.banks[1].resetting),
        (
            "55 05 57 32 44",
            "75 05 77 32 44",
            lambda acf: not acf.banks[2].undervoltage_protection,
        ),
        (
            "55 05 5A 32 44",
            "75 05 7A 32 44",
            lambda acf: not acf.banks[2].overvoltage_protection,
        ),
        ("55 04 4A 4C", "75 04 6A 4C", lambda acf: acf.led_dimming),
    ],
)
async def test_manual_examples(
    connect, either_server, request_frame, reply, has_effect
):
    acf = AcfSimulator()
    acf.banks[2].on = acf.led_dimming = False
    wire = await connect(acf, either_server)
    assert not has_effect(acf)
    assert await wire.ask(request_frame) == bytes.fromhex(reply)
    assert has_effect(acf)
    assert [write.frame for write in acf.writes] == [bytes.fromhex(request_frame)]


async def test_status(connect):
    acf = AcfSimulator(moving=False, current_filler=b"\xff-u")
    acf.voltage, acf.ground_fault = 121.3, True
    acf.banks[2].overvoltage_protection = acf.banks[3].on = False
    assert await (await connect(acf)).ask(STATUS) == (
        b"uC4"
        b"1601213\xff-uOFOLLL"
        b"2601213\xff-uOFODLL"
        b"3601213\xff-uOFOLLD"
        b"4601213\xff-uOFOLLL"
    )


@pytest.mark.parametrize("banks", [1, 9])
async def test_status_length(connect, banks):
    status = await (await connect(AcfSimulator(banks))).ask(STATUS)
    assert len(status) == status[1] == 3 + 16 * banks
    assert status[2] == 0x30 + banks


async def test_bank_that_is_off_draws_nothing(connect):
    acf = AcfSimulator(2, reports_current=True, moving=False)
    acf.banks[2].on = False
    status = await (await connect(acf)).ask(STATUS)
    assert (status[10:13], status[26:29]) == (b"007", b"000")


async def test_readings_move(connect):
    wire = await connect(AcfSimulator())
    voltages = {int((await wire.ask(STATUS, 5))[6:10]) for _ in range(20)}
    assert len(voltages) > 5
    assert 1250 < min(voltages) < max(voltages) < 1290


@pytest.mark.parametrize(
    ("volts", "mains", "states"),
    [(139, b"H", b"DLDD"), (138.9, b"O", b"LLLL"), (89, b"S", b"DDLD")],
)
async def test_protection(connect, volts, mains, states):
    acf = AcfSimulator()
    wire = await connect(acf)
    acf.banks[2].overvoltage_protection = acf.banks[3].undervoltage_protection = False
    acf.voltage = volts
    assert (await wire.ask(STATUS))[15:16] == mains
    assert await outlets(wire) == states
    acf.voltage = 127
    assert await outlets(wire) == b"LLLL"


async def test_resets_share_one_timer(connect):
    acf = AcfSimulator()
    wire = await connect(acf)
    await wire.ask(b"U\x05R1\x0a", 9.9)
    assert await outlets(wire) == b"DLLL"
    await asyncio.sleep(0.1)
    await wire.ask(b"U\x05R2\x0a")
    assert acf.overlapping_resets == 0
    await wire.ask(b"U\x05R3\x01", 60)
    assert acf.overlapping_resets == 1
    assert await outlets(wire) == b"LDLL"


@pytest.mark.parametrize(
    "frame", ["55 05 5A 02 44", "55 05 42 35 4C", "55 05 42 31 01", "55 04 47 00"]
)
async def test_malformed_request_is_ignored(connect, frame):
    acf = AcfSimulator()
    assert await (await connect(acf)).ask(frame) == b""
    assert acf.writes == []


async def test_finds_a_frame_after_junk_or_half_a_frame(connect):
    wire = await connect(AcfSimulator())
    await wire.ask("55 05 42")
    await wire.ask("00 55 FF 55 04", 0.01)
    assert await wire.ask("4A 44") == b"u\x04jD"
