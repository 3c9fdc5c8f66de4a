"""The demand of a large site, whose records move in steps of 16 kWh."""

from datetime import timedelta

import pytest

from .support import CONNECTION, DEMAND, ENERGY, log, sync
from .weeks import DAY, MONDAY, summary
from .world import ORIGIN

QUARTER = timedelta(minutes=15)
# A day at 100 kW, but for 14:00 to 14:15.
LOADS = [130.58 if n == 56 else 100 for n in range(96)]


@pytest.fixture
def transport():
    return "tcp"


async def demand_of(
    build, demands=LOADS, total=610_000, minutes=15, keys=(ENERGY, DEMAND)
):
    rig = await build(quantities=keys)
    rig.meter.settings[CONNECTION] = minutes
    await rig.add()
    # The record at midnight is of the day before.
    rows = [(total, 500)]
    for load, demand in zip(LOADS, demands, strict=True):
        rows.append((rows[-1][0] + load / 4, demand))
    log(rig, *(row[-len(keys) :] for row in rows), start=MONDAY)
    return (await summary(rig, span=DAY))["demand"]


@pytest.mark.parametrize("total", [0, 610_000])
@pytest.mark.parametrize("keys", [(ENERGY, DEMAND), (DEMAND,)])
async def test_the_logged_demand_is_used(build, total, keys):
    assert await demand_of(build, total=total, keys=keys) == {
        "highest": 130.58,
        "time": "2026-03-02T14:00:00-03:00",
        "minutes": 15,
        "tolerance": 0.004,
        "source": "meter",
    }


async def test_a_logged_spike_is_passed_over(build):
    demand = await demand_of(build, [*LOADS[:10], 9000, *LOADS[11:]])
    assert (demand["highest"], demand["source"]) == (130.58, "meter")


@pytest.mark.parametrize(
    "how",
    [{"minutes": 1}, {"minutes": 30}, {"demands": [0] * 96}, {"demands": [1e5] * 96}],
    ids=str,
)
async def test_a_demand_that_is_not_the_billed_one_is_not_used(build, how):
    demand = await demand_of(build, total=0, **how)
    assert (demand["highest"], demand["source"]) == (
        pytest.approx(130.58, abs=0.2),
        "totals",
    )


async def test_live_totals_show_each_quarter(world, build):
    await world.install(build, total=610_000)
    await world.rig.add()
    await sync(world.rig)
    for load in LOADS[50:62]:
        await world.turn_the_hour()
        world.run(QUARTER, load)
    await world.turn_the_hour()
    demand = (await summary(world.rig, ORIGIN, DAY))["demand"]
    assert (demand["highest"], demand["minutes"]) == (
        pytest.approx(130.58, abs=0.25),
        15,
    )
    assert demand["time"] == "2026-03-02T01:30:00-03:00"
