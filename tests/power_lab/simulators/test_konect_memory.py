"""The Konect's mass memory, and the passing of time."""

import asyncio
from datetime import UTC, datetime, timedelta
import gzip
from itertools import pairwise
import struct

from hypothesis import given, strategies as st
import pytest

from power_lab.simulators import KonectMeter, encode_record

NOW = datetime(2026, 3, 10, 15, 0, tzinfo=UTC)
# The manual's totals for 1 to 20 quantities.
TOTALS = (
    *(209695, 174750, 131072, 116480, 95295, 87359, 74879, 69888, 61661, 58239),
    *(52414, 49920, 45568, 43678, 40319, 38814, 36127, 34943, 32733, 31744),
)


def value(record, index=0):
    return struct.unpack("<f", b"\0" + record[5 + 3 * index :][:3])[0]


def stamp(time):
    return encode_record(time, [])[:5]


def tiny_meter(records, capacities=(3, 2, 2, 4), **options):
    meter = KonectMeter(
        moving=False, quantities=[30201], capacities=capacities, **options
    )
    for number in range(records):
        meter.logger.log(values=[number])
    return meter


def test_capacities():
    assert (
        tuple(
            sum(KonectMeter(quantities=[30003] * n).memory.capacities)
            for n in range(1, 21)
        )
        == TOTALS
    )


@pytest.mark.parametrize(
    ("records", "linear", "first_sector", "held"),
    [
        (7, False, 0, range(7)),
        (8, False, 1, range(3, 8)),
        (11, False, 1, range(3, 11)),
        (12, False, 2, range(5, 12)),
        (20, True, 0, range(11)),
    ],
)
async def test_renewal(master_of, records, linear, first_sector, held):
    meter = tiny_meter(records, linear=linear)
    master = await master_of(meter)
    control = struct.unpack(">BBIH", await master.read(33931, 4))
    assert control == (4, 1, len(held), first_sector)
    assert value(await master.record(first_sector, 0, 5)) == held[0]
    assert [value(record) for record in meter.memory.records()] == list(held)


@given(
    st.lists(st.integers(1, 4), min_size=2, max_size=5),
    st.lists(st.booleans(), max_size=60),
)
def test_ring_holds_the_newest_records_in_order(capacities, modes):
    memory, stored = tiny_meter(0, capacities).memory, []
    for number, memory.linear in enumerate(modes):
        if memory.append(record := encode_record(NOW, [number])):
            stored.append(record)
        assert memory.records() == stored[-memory.count :]
        assert memory.read(memory.first_sector, 0) == memory.records()[0]


async def test_record_requests(master_of):
    master = await master_of(tiny_meter(8))
    assert await master.record(0, 0, 5) == b"\xff" * 10
    assert await master.record(1, 2, 5) == await master.record(4, 0, 5) == 2
    assert await master.record(1, 0, 6) == 3


async def test_memory_is_busy_after_an_erase(master_of):
    meter = tiny_meter(2)
    master = await master_of(meter)
    await master.command(80)
    await asyncio.sleep(9.9)
    assert await master.record(0, 0, 5) == await master.read(33931, 4) == 6
    assert await master.number(30011) == 127
    await asyncio.sleep(0.1)
    assert await master.record(0, 0, 5) == b"\xff" * 10
    assert meter.memory.early_reads == 2


async def test_fault_stops_logging_and_reading(master_of):
    meter = tiny_meter(5)
    meter.memory.fault_at = 4
    meter.advance(timedelta(hours=1))
    master = await master_of(meter)
    assert meter.memory.count == 5
    assert value(await master.record(1, 0, 5)) == 3
    assert await master.record(1, 1, 5) == 4


@pytest.mark.parametrize(
    ("old", "new", "erases"),
    [(0, 1, False), (1, 12, True), (12, 0, False), (5, 63, True), (5, 5, False)],
)
async def test_interval_erases(master_of, old, new, erases):
    meter = tiny_meter(2, interval=old)
    await (await master_of(meter)).ask(struct.pack(">BHH", 6, 2100, new))
    assert meter.memory.count == (0 if erases else 2)


async def test_writing_even_the_same_quantity_erases(master_of):
    meter = tiny_meter(2)
    await (await master_of(meter)).write(42102, "00 C8")
    assert meter.memory.count == 0


