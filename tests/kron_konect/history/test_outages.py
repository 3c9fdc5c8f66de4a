"""get_summary: interruptions, from the records alone."""

from datetime import datetime, timedelta
from random import Random
from zoneinfo import ZoneInfo

import pytest

from .supply import MINUTE, at, clock, cuts, figures, log_mains, outages, reasons
from .support import ENERGY, EXPORT, VOLTAGE, log, sync
from .weeks import DAY, HOUR, MONDAY

L2 = 30013
CUT = at("14:05"), at("16:05")


@pytest.fixture
def transport():
    return "tcp"


@pytest.fixture
def meter(build):
    async def add(minutes=15, quantities=(ENERGY, VOLTAGE), **options):
        rig = await build(quantities=quantities, interval=minutes, **options)
        return await rig.add()

    return add


async def test_a_cut_lies_midway_between_records(meter):
    log_mains(rig := await meter(), [CUT])
    found = await outages(rig)
    assert found["interruptions"] == [
        {
            "start": "2026-03-02T14:07:30-03:00",
            "end": "2026-03-02T16:07:30-03:00",
            "hours": 2,
            "start_tolerance": 450,
            "end_tolerance": 450,
            "evidence": "totals",
            "clock_checked": False,
        }
    ]
    assert (figures(found), found["uncertain"]) == ((2, 1, 2), [])
    assert "setting that clock forward" in found["notes"][0]


@pytest.mark.parametrize("minutes", [1, 5, 10, 15, 60])
async def test_cuts_with_one_record_between_them_stay_apart(meter, minutes):
    step = minutes * MINUTE
    # Each takes four records, and leaves the fifth.
    starts = [at("01:00") + (5 * n + 0.5) * step for n in range(4)]
    log_mains(rig := await meter(minutes), [(a, a + 4 * step) for a in starts])
    found = await outages(rig)
    assert cuts(found) == [(f"{a:%T}", f"{a + 4 * step:%T}") for a in starts]
    hours = 4 * minutes / 60
    assert figures(found) == pytest.approx((4 * hours, 4, hours), abs=1e-4)


@pytest.mark.parametrize("minutes", [1, 5, 10, 15])
@pytest.mark.parametrize("start", ["13:58:30", "13:59:59", "13:57:02"])
async def test_2_min_59_s_is_never_counted(meter, minutes, start):
    cut = at(start), at(start) + timedelta(seconds=179)
    log_mains(rig := await meter(minutes), [cut])
    found = await outages(rig)
    assert figures(found) == (0, 0, 0)
    assert reasons(found) in (["may_be_short"], ["cut_or_logger"])


async def test_one_missing_record_counts_if_the_total_shows_enough(meter):
    log_mains(rig := await meter(), [(at("13:50"), at("14:10"))])
    assert cuts(await outages(rig)) == [("13:52:30", "14:07:30")]


async def test_a_cut_across_midnight_at_a_months_end(meter):
    rig, june = await meter(10), datetime(2026, 6, 1)
    cut = june - 55 * MINUTE, june + 125 * MINUTE
    log_mains(rig, [cut], start=june - DAY, span=2 * DAY)
    in_may = await outages(rig, datetime(2026, 5, 1), 31 * DAY)
    in_june = await outages(rig, june, 30 * DAY)
    assert figures(in_may) == (0.9167, 1, 0.9167)
    assert figures(in_june) == (2.0833, 0, 2.0833)
    assert cuts(in_may) == cuts(in_june) == [("23:05:00", "02:05:00")]
    assert any("crosses an end" in note for note in in_june["notes"])
    assert figures(await outages(rig, june - DAY, 2 * DAY)) == (3, 1, 3)


@pytest.mark.parametrize("has_own_supply", [False, True])
async def test_a_range_within_a_long_cut(meter, has_own_supply):
    rig = await meter(60)
    if has_own_supply:
        rows = [(100, 127)] * 9 + [(100, 0)] * 144 + [(100, 127)] * 9
        log(rig, *rows, start=MONDAY, minutes=60)
    else:
        log_mains(rig, [(at("08:30"), at("08:30") + 6 * DAY)], span=7 * DAY)
    found = await outages(rig, MONDAY + 3 * DAY)
    assert (figures(found), found["interruptions"][0]["hours"]) == ((24, 0, 24), 144)


