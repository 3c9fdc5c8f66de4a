"""Rare loads count, a seen rescale does not, and the owner is asked about the rest."""

from datetime import timedelta

import pytest

from custom_components.kron_konect import backup
from tests.kron_konect.test_options_flow import choose, give

from .recorded import WITH_RECORDER
from .support import ENERGY, EXPORT, POWER, archive_path, content, sync
from .world import DAY, HOUR, ORIGIN

pytestmark = WITH_RECORDER
QUARTER = timedelta(minutes=15)


def weekly_pump(world):
    for _ in range(4):
        world.run(7 * DAY - QUARTER, 0.3)
        world.run(QUARTER, 75)


def car(world):
    world.stop_logger(10, 11)


def season(world):
    world.stop_logger(30 * 24, 7.5)


async def total(world):
    return sum((await world.bars()).values())


async def week(world, action="get_summary"):
    return await world.rig.act(action, start=ORIGIN, end=ORIGIN + 7 * DAY)


@pytest.mark.parametrize(
    ("life", "used"), [(weekly_pump, 276.3), (car, 110), (season, 5400)]
)
async def test_the_statistics_add_up_to_what_the_meter_counted(
    world, build, life, used
):
    await world.install(build, quantities=[ENERGY, POWER])
    world.live(72, 0.5)
    life(world)
    world.live(72, 0.5)
    await world.rig.add()
    assert await total(world) == pytest.approx(used + 72, abs=0.13)
    assert not world.rig.issue("doubtful_step")


@pytest.mark.parametrize("factor", [40, 1.5, 1 / 4])
@pytest.mark.parametrize("rescales", [False, True])
async def test_a_seen_change_of_ratio_asks_nothing(world, build, factor, rescales):
    await world.install(build)
    await world.rig.add()
    world.live(6, 1)
    await sync(world.rig)
    world.change_ratio(factor, rescales=rescales)
    world.live(6, 1)
    assert await world.bars() == pytest.approx(world.truth, abs=0.2)
    assert not world.rig.issue("doubtful_step")
    left_out = [
        (one["reason"], one["amount"]) for one in (await week(world))["left_out"]
    ]
    assert left_out == rescales * [
        ("rescaled", pytest.approx(106 * (factor - 1), abs=0.2))
    ]


@pytest.fixture
async def doubted(world, build):
    """Two unexplained steps, of 1,000 and of 3,000 kWh, in 18 hours at 1 kW."""
    await world.install(build, quantities=[ENERGY, EXPORT])
    for growth in (1000, 3000, 0):
        world.live(6, 1)
        world.meter.totals[ENERGY] += growth
        world.meter.totals[EXPORT] += growth * (growth > 1000)
    await world.rig.add(energy_price=2)
    assert await total(world) == 17.5
    return world


async def test_the_repair_asks_about_each_step_and_the_answers_last(doubted):
    world, rig = doubted, doubted.rig
    shown = rig.issue("doubtful_step").translation_placeholders
    assert (shown["start"], shown["end"]) == ("2 Mar 2026, 06:00", "2 Mar 2026, 06:15")
    assert shown["amount"] == "1,000.2 kWh (Active energy import)"
    assert (await week(world))["left_out"][0] == {
        "start": "2026-03-02T06:00:00-03:00",
        "end": "2026-03-02T06:15:00-03:00",
        "energy": "import",
        "amount": 1000.25,
        "reason": "doubtful",
    }
    assert "1,000.2&nbsp;kWh" in content(await week(world, "create_report")).decode()

    flows, step = await rig.start_fix("doubtful_step")
    step = await flows.async_configure(step["flow_id"], {"next_step_id": "count"})
    assert sum((await world.drawn()).values()) == 1017.75
    assert step["description_placeholders"]["amount"].count("3,000") == 2
    step = await flows.async_configure(step["flow_id"], {"next_step_id": "leave_out"})
    assert step["type"] == "create_entry"

    await rig.reload()
    await rig.act("rebuild_statistics", confirm=True)
    assert await total(world) == 1017.75
    assert not rig.issue("doubtful_step")
    summary = await week(world)
    assert summary["cost"]["total"] == 2 * 1017.75
    assert [one["reason"] for one in summary["left_out"]] == ["refused"] * 2


async def test_an_answer_can_be_changed_in_the_options(doubted):
    rig = doubted.rig
    for shown, ticked, used in (([], ["1"], 3017.75), (["1"], [], 17.5)):
        step = await choose(rig, configure="doubtful_steps", energy_price=2)
        (field,) = step["data_schema"].schema
        assert field.description["suggested_value"] == shown
        assert (await give(rig, step, counted=ticked))["type"] == "create_entry"
        assert sum((await doubted.drawn()).values()) == used
        assert not rig.issue("doubtful_step")


async def test_an_answer_that_cannot_be_kept_leaves_the_question(hass, doubted):
    rig = doubted.rig
    form = await choose(rig, configure="doubtful_steps", energy_price=2)
    await backup.async_pre_backup(hass)
    assert "backup" in (await give(rig, form))["description_placeholders"]["error"]
    for reason in ("failed", "not_loaded"):
        flows, step = await rig.start_fix("doubtful_step")
        if reason == "not_loaded":
            await rig.unload()
        step = await flows.async_configure(step["flow_id"], {"next_step_id": "count"})
        assert step["reason"] == reason
        assert rig.issue("doubtful_step")


async def test_a_spike_asks_nothing(world, build):
    await world.install(build, interval=60)
    await world.rig.add()
    for offset in (0, 90_000, -90_000, 0):
        world.meter.totals[ENERGY] += offset
        world.run(HOUR, 1)
        assert max((await world.bars()).values()) == 1
        assert not world.rig.issue("doubtful_step")
    assert await total(world) == 4


async def test_an_answer_overrules_what_a_lost_archive_had_counted(doubted):
    rig = doubted.rig
    for ticked, used in ((["0"], 1017.75), ([], 17.5)):
        step = await choose(rig, configure="doubtful_steps", energy_price=2)
        await give(rig, step, counted=ticked)
        assert await total(doubted) == used
        archive_path(rig).unlink()
        await sync(rig)
