"""The past outlives a lost archive, and the live sensor whose place it takes."""

from itertools import count

from homeassistant.components.recorder.models import StatisticMeanType
from homeassistant.components.recorder.statistics import async_import_statistics
import pytest

from tests.kron_konect.test_energy_dashboard import LIVE, device, grid, store

from .recorded import IMPORT, WITH_RECORDER, drawn
from .support import archive_path, archived, sync
from .world import HOUR, ORIGIN

pytestmark = WITH_RECORDER
LOSSES = {
    "deleted": lambda path: path.unlink(),
    "emptied": lambda p: p.write_bytes(b""),
}
every_loss = pytest.mark.parametrize("lose", LOSSES.values(), ids=LOSSES)


async def costs(rig):
    return list((await drawn(rig, f"{IMPORT}_cost")).values())


@every_loss
@pytest.mark.parametrize("is_running", [False, True])
async def test_a_repair_lists_the_lost_tariffs_and_a_new_one_prices_every_hour(
    world, build, lose, is_running
):
    await world.install(build)
    rig = await world.rig.add()
    await rig.act("set_tariff", price=0.66447)
    world.live(4, 1)
    await sync(rig)
    world.meter.memory.erase()
    world.meter.logger.log()
    world.live(4, 1)
    await sync(rig)
    assert not rig.issue("archive_lost")

    if not is_running:
        await rig.unload()
    lose(archive_path(rig))
    if not is_running:
        await rig.reload()
    assert await world.bars() == world.truth
    assert archived(rig) == world.meter.memory.records()
    assert "0.66447" in rig.issue("archive_lost").translation_placeholders["tariffs"]

    await rig.act("set_tariff", price=2)
    assert await costs(rig) == [2] * 8
    await rig.act("rebuild_statistics", confirm=True)
    assert await world.drawn() == world.truth
    assert (await rig.fix("archive_lost"))["type"] == "create_entry"
    await rig.reload()
    assert not rig.issue("archive_lost")


@every_loss
@pytest.mark.parametrize("request_number", [2, 5, 12, 150, 250])
async def test_an_archive_that_is_lost_in_the_first_sync(
    world, build, lose, request_number
):
    await world.install(build, interval=60)
    world.live(240, 1)
    rig, asked = await world.rig.add(), count()

    def meddle(_):
        if next(asked) == request_number:
            lose(archive_path(rig))

    world.meter.faults.add("split", match=meddle)
    assert await world.bars() == world.truth
    assert archived(rig) == world.meter.memory.records()
    assert rig.issue("archive_lost")
    assert not rig.issue("archive_unusable")


@pytest.mark.parametrize(
    ("role", "before"), [("grid", ([grid(LIVE)], [])), ("device", ([], [device(LIVE)]))]
)
@pytest.mark.parametrize("is_synced", [False, True])
async def test_the_live_sensors_past_is_carried_over(
    hass, world, build, role, before, is_synced
):
    await world.install(build)
    world.live(40, 1)
    world.stop_logger(8, 1)
    rig = await world.rig.add()
    if is_synced:
        await sync(rig)
    metadata = {
        "statistic_id": LIVE,
        "source": "recorder",
        "name": None,
        "has_sum": True,
        "unit_of_measurement": "Wh",
        "unit_class": "energy",
        "mean_type": StatisticMeanType.NONE,
    }
    hours = range(-672, 48)
    sums = [{"start": ORIGIN + n * HOUR, "sum": 1000 * (n + 673)} for n in hours]
    async_import_statistics(hass, metadata, sums)
    await store(hass, *before)

    await rig.act("add_to_energy_dashboard", role=role)
    assert await world.drawn() == dict.fromkeys(hours, 1)
    world.live(2, 1)
    assert sum((await world.bars()).values()) == 722
    await rig.act("set_tariff", price=2)
    assert await costs(rig) == [2] * 722
