"""From records to the recorder's hourly statistics."""

from datetime import datetime, timedelta
from itertools import pairwise

from homeassistant.components.recorder import get_instance
import pytest
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from .recorded import IMPORT, WITH_RECORDER, bars, metadata, rows
from .support import ENERGY, EXPORT, START, THD, VOLTAGE, archive_path, log, sync

pytestmark = WITH_RECORDER
HOUR = timedelta(hours=1)


async def test_every_logged_quantity_becomes_a_statistic(hass, build):
    rig = await (
        await build(quantities=[ENERGY, EXPORT, VOLTAGE, THD, 30095, 30111])
    ).add()
    voltages = (126, 124, 130, 128, 999)
    log(
        rig,
        *(
            (5000 + n, -20 - 2 * n, v, 30 + n, 7 * n, n % 2)
            for n, v in enumerate(voltages)
        ),
    )
    assert await bars(rig) == {0: 4}
    assert (await rows(rig))[0]["state"] == 5004
    assert await bars(rig, "active_energy_export") == {0: 8}
    assert await bars(rig, "pulse_count_1") == {0: 28}
    for key, expected in (
        ("voltage_l1", [127, 124, 130]),
        ("thd_voltage_l1", [3.15, 3, 3.3]),
        ("input_1", [0.5, 0, 1]),
    ):
        ((hour, row),) = (await rows(rig, key)).items()
        assert (hour, [row["mean"], row["min"], row["max"]]) == (
            0,
            pytest.approx(expected),
        )

    described = {
        key: (m["name"], m["unit_of_measurement"], m["unit_class"], m["has_sum"])
        for key, m in (await metadata(hass)).items()
    }
    assert described[IMPORT] == (
        "Konect 21000 Active energy import (history)",
        "kWh",
        "energy",
        True,
    )
    assert described["voltage_l1"] == (
        "Konect 21000 Voltage L1 (history)",
        "V",
        "voltage",
        False,
    )
    assert described["input_1"][0] == "Konect 21000 Input 1 (history)"


async def test_an_hour_is_closed_by_the_record_on_the_next(rig):
    time = log(rig, 100, 101, 102, 103)
    assert await bars(rig) == {}
    time = log(rig, 110, 111, start=time)
    assert await bars(rig) == {0: 10}
    log(rig, 112, 113, 115, start=time)
    assert await bars(rig) == {0: 10, 1: 5}


async def test_hours_without_a_record_on_them_are_interpolated(build):
    rig = await (await build(quantities=[ENERGY], interval=150)).add()
    log(rig, 100, 110, 135, start=START + HOUR / 2, minutes=150)
    assert await bars(rig) == {0: 2, 1: 4, 2: 4, 3: 10, 4: 10}


async def test_a_stopped_logger_is_interpolated_by_its_habit(rig):
    log(rig, 0, 4, 8, 12, minutes=120)
    rig.meter.logger.interval = 0
    assert await bars(rig) == dict.fromkeys(range(6), 2)


async def test_a_gap_in_the_log_is_spread_evenly(rig):
    log(rig, 100, 101, 102, 103, 104)
    log(rig, *range(149, 154), start=START + 10 * HOUR)
    assert await bars(rig) == {0: 4, **dict.fromkeys(range(1, 10), 5), 10: 4}


async def test_two_days_away_appear_hour_by_hour(rig):
    time = log(rig, *range(1000, 1005))
    await sync(rig)
    await rig.unload()
    totals = [1004 + sum(range(n + 1)) / 4 for n in range(1, 193)]
    log(rig, *totals, start=time)
    await rig.reload()
    on_the_hour = [1000, 1004, *totals[3::4]]
    assert list((await bars(rig)).values()) == [b - a for a, b in pairwise(on_the_hour)]


async def test_flagged_and_impossible_records_stay_out(build):
    rig = await (await build(quantities=[ENERGY, VOLTAGE])).add()
    time = log(rig, (100, 120), (101, 120), (102, 120))
    rig.meter.logger.log(datetime(2090, 1, 1), [9000, 999])
    rig.meter.logger.log(time + HOUR / 4, [9000, 999], bad_checksum=True)
    log(rig, (105, 120), (106, 120), (107, 120), (108, 120), start=time + HOUR / 2)
    assert await bars(rig) == {0: 4, 1: 4}
    assert {row["max"] for row in (await rows(rig, "voltage_l1")).values()} == {120}


