"""The Konect's registers and commands."""

import asyncio
from datetime import UTC, datetime, timedelta
import math
from zoneinfo import ZoneInfo

import pytest

from power_lab.simulators import KonectMeter, Line

EVERYTHING = ("ethernet", "wifi", "bluetooth", "lora", "solar")
NOW = datetime(2026, 3, 10, 15, 0, tzinfo=UTC)


@pytest.fixture
def meter():
    return KonectMeter(hardware=EVERYTHING, moving=False)


@pytest.fixture
async def master(master_of, meter):
    return await master_of(meter)


@pytest.mark.parametrize(
    ("register", "count", "data"),
    [
        (30001, 2, "00 00 52 08"),
        (30131, 1, "7B 00"),
        (30161, 2, "00 00 36 42"),
        (33001, 1, "00 15"),
        (39504, 3, "02 02 00 00 52 08"),
        (39511, 2, "02 02 00 00"),
        (39711, 1, "01 00"),
        (40001, 7, "0000803F 0000803F 0000 000F 0208"),
        (40161, 2, "00 00 00 40"),
        (42901, 1, "32 10"),
        (43011, 8, "31 32 33" + "00" * 13),
        (43101, 4, "01 00 00 0A 00 00 00 FF"),
        (43201, 2, "FD FF D0 02"),
    ],
)
async def test_formats(master, register, count, data):
    assert await master.read(register, count) == bytes.fromhex(data)


async def test_every_register_of_the_manual_answers(master):
    for first, last in (
        *((30001, 30082), (30095, 30100), (30111, 30115), (30131, 30133)),
        *((30151, 30151), (30161, 30162), (30201, 30216), (31003, 31082)),
        *((32003, 32082), (33001, 33012), (33201, 33212), (33401, 33412)),
        *((33501, 33504), (33901, 33901), (33903, 33903), (33931, 33969)),
        *((34001, 34480), (39001, 39004), (39021, 39028), (39501, 39509)),
        *((39511, 39512), (39601, 39616), (39701, 39703), (39711, 39711)),
        *((39721, 39721), (40001, 40007), (40020, 40020), (40161, 40162)),
        *((42001, 42004), (42101, 42121), (42901, 42901), (43001, 43008)),
        *((43011, 43018), (43101, 43108), (43111, 43118), (43121, 43135)),
        *((43161, 43175), (43201, 43202), (43205, 43220), (43301, 43306)),
        *((43461, 43595), (43612, 43646)),
    ):
        step = 8 if first > 40000 else 4
        for register in range(first, last + 1, step):
            count = min(step, last + 1 - register)
            assert len(await master.read(register, count)) == 2 * count
        assert await master.read(last + 1) == 2


async def test_identity(master_of):
    master = await master_of(KonectMeter(firmware="5.1"))
    assert await master.ask("11") == bytes.fromhex("04 B0 FF 51 00")


@pytest.mark.parametrize(
    ("order", "data"),
    [(0x3210, "04 03 61 43"), (0x2301, "03 04 43 61"), (0x0123, "43 61 03 04")],
)
@pytest.mark.parametrize("swapped", [False, True])
async def test_float_order(master_of, order, data, swapped):
    meter = KonectMeter(swapped_order_register=swapped)
    meter.pin(30003, 225 + 0x0304 / 65536)
    master = await master_of(meter)
    await master.write(42901, order.to_bytes(2, "little" if swapped else "big"))
    assert await master.read(30003, 2) == bytes.fromhex(data)
    assert await master.number(40001) == 1


async def test_every_value_can_be_told_apart(meter, master):
    values = meter.pin_distinct()
    assert len(set(values.values())) == len(values) == 430
    for register, value in values.items():
        if 30131 <= register <= 30133:
            assert int.from_bytes(await master.read(register), "little") == value
        elif 33001 <= register <= 33504 or register == 39721:
            assert int.from_bytes(await master.read(register)) == value
        else:
            assert await master.number(register) == value


async def test_pins(meter, master):
    meter.pin(30011, math.nan)
    meter.pin_words(30014, 0x1234)
    assert math.isnan(await master.number(30011))
    assert await master.read(30013, 2) == bytes.fromhex("00 00 12 34")
    with pytest.raises(ValueError, match="No number starts at input register 30004"):
        meter.pin(30004, 1)


@pytest.mark.parametrize(
    ("register", "count", "code"),
    [
        (30083, 1, 2),
        (30081, 4, 2),
        (30003, 36, 3),
        (30003, 0, 3),
        (30003, 3, 2),
        (30004, 3, 2),
        (33901, 3, 2),
        (33931, 3, 2),
        (33931, 5, 2),
        (33932, 3, 2),
        (40008, 1, 2),
        (42101, 9, 3),
        (43001, 2, 2),
        (43012, 7, 2),
        (43421, 1, 2),
    ],
)
async def test_refused_reads(master, register, count, code):
    assert await master.read(register, count) == code


@pytest.mark.parametrize(
    ("register", "data", "code"),
    [
        (40001, "00 00 00 00", 3),
        (40002, "80 3F", 2),
        (40005, "00 01 51 00", 3),
        (40007, "02 0C", 3),
        (42001, "00 00 00 00 00 31 02 26", 3),
        (42001, "00 0A", 3),
        (43001, "41 00", 2),
        (43302, "0B 00", 3),
        (43461, "00" * 18, 3),
        (43612, "00 00", 2),
    ],
)
async def test_refused_writes_change_nothing(meter, master, register, data, code):
    before = dict(meter.settings)
    assert await master.write(register, data) == code
    assert (meter.settings, meter.writes) == (before, [])


