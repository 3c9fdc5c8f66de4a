"""Gaps, rescales and coarse totals: only energy that was used is drawn."""

import pytest

from custom_components.kron_konect.diagnostics import async_get_config_entry_diagnostics

from .recorded import WITH_RECORDER
from .support import ENERGY, sync
from .world import DAY, ORIGIN

pytestmark = WITH_RECORDER


async def notes(world):
    rig = world.rig
    diagnostics = await async_get_config_entry_diagnostics(rig.hass, rig.entry)
    return diagnostics["history"]["gaps_and_steps"]


@pytest.mark.parametrize("hours", [2, 24, 24 * 40])
async def test_the_hours_of_a_power_cut_stay_empty(world, build, hours):
    await world.install(build)
    world.live(24)
    world.cut_power(hours)
    world.live(24)
    await world.rig.add()
    assert await world.bars() == pytest.approx(world.truth, abs=0.02)
    (note,) = await notes(world)
    assert "stay empty" in note["reason"]


async def test_700_days_without_the_logger_are_spread_evenly(world, build):
    await world.install(build)
    world.live(24, 1)
    world.meter.logger.interval = 0
    world.now += 700 * DAY
    world.meter.logger.catch_up(running=False)
    world.meter.totals[ENERGY] += 16_800
    world.meter.logger.interval = 15
    world.live(24, 1)
    await world.rig.add()
    bars = await world.bars()
    assert list(bars) == list(range(702 * 24))
    assert list(bars.values())[:-24] == pytest.approx([1] * 701 * 24, abs=0.01)
    (note,) = await notes(world)
    assert note["from"] == (ORIGIN + DAY).isoformat()
    assert note["growth"] == pytest.approx(16_800, abs=1)
    assert "spread" in note["reason"]


@pytest.mark.parametrize("factor", [4, 1 / 4, 1.1, 0.9, 40, 1 / 100])
@pytest.mark.parametrize("is_watched", [False, True])
async def test_a_rescaled_total_makes_no_bar(world, build, factor, is_watched):
    await world.install(build, interval=60)
    world.meter.memory.erase()
    world.meter.totals[ENERGY] = 5000
    world.meter.logger.log()
    await world.rig.add()
    world.live(24, 1)
    world.meter.totals[ENERGY] *= factor
    world.live(1, 1)
    if is_watched:
        assert max((await world.bars()).values()) == 1
    world.live(24, 4)
    bars = await world.bars()
    assert bars.pop(24) == 0
    assert sum(bars.values()) == pytest.approx(24 + 96, abs=4)
    assert max(bars.values()) == pytest.approx(4, abs=0.01)
    (note,) = await notes(world)
    assert "could not have used" in note["reason"]


async def test_live_totals_give_the_hours_that_records_are_too_coarse_for(world, build):
    await world.install(build)
    world.meter.memory.erase()
    world.meter.totals[ENERGY] = 50_000
    world.meter.logger.log()
    await world.rig.add()
    for hour in range(24):
        # Home Assistant is not running from 8:00 to 13:00.
        if hour not in range(8, 14):
            await world.turn_the_hour()
            await sync(world.rig)
        world.live(1, 0.4)
    await world.turn_the_hour()
    bars = await world.bars()
    watched = [bars[hour] for hour in (*range(7), *range(14, 24))]
    assert watched == pytest.approx([0.4] * 17, abs=0.005)
    assert min(bars.values()) >= 0
    assert sum(bars.values()) == pytest.approx(
        world.meter.totals[ENERGY] - 50_000, abs=0.005
    )


async def log_each_minute(world, build, total, kilowatts):
    await world.install(build, interval=1)
    world.meter.memory.erase()
    world.meter.totals[ENERGY] = total
    world.meter.logger.log()
    world.live(18, kilowatts)


# In each, a minute's use is far less than one step of the stored total.
COARSE = [
    (100_000, 12, 2),
    (600_000, 40, 16),
    (2_000_000, 20, 32),
    (2_000_000, 200, 32),
]


@pytest.mark.parametrize(("total", "kilowatts", "step"), COARSE)
async def test_a_gap_in_a_coarse_total_keeps_its_energy(
    world, build, total, kilowatts, step
):
    await log_each_minute(world, build, total, kilowatts)
    world.stop_logger(48, kilowatts)
    world.live(1, kilowatts)
    await world.rig.add()
    assert sum((await world.bars()).values()) == pytest.approx(67 * kilowatts, abs=step)
    (note,) = await notes(world)
    assert "spread" in note["reason"]


@pytest.mark.parametrize(("total", "kilowatts", "step"), COARSE)
async def test_a_coarse_total_that_is_rescaled_in_a_gap_makes_no_bar(
    world, build, total, kilowatts, step
):
    await log_each_minute(world, build, total, kilowatts)
    world.stop_logger(1, kilowatts)
    world.meter.totals[ENERGY] *= 1.02
    world.live(2, kilowatts)
    await world.rig.add()
    assert sum((await world.bars()).values()) == pytest.approx(
        20 * kilowatts, abs=2 * step + kilowatts / 30
    )