@pytest.mark.parametrize("minutes", [1, 15, 60])
async def test_a_stopped_logger_is_no_cut(meter, minutes):
    log_mains(rig := await meter(minutes), stops=[(at("10:30"), at("16:30"))])
    found = await outages(rig)
    assert (found["fic"], reasons(found)) == (0, ["logger_stopped"])
    assert "cannot be told" in found["notes"][0]


@pytest.mark.parametrize(
    ("quantities", "site"),
    [((VOLTAGE,), {}), ((ENERGY,), {"kw": 0}), ((ENERGY,), {"total": 200_000})],
    ids=["voltages alone", "an idle site", "a coarse total"],
)
async def test_a_gap_without_a_witness_is_listed_and_not_counted(
    meter, quantities, site
):
    log_mains(rig := await meter(quantities=quantities), [CUT], **site)
    found = await outages(rig)
    assert (found["fic"], reasons(found)) == (0, ["cut_or_logger"])
    assert clock(found["uncertain"][0]) == ("14:07:30", "16:07:30")


async def test_exported_energy_shows_a_meter_at_work(meter):
    rig = await meter(quantities=(ENERGY, EXPORT))
    log(rig, *((100 + n / 4, 5) for n in range(33)), start=MONDAY)
    log(rig, *((108 + n / 4, 25) for n in range(33)), start=at("16:00"))
    assert reasons(await outages(rig)) == ["logger_stopped"]


@pytest.mark.parametrize(
    ("by_day", "count", "expected"),
    [((0, 0), 0, ["cut_or_logger"]), ((0, 1), 1, []), ((1, 1), 1, [])],
    ids=["solar", "closed the day before", "at work"],
)
async def test_an_import_that_stands_still_each_day_proves_nothing(
    meter, by_day, count, expected
):
    rig, total = await meter(quantities=(ENERGY,)), 100
    for day, kw in enumerate((by_day[0], 0, by_day[1])):
        for quarter in range(96):
            if not (day == 1 and 24 < quarter < 72):
                rig.meter.logger.log(MONDAY + day * DAY + quarter * HOUR / 4, [total])
            total += (kw if 24 <= quarter < 72 else 1) / 4
    await sync(rig)
    found = await outages(rig, MONDAY + DAY)
    assert (found["fic"], reasons(found)) == (count, expected)


async def test_a_new_interval_after_a_stop_is_no_string_of_cuts(meter):
    rig = await meter(60, quantities=(VOLTAGE,))
    rig.meter.logger.interval = 0
    log(rig, *[127] * 145, start=log(rig, *[127] * 48, start=MONDAY), minutes=5)
    rig.meter.logger.interval = 5
    assert (await outages(rig))["uncertain"] == []


async def test_a_full_memory_and_its_erase_are_no_cut(meter):
    rig = await meter(linear=True, capacities=[20, 20])
    log_mains(rig, span=16 * HOUR)
    found = await outages(rig)
    assert (found["fic"], reasons(found)) == (0, ["no_records"])
    rig.meter.memory.erase()
    log_mains(rig, start=at("16:00"), span=8 * HOUR, total=109.75)
    found = await outages(rig)
    assert (found["fic"], reasons(found)) == (0, ["erased"])
    assert clock(found["uncertain"][0]) == ("09:45:00", "16:00:00")


@pytest.mark.parametrize(("lost", "expected"), [(2, []), (8, ["unread"])])
async def test_records_that_cannot_be_read_are_no_cut(meter, lost, expected):
    log_mains(rig := await meter(), kw=0)
    rig.meter.memory.refused_blocks = {(0, 40 + n) for n in range(lost)}
    found = await outages(rig)
    assert (found["fic"], reasons(found)) == (0, expected)


async def test_a_record_that_the_cut_spoiled_only_blurs_it(meter):
    log_mains(rig := await meter(), span=14 * HOUR - MINUTE)
    rig.meter.logger.log(at("14:00"), [114, 127], bad_checksum=True)
    log_mains(rig, start=at("16:15"), span=8 * HOUR, total=114.25)
    (cut,) = (await outages(rig))["interruptions"]
    assert (clock(cut), cut["start_tolerance"]) == (("14:00:00", "16:00:00"), 900)


@pytest.mark.parametrize(("used", "count"), [(0.25, 1), (0.46, 0)])
async def test_one_record_without_voltage_counts_by_the_total(meter, used, count):
    rows = [(100 + n / 4, 127) for n in range(9)] + [(102.2, 0)]
    rows += [(102 + used + n / 4, 127) for n in range(9)]
    log(rig := await meter(), *rows, start=MONDAY)
    assert (await outages(rig))["fic"] == count