@pytest.mark.parametrize("pdu", ["01 0000 0001", "71", "42 00005208 64"])
async def test_unknown_functions(master, pdu):
    assert await master.ask(pdu) == 1


@pytest.mark.parametrize(("absent", "reply"), [("refused", 2), ("unanswered", None)])
async def test_absent_registers(master_of, absent, reply):
    master = await master_of(KonectMeter(firmware="5.1", hardware=(), absent=absent))
    for register in (30131, 30151, 33501, 33903, 39507, 39711, 40020, 42112, 43646):
        assert await master.read(register) == reply
    assert await master.read(30083) == 2
    assert await master.command(62) == 2


@pytest.mark.parametrize(
    ("connection", "phases"), [(0, 3), (1, 2), (2, 1), (3, 3), (48, 3)]
)
async def test_readings_are_coherent(master_of, connection, phases):
    master = await master_of(KonectMeter(connection=connection, now=lambda: NOW))
    volts, amps, watts, apparent, factors = [
        [await master.number(first + 2 * phase) for phase in range(3)]
        for first in (30011, 30021, 30037, 30053, 30061)
    ]
    assert [volt > 100 for volt in volts] == [phase < phases for phase in range(3)]
    assert await master.number(30035) == pytest.approx(sum(watts))
    for phase in range(3):
        assert volts[phase] * amps[phase] == pytest.approx(apparent[phase])
        assert factors[phase] * apparent[phase] == pytest.approx(watts[phase])
    assert await master.number(31011) < volts[0] < await master.number(32011)


async def test_harmonics_add_up_to_the_thd(master):
    harmonics = [await master.number(34241 + 2 * index) for index in range(40)]
    assert harmonics[0] == 100
    thd = int.from_bytes(await master.read(33004)) / 10
    assert math.hypot(*harmonics[1:]) == pytest.approx(thd)


async def test_negative_export(master_of):
    master = await master_of(KonectMeter(moving=False, negative_export=True))
    assert [await master.number(r) for r in (30201, 30205)] == [1234.5, -87.5]


async def test_outputs(meter, master):
    await master.command(32)
    assert await master.ask("02 0000 0005") == b"\x01\x08"
    assert await master.read(30114, 2) == bytes.fromhex("00 00 01 00")
    await master.command(32, 0)
    assert meter.outputs == {1: False, 2: False}
    assert await master.command(31, 1) == 3
    assert await master.command(33) == 2


@pytest.mark.parametrize(
    ("command", "registers"),
    [
        (1, {30211}),
        (2, {30215}),
        (3, {30209}),
        (4, {30213}),
        (5, {30201}),
        (7, set()),
        (21, {30095}),
        (22, {30097}),
        (23, {30099}),
        (40, {30095, 30097, 30099, *range(30201, 30217, 2)}),
        (50, {30203}),
        (51, {30205}),
        (52, {30207}),
        (62, {30161}),
    ],
)
async def test_resets(meter, master, command, registers):
    assert await master.command(command) == bytes([0, command - 1, 0xFF, 0])
    assert {r for r in meter.totals if await master.number(r) == 0} == registers


async def test_reset_of_the_extremes(master):
    await master.command(53)
    assert await master.number(31011) == await master.number(32011) == 127


async def test_error_words(meter, master):
    meter.errors, meter.wifi_errors = 0x2041, 0x02
    assert await master.read(33901) == b"\x20\x41"
    assert await master.read(33903) == b"\x00\x02"
    assert await master.ask("07") == b"\x41"


async def test_clock(master_of):
    meter = KonectMeter(zone=ZoneInfo("America/Sao_Paulo"), now=lambda: NOW)
    master = await master_of(meter)
    assert await master.read(42001, 4) == bytes.fromhex("0000 0012 0210 0326")
    example = bytes.fromhex("9607 2413 0425 0310")
    await master.write(42001, example)
    assert meter.clock.time == datetime(2010, 3, 25, 13, 24, 7, 960_000)
    assert await master.read(42001, 4) == example


async def test_settings_wait_for_a_restart(master_of):
    meter = KonectMeter(now=lambda: NOW)
    meter.clock.drift = timedelta(minutes=5)
    master = await master_of(meter)
    await master.write(40007, "16 11")
    assert (meter.line, meter.memory.linear) == (Line(9600, "8N2"), False)
    assert await master.command(6) == bytes.fromhex("00 05 FF 00")
    await asyncio.sleep(5.9)
    assert await master.ask("07") is None
    await asyncio.sleep(0.1)
    assert await master.ask("07") == b"\0"
    assert (meter.line, meter.memory.linear) == (Line(19200, "8E1"), True)
    assert meter.clock.time == datetime(2026, 3, 10, 12, 0)


async def test_factory_reset(master_of):
    meter = KonectMeter(unit_id=7, baudrate=57600, framing="8N1", restart_echo=False)
    master = await master_of(meter)
    await master.write(43101, "0F 68 A8 C0")
    assert str(meter.settings.ip_address(43101)) == "192.168.104.15"
    assert await master.command(90) is None
    assert (meter.unit_id, meter.line) == (254, Line(9600, "8N2"))
    assert str(meter.settings.ip_address(43101)) == "10.0.0.1"
    assert meter.settings.text(43001) == "Konect_0021000"


@pytest.mark.parametrize(
    ("msb_first", "data"), [(False, "1003 2620 2305"), (True, "0310 2026 0523")]
)
async def test_solar_dates(master_of, msb_first, data):
    meter = KonectMeter(hardware=["solar"], now=lambda: NOW)
    meter.settings[43301], meter.solar_dates_msb_first = 15, msb_first
    assert await (await master_of(meter)).read(39701, 3) == bytes.fromhex(data)
