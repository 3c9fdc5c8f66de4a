"""What the recorder holds during a long read, after a failure, and after a rebuild."""

from itertools import count
from unittest.mock import patch

from homeassistant.components.recorder import get_instance, statistics
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError, Unauthorized
import pytest
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)
from sqlalchemy.exc import OperationalError

from tests.kron_konect.rig import fails_with

from .recorded import WITH_RECORDER, statistic_id
from .support import ENERGY, sync
from .world import HOUR, ORIGIN

pytestmark = WITH_RECORDER


async def sync_only(rig, records):
    """Cancel a sync once it has read so many records, and let the recorder finish."""
    asked = count()
    rig.meter.faults.clear()
    rig.meter.faults.add(
        "request_lost",
        times=99,
        match=lambda r: r.function == 20 and next(asked) >= records,
    )
    with pytest.raises(HomeAssistantError):
        await sync(rig)
    await rig.settle()


async def test_the_newest_day_shows_first_and_older_ones_fill_in(world, build):
    await world.install(build)
    world.meter.memory.erase()
    world.meter.site.load_watts = 250
    world.meter.logger.fill(50_000)
    await world.rig.add()
    shown = 0
    for records in (2 * 96, 6 * 96):
        await sync_only(world.rig, records)
        bars = await world.drawn()
        assert len(bars) > max(23, shown)
        assert list(bars) == list(range(-len(bars), 0))
        # The oldest record so far can be from the middle of its hour.
        oldest, *others = bars.values()
        assert 0 <= oldest <= 0.32
        assert others == pytest.approx([0.25] * len(others), abs=0.07)
        shown = len(bars)


@pytest.mark.parametrize("failing", [0, 1])
async def test_a_write_that_the_recorder_fails_is_made_up_for(world, build, failing):
    await world.install(build, interval=60)
    await world.rig.add()
    world.live(600)
    calls, real = count(), statistics._import_statistics_with_session  # noqa: SLF001

    def import_or_fail(*args):
        if next(calls) == failing:
            raise OperationalError("INSERT", {}, OSError("disk I/O error"))
        return real(*args)

    with patch.object(statistics, "_import_statistics_with_session", import_or_fail):
        await sync(world.rig)
        assert next(calls) > failing
    world.live(2)
    assert await world.bars() == pytest.approx(world.truth, abs=0.04)


async def test_an_owners_correction_stays_until_a_rebuild(
    hass, world, build, hass_read_only_user
):
    await world.install(build)
    await world.rig.add()
    world.live(10)
    await sync(world.rig)
    get_instance(hass).async_adjust_statistics(
        statistic_id(), ORIGIN + 3 * HOUR, 50, "kWh"
    )
    await async_wait_recording_done(hass)
    world.live(10)
    await world.rig.reload(energy_price=1)
    corrected = world.truth | {3: world.truth[3] + 50}
    assert await world.bars() == pytest.approx(corrected, abs=0.01)

    with fails_with("not_confirmed"):
        await world.rig.act("rebuild_statistics")
    user = Context(user_id=hass_read_only_user.id)
    with pytest.raises(Unauthorized):
        await world.rig.act("rebuild_statistics", confirm=True, context=user)
    world.meter.power_off()
    await world.rig.act("rebuild_statistics", confirm=True)
    assert await world.drawn() == pytest.approx(world.truth, abs=0.01)


@pytest.mark.parametrize("block", [0, 17, 40])
async def test_the_hours_around_a_refused_block_arrive(world, build, block):
    await world.install(build)
    world.live(10, 1)
    world.meter.memory.refused_blocks.add((0, block))
    await world.rig.add()
    await sync(world.rig)
    world.live(2, 1)
    for _ in range(6):
        bars = await world.bars()
    assert bars == pytest.approx(world.truth | {0: 1 if block else 0.75}, abs=0.01)
    world.meter.requests.clear()
    await sync(world.rig)
    assert not [request for request in world.meter.requests if request.exception == 4]


async def test_a_memory_that_refuses_every_read_raises_a_repair(world, build):
    await world.install(build)
    world.live(5)
    world.meter.refused_functions.add(20)
    await world.rig.add(sync_history=True)
    assert world.rig.issue("memory_refused")
    world.meter.refused_functions.clear()
    assert await world.bars() == pytest.approx(world.truth, abs=0.01)
    assert not world.rig.issue("memory_refused")


async def test_a_memory_in_which_every_checksum_is_wrong_raises_a_repair(world, build):
    await world.install(build)
    world.meter.memory.erase()
    for _ in range(20):
        world.stop_logger(1)
        world.meter.logger.log(values=[world.meter.totals[ENERGY]], bad_checksum=True)
    await world.rig.add(sync_history=True)
    assert world.rig.issue("records_spoiled")
    assert await world.drawn() == {}
    world.live(24)
    await sync(world.rig)
    assert not world.rig.issue("records_spoiled")


async def test_months_of_older_hours_arrive_with_a_correction_kept(hass, world, build):
    await world.install(build, interval=60)
    world.live(2400, 1)
    await world.rig.add()
    await sync_only(world.rig, 100)
    assert 23 < len(await world.drawn()) < 200
    get_instance(hass).async_adjust_statistics(
        statistic_id(), ORIGIN + 2390 * HOUR, 50, "kWh"
    )
    await async_wait_recording_done(hass)
    world.meter.faults.clear()
    sizes, real = [], statistics._import_statistics_with_session  # noqa: SLF001

    def note_size(instance, session, metadata, rows, table):
        sizes.append(len(list(rows)))
        return real(instance, session, metadata, rows, table)

    with patch.object(statistics, "_import_statistics_with_session", note_size):
        bars = await world.bars()

    assert bars == pytest.approx(world.truth | {2390: 51}, abs=0.07)
    assert max(sizes) <= 2200
