"""What the recorder holds during a long read, after a failure, and after a rebuild."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from itertools import count
from unittest.mock import patch

from homeassistant.components.recorder import get_instance, statistics
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError, Unauthorized
from homeassistant.helpers import device_registry as dr
import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)
from sqlalchemy.exc import OperationalError

from custom_components.kron_konect.history.outputs import recorder
from tests.kron_konect.rig import fails_with

from .recorded import (
    IMPORT,
    WITH_RECORDER,
    bars,
    drawn,
    metadata,
    noting_writes,
    statistic_id,
)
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
    sizes = []
    with noting_writes(lambda _, hours: sizes.append(len(hours))):
        bars = await world.bars()

    assert bars == pytest.approx(world.truth | {2390: 51}, abs=0.07)
    assert max(sizes) <= 2200


@contextmanager
def without_database(hass):
    error = OperationalError("SELECT", {}, OSError("mysql://owner:secret@nas"))
    with patch.object(get_instance(hass), "get_session", side_effect=error):
        yield


@contextmanager
def without_thread(hass):
    with patch.object(get_instance(hass), "is_alive", return_value=False):
        yield


@contextmanager
def without_answer(hass):
    with (
        patch.object(get_instance(hass), "queue_task"),
        patch.object(recorder, "_PATIENCE", 1),
    ):
        yield


@pytest.mark.parametrize("away", [without_database, without_thread, without_answer])
async def test_a_recorder_that_is_away_fails_actions_and_is_tried_again(
    hass, world, build, away, caplog
):
    await world.install(build)
    world.live(4, 1)
    rig = await world.rig.add(sync_history=True)
    world.live(4, 1)
    with away(hass):
        await rig.reload()
        for action, data in (
            ("sync_mass_memory", {}),
            ("set_tariff", {"price": 2}),
            ("rebuild_statistics", {"confirm": True}),
        ):
            with fails_with("recorder_failed") as caught:
                await rig.act(action, **data)
            assert "secret" not in repr(caught.value.__cause__)
        day = await rig.act("get_summary", start=ORIGIN, end=ORIGIN + 24 * HOUR)
        assert day["cost"]["total"] == 16
    assert "never retrieved" not in caplog.text

    world.meter.power_off()
    async_fire_time_changed(hass, datetime.now(UTC) + timedelta(seconds=61))
    await rig.settle()
    assert await drawn(rig, f"{IMPORT}_cost", ORIGIN) == dict.fromkeys(range(8), 2)


async def test_a_failed_write_shifts_no_later_hour(world, build):
    await world.install(build)
    rig = await world.rig.add()
    world.live(6, 1)
    await rig.act("set_tariff", price=1)
    await rig.act("set_tariff", price=3, since=ORIGIN + 4 * HOUR)
    await sync(rig)
    error = OperationalError("INSERT", {}, OSError("disk I/O error"))
    with (
        patch.object(statistics, "_import_statistics_with_session", side_effect=error),
        fails_with("recorder_failed"),
    ):
        await rig.act("set_tariff", price=2, since=ORIGIN + 2 * HOUR)
    assert list((await drawn(rig, f"{IMPORT}_cost")).values()) == [1, 1, 1, 1, 3, 3]
    assert list((await bars(rig, f"{IMPORT}_cost")).values()) == [1, 1, 2, 2, 3, 3]


async def test_a_statistic_takes_the_owners_name(hass, world, build):
    await world.install(build)
    world.live(2)
    rig = await world.rig.add(sync_history=True)

    async def name():
        await rig.settle()
        return (await metadata(hass))[IMPORT]["name"]

    hass.config_entries.async_update_entry(rig.entry, title="Loja 3")
    assert await name() == "Loja 3 Active energy import (history)"
    dr.async_get(hass).async_update_device(rig.device.id, name_by_user="Padaria {0}")
    assert await name() == "Padaria {0} Active energy import (history)"
    assert await world.drawn() == pytest.approx(world.truth, abs=0.01)