@pytest.mark.parametrize(
    ("totals", "expected"),
    [
        pytest.param([5000, 5002, 0.5, 1.5, 3], [2, 0.5, 1, 1.5], id="reset"),
        pytest.param([5000, 5002, 0, 0, 3], [2, 0, 0, 3], id="reset, then no load"),
        pytest.param([5000, 0, 0, 5006, 5007], [2, 2, 2, 1], id="dip"),
        pytest.param([5000, 4000, 5004, 5005], [2, 2, 1], id="glitch"),
        pytest.param([5000, 5002, 4990, 4991, 4993], [2, 0, 1, 2], id="step back"),
        pytest.param([0, 5000, 5001, 5003], [0, 1, 2], id="dip at first"),
        pytest.param([0, 40, 81, 120], [40, 41, 39], id="new meter"),
        pytest.param([5001, 90000, 5003, 5004], [1, 1, 1], id="leap"),
        pytest.param([5, 50, 51], [45, 1], id="real leap"),
    ],
)
async def test_a_total_that_falls_or_leaps(build, totals, expected):
    rig = await (await build(quantities=[ENERGY], interval=60)).add()
    time = START
    for total in totals:
        time = log(rig, total, start=time, minutes=60)
        await sync(rig)
    assert list((await bars(rig)).values()) == expected


async def test_the_sum_goes_on_through_erasing_and_reprogramming(rig):
    time = log(rig, 100, 101, 102)
    await sync(rig)
    rig.meter.memory.erase()
    time = log(rig, 103, 104, 105, start=time)
    await sync(rig)
    rig.meter.logger.quantities = [VOLTAGE, ENERGY]
    log(rig, *((127, total) for total in (106, 107, 108)), start=time)
    assert await bars(rig) == {0: 4, 1: 4}


async def test_a_clock_set_back_was_ahead_before(rig):
    log(rig, *range(100, 113))
    assert await bars(rig) == {0: 4, 1: 4, 2: 4}
    log(rig, *range(113, 125), start=START + HOUR * 1.25)
    assert await bars(rig) == dict.fromkeys(range(-2, 4), 4)


async def test_a_clock_that_restarts_in_2000_is_not_believed(rig):
    time = log(rig, *range(100, 105))
    log(rig, *range(105, 112), start=datetime(2000, 1, 1))
    log(rig, 112, start=time + 7 * HOUR / 4)
    assert await bars(rig) == {0: 4, 1: 4, 2: 4}


async def test_an_export_of_a_range_leaves_no_false_gap(rig):
    log(rig, *range(200))
    await rig.act("export_mass_memory", start=START + 30 * HOUR, end=START + 31 * HOUR)
    assert await rows(rig) == {}
    assert await bars(rig) == dict.fromkeys(range(49), 4)


async def test_importing_again_changes_nothing_and_a_lost_recorder_is_rebuilt(
    hass, rig
):
    time = log(rig, *(100 + n * n / 8 for n in range(30)), minutes=14)
    await sync(rig)
    log(rig, 300, 301, 302, 303, start=time, minutes=14)
    await sync(rig)
    before = await rows(rig)
    await rig.reload()
    await sync(rig)
    assert await rows(rig) == before

    rig.meter.memory.erase()
    get_instance(hass).async_clear_statistics([f"kron_konect:21000_{IMPORT}"])
    await async_wait_recording_done(hass)
    assert await rows(rig) == {}
    await sync(rig)
    assert await rows(rig) == before


@pytest.mark.parametrize("gap", [0, 100])
async def test_a_lost_archive_goes_on_from_the_recorders_sum(rig, gap):
    log(rig, *range(100, 109))
    await sync(rig)
    archive_path(rig).unlink()
    rig.meter.memory.erase()
    log(rig, *range(108, 113), start=START + (1 if gap else 2) * HOUR + gap * HOUR)
    assert list((await bars(rig)).values()) == [4, 4, 4]


async def test_a_lost_archive_that_is_read_again_changes_nothing(rig):
    log(rig, *range(100, 120))
    before = await bars(rig)
    archive_path(rig).unlink()
    assert await bars(rig) == before


async def test_the_first_price_covers_all_history_and_a_later_one_what_follows(
    hass, world, build
):
    rig = await (await world.install(build)).rig.add()
    world.live(2, 4)
    assert await bars(rig, f"{IMPORT}_cost") == {}
    await rig.reload(energy_price=0.5)
    assert list((await bars(rig, f"{IMPORT}_cost")).values()) == [2, 2]

    world.live(1, 4)
    await rig.reload(energy_price=2.0)
    world.live(3, 4)
    costs = list((await bars(rig, f"{IMPORT}_cost")).values())
    assert costs == [2, 2, 2, 8, 8, 8]
    get_instance(hass).async_clear_statistics([f"kron_konect:21000_{IMPORT}_cost"])
    assert list((await bars(rig, f"{IMPORT}_cost")).values()) == costs


async def test_a_lost_archive_leaves_the_recorders_hours_alone(rig):
    await rig.reload(energy_price=1)
    log(rig, *range(100, 109))
    await sync(rig)
    archive_path(rig).unlink()
    await rig.reload(energy_price=3)
    # The meter still holds some from a dead clock, and part of the last hour.
    rig.meter.memory.erase()
    log(rig, 105, 106, start=datetime(2000, 1, 1))
    log(rig, *range(107, 113), start=START + 1.75 * HOUR)
    assert await bars(rig) == {0: 4, 1: 4, 2: 4}
    assert await bars(rig, f"{IMPORT}_cost") == {0: 4, 1: 4, 2: 12}