@pytest.mark.parametrize(
    ("firmware", "passage", "asked", "logged"),
    [
        ("6.7", "logs_voltage", [30095, 39001, 30011], [30095, 30003, 30011]),
        ("5.1", "logs_voltage", [30095, 30011], [30003, 30011]),
        ("6.7", "ends_list", [30095, 39001, 30011], [30095]),
        ("6.7", "ends_list", [39001, 30011], [30201]),
    ],
)
def test_unloggable_quantities(firmware, passage, asked, logged):
    meter = KonectMeter(firmware=firmware)
    meter.logger.unloggable, meter.logger.quantities = passage, asked
    assert meter.logger.quantities == logged
    assert meter.memory.quantities == len(logged)


def test_wrong_checksum():
    good, bad = (tiny_meter(0).logger.log(NOW, bad_checksum=b) for b in (False, True))
    assert good[8] == sum(good[:8]) % 256 != bad[8]
    assert good[:8] == bad[:8]


@pytest.mark.parametrize(("interval", "count"), [(15, 192), (0, 0), (541, 0)])
def test_advance(interval, count):
    meter = KonectMeter(moving=False, interval=interval)
    meter.advance(timedelta(days=2))
    assert meter.memory.count == count
    assert meter.totals[30201] == pytest.approx(1234.5 + 48 * 2.4)


async def test_logs_as_its_clock_moves_unless_it_is_off(master_of):
    now = NOW
    meter = KonectMeter(now=lambda: now, interval=60)
    now += timedelta(hours=2)
    meter.power_off()
    now += timedelta(hours=2)
    meter.power_on()
    now += timedelta(hours=1)
    await (await master_of(meter)).ask("07")
    assert [record[:5] for record in meter.memory.records()] == [
        stamp(NOW + timedelta(hours=hours)) for hours in (1, 2, 5)
    ]


async def test_backfill_agrees_with_the_live_registers(master_of):
    meter = KonectMeter(now=lambda: NOW)
    meter.logger.backfill(timedelta(weeks=2))
    master, records = await master_of(meter), meter.memory.records()
    assert len(records) == 14 * 96
    assert records[-1][:5] == stamp(NOW)
    growth = []
    for index, register in enumerate((30201, 30203, 30205, 30207)):
        totals = [value(record, index) for record in records]
        assert all(earlier <= later for earlier, later in pairwise(totals))
        assert totals[-1] == pytest.approx(await master.number(register), abs=1 / 32)
        growth.append(totals[-1] - totals[0])
    assert 0 < growth[2] < growth[0] / 4
    net = sum(value(record, 4) for record in records) / 4000
    assert growth[0] - growth[2] == pytest.approx(net, rel=0.02)


def test_fill():
    meter = KonectMeter(now=lambda: NOW, interval=1, quantities=[30201], linear=True)
    meter.logger.fill()
    records = meter.memory.records()
    assert len(records) == 209_695
    assert records[0][:5] == stamp(NOW - timedelta(minutes=209_694))
    assert records[-1] == encode_record(NOW, [meter.totals[30201]])


def test_saved_meter_catches_up(tmp_path):
    now = NOW
    meter = KonectMeter(5, 9, now=lambda: now, quantities=[30201], capacities=(9, 9, 9))
    meter.logger.fill(30)
    meter.outputs[2], meter.clock.drift = True, timedelta(minutes=3)
    meter.save(tmp_path / "meter")
    now += timedelta(hours=2)
    found = KonectMeter(now=lambda: now)
    found.load(tmp_path / "meter")
    meter.catch_up()
    assert found.memory.records() == meter.memory.records()
    assert found.memory.records()[-1][:5] == stamp(now)
    for name in ("serial_number", "unit_id", "settings", "totals", "outputs"):
        assert getattr(found, name) == getattr(meter, name)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"junk", "does not hold a simulated meter's state"),
        (gzip.compress(b'{"version": 2}', mtime=0), "has format 2"),
    ],
    ids=["damaged", "newer"],
)
def test_unreadable_state(tmp_path, content, message):
    (tmp_path / "meter").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        KonectMeter().load(tmp_path / "meter")


async def test_chosen_blocks_and_functions_are_refused(master_of):
    meter = KonectMeter(moving=False)
    meter.logger.fill(3)
    meter.memory.refused_blocks.add((0, 1))
    master = await master_of(meter)
    records = meter.memory.records()
    found = [await master.record(0, block, 18) for block in range(3)]
    assert found == [records[0], 4, records[2]]
    assert await master.ask("07") == b"\0"
    meter.refused_functions.add(20)
    assert await master.record(0, 0, 18) == 1