async def test_a_meter_with_its_own_supply_logs_no_voltage(meter):
    rig = await meter(10, (VOLTAGE, L2))
    rows = [(220, 221)] * 145
    rows[6:9] = rows[10:12] = [(0, 12)] * 3
    rows[30:40] = [(220, 0)] * 10
    log(rig, *rows, start=MONDAY, minutes=10)
    found = await outages(rig)
    assert cuts(found) == [("00:55:00", "01:25:00"), ("01:35:00", "02:05:00")]
    assert {one["evidence"] for one in found["interruptions"]} == {"voltage"}
    assert (figures(found), reasons(found)) == ((1, 2, 0.5), ["phase_lost"])


async def test_a_cut_that_outlasts_the_meters_battery_is_one(meter):
    rig = await meter()
    rows = [(100 + n / 4, 127) for n in range(9)] + [(102, 0)] * 2
    log(rig, *rows, start=MONDAY)
    log(rig, *((102.1 + n / 4, 127) for n in range(73)), start=at("06:00"))
    assert cuts(await outages(rig)) == [("02:07:30", "05:52:30")]


async def test_a_cut_that_has_not_ended(meter):
    log(rig := await meter(quantities=(VOLTAGE,)), 127, 127, 0, 0, 0, start=MONDAY)
    (cut,) = (await outages(rig))["interruptions"]
    assert (cut["start_tolerance"], cut["end_tolerance"]) == (450, None)


@pytest.mark.parametrize(
    ("volts", "reason"),
    [([0] * 97, "never_supplied"), ([127] * 9 + [0] * 9 + [127] * 79, "phase_lost")],
)
async def test_no_voltage_on_the_only_logged_phase_while_energy_flows(
    meter, volts, reason
):
    rig = await meter()
    log(rig, *((100 + n / 4, v) for n, v in enumerate(volts)), start=MONDAY)
    found = await outages(rig)
    assert (found["fic"], reasons(found)) == (0, [reason])


async def test_without_records_nothing_is_known(meter):
    found = await outages(await meter())
    assert (figures(found), reasons(found)) == ((0, 0, 0), ["no_records"])


@pytest.mark.parametrize("minutes", [1, 15, 60])
@pytest.mark.parametrize("change", [7, -14.8, 20, 120, -120, 60 * 24 * 30])
async def test_a_changed_clock_is_no_cut(world, build, minutes, change):
    await world.install(build, interval=minutes)
    await world.rig.add()
    for drift in (0, change):
        world.meter.clock.drift = drift * MINUTE
        world.live(4)
        await sync(world.rig)
    found = await outages(world.rig, span=8 * HOUR)
    assert (found["fic"], found["uncertain"]) == (0, [])


async def test_a_clock_that_was_set_unseen_may_hide_a_cut(world, build):
    await world.install(build)
    for drift in (0, -3, 0):
        world.meter.clock.drift = drift * DAY
        world.live(8)
    await world.rig.add()
    found = await outages(world.rig)
    assert (found["fic"], reasons(found)) == (0, ["clock", "clock"])


async def test_summer_time_is_no_cut(hass, world, build):
    await hass.config.async_set_time_zone("America/New_York")
    await world.install(build, zone=ZoneInfo("America/New_York"), interval=60)
    await world.rig.add()
    await sync(world.rig)
    world.live(8 * 24)
    found = await outages(world.rig, span=7 * DAY)
    assert (found["fic"], found["uncertain"]) == (0, [])


async def test_a_cut_that_resets_the_clock(world, build):
    await world.install(build)
    await world.rig.add()
    world.live(12)
    await sync(world.rig)
    world.cut_power(5)
    world.meter.clock.time = datetime(2000, 1, 1)
    world.live(7)
    (cut,) = (await outages(world.rig))["interruptions"]
    assert (clock(cut), cut["clock_checked"]) == (("12:07:30", "17:07:30"), True)


@pytest.mark.parametrize("seed", range(6))
async def test_random_cuts_among_stops_of_the_logger(world, build, seed):
    chance, truth = Random(seed), []
    await world.install(build, interval=chance.choice([5, 10, 15]))
    await world.rig.add()
    for _ in range(8):
        world.live(chance.randint(1, 5))
        hours = chance.randint(1, 6)
        if chance.random() < 0.5:
            world.stop_logger(hours)
        else:
            truth.append(hours)
            world.cut_power(hours)
    world.live(1)
    found = await outages(world.rig, span=5 * DAY)
    assert [one["hours"] for one in found["interruptions"]] == truth
