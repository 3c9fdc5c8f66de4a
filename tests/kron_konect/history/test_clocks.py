"""Wrong clocks, in the meter and in the host: every hour ends up in its true place."""

from datetime import timedelta

import pytest

from custom_components.kron_konect.diagnostics import async_get_config_entry_diagnostics

from .recorded import WITH_RECORDER
from .support import ENERGY, exported, sync
from .world import DAY, HOUR, ORIGIN

pytestmark = WITH_RECORDER
YEAR = 365 * DAY
OFFSETS = (-13 * YEAR, -26 * YEAR, 7 * DAY, 30 * YEAR, -HOUR, 3 * HOUR, HOUR / 4)


def true_hours(world):
    return pytest.approx(world.truth, abs=0.02)


async def install(world, build, drift):
    await world.install(build)
    world.meter.memory.erase()
    world.meter.clock.drift = drift
    world.meter.logger.log()


@pytest.mark.parametrize("drift", OFFSETS, ids=str)
@pytest.mark.parametrize("set_by", ["hand", "button"])
async def test_a_clock_that_is_wrong_until_someone_sets_it(world, build, drift, set_by):
    await install(world, build, drift)
    world.live(30)
    await world.rig.add(enable=["button.set_clock"])
    assert await world.bars() == true_hours(world)
    world.live(5)
    if set_by == "button":
        await world.rig.use("set_clock", "press")
    else:
        world.meter.clock.drift = timedelta()
    await sync(world.rig)
    world.live(5)
    assert await world.bars() == true_hours(world)
    times = [row[0] for row in (await exported(world.rig))[1:]]
    assert (times[0], times[-1]) == (
        "2026-03-02T00:00:00-03:00",
        "2026-03-03T16:00:00-03:00",
    )


@pytest.mark.parametrize("minutes", [7, -7, 41.5, -1003.3])
async def test_an_offset_that_is_no_whole_interval(world, build, minutes):
    await install(world, build, timedelta(minutes=minutes))
    world.live(12)
    await world.rig.add()
    await sync(world.rig)
    world.meter.clock.drift = timedelta()
    world.live(12)
    # No record lies on the hour, and the load changes there.
    assert await world.bars() == pytest.approx(world.truth, abs=0.2)


@pytest.mark.parametrize("drift", [-13 * YEAR, -26 * YEAR, 7 * DAY, 2 * HOUR], ids=str)
async def test_a_clock_that_was_set_before_the_meter_was_added(world, build, drift):
    await install(world, build, drift)
    world.live(30)
    world.meter.clock.drift = timedelta()
    world.live(5)
    await world.rig.add()
    assert await world.bars() == true_hours(world)


@pytest.mark.parametrize(
    "drift", [-30 * DAY, 30 * DAY, -HOUR, 2 * YEAR, -26 * YEAR], ids=str
)
async def test_a_clock_that_was_wrong_for_two_days_unseen(hass, world, build, drift):
    await world.install(build)
    for hours, error in ((24, timedelta()), (48, drift), (24, timedelta())):
        world.meter.clock.drift = error
        world.live(hours)
    await world.rig.add()
    assert await world.bars() == true_hours(world)

    diagnostics = await async_get_config_entry_diagnostics(hass, world.rig.entry)
    (stretch,) = diagnostics["history"]["corrected_times"]
    assert stretch["from"] == (ORIGIN + DAY + HOUR / 4).isoformat()
    assert stretch["to"] == (ORIGIN + 3 * DAY).isoformat()
    assert stretch["corrected_by_seconds"] == -drift.total_seconds()
    assert "clock was set" in stretch["reason"]


@pytest.mark.parametrize("error", [2 * YEAR, -2 * YEAR, 5 * HOUR], ids=str)
@pytest.mark.parametrize("is_seen_as_newest", [False, True])
async def test_one_wrong_stamp(world, build, error, is_seen_as_newest):
    await world.install(build, interval=60)
    await world.rig.add()
    world.live(10)
    world.stop_logger(1)
    world.meter.logger.log(world.meter.clock.time + error, [world.meter.totals[ENERGY]])
    if is_seen_as_newest:
        await sync(world.rig)
    world.live(10)
    assert await world.bars() == true_hours(world)


@pytest.mark.parametrize("error", [-4 * DAY, 4 * DAY, -2 * HOUR, -56 * YEAR], ids=str)
@pytest.mark.parametrize("was_known", [False, True])
async def test_a_host_that_starts_with_a_wrong_time(world, build, error, was_known):
    await world.install(build)
    await world.rig.add()
    world.live(24)
    if was_known:
        await sync(world.rig)
    world.live(6)
    world.host_error = error
    await world.rig.reload()
    await sync(world.rig)
    world.live(1)
    await world.turn_the_hour()
    await sync(world.rig)
    world.host_error = timedelta()
    assert await world.bars() == true_hours(world)
    world.live(3)
    assert await world.bars() == true_hours(world)


async def test_a_dead_battery_and_a_power_cut(world, build):
    await world.install(build)
    await world.rig.add()
    world.live(12)
    await sync(world.rig)
    world.cut_power(5)
    world.meter.clock.time = ORIGIN.replace(2000, 1, 1, 0)
    world.live(12)
    assert await world.bars() == true_hours(world)
