"""An archive and its statistics, as earlier releases left them, open whole."""

from datetime import UTC, datetime
import json
from pathlib import Path

from homeassistant.components.recorder.statistics import async_add_external_statistics
import pytest
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from .recorded import IMPORT, WITH_RECORDER, bars, drawn, rows
from .support import ENERGY, VOLTAGE, archived, log, query, restore, sync
from .world import ORIGIN

pytestmark = WITH_RECORDER
HERE = Path(__file__).parent
KEYS = (IMPORT, f"{IMPORT}_cost", "voltage_l1")
# The release had read the first 23, and the owner had added 50 kWh to the third hour.
RECORDS = [(100 + n * n / 32, 125 + n % 5) for n in range(33)]


async def put_in_place(hass, archive, statistics):
    for statistic in json.loads((HERE / statistics).read_bytes()):
        hours = [
            row | {"start": datetime.fromtimestamp(row["start"], UTC)}
            for row in statistic["rows"]
        ]
        async_add_external_statistics(hass, statistic["metadata"], hours)
    await async_wait_recording_done(hass)
    path = Path(hass.config.path("kron_konect", "21000.db"))
    path.parent.mkdir()
    restore(path, HERE / archive)
    return path


@pytest.mark.parametrize("new", [0, 10])
async def test_statistics_that_were_right_stay_as_they_are(hass, build, new):
    path = await put_in_place(hass, "released_archive.sql", "released_statistics.json")
    rig = await build(quantities=[ENERGY, VOLTAGE])
    log(rig, *RECORDS[: 23 + new])
    before = {key: await rows(rig, key) for key in KEYS}

    await rig.add(energy_price=0.5)
    assert await sync(rig) == new
    assert query(path, "PRAGMA user_version") == [(3,)]
    assert archived(rig) == rig.meter.memory.records()
    for key in KEYS:
        after = await rows(rig, key)
        assert len(before[key]) == 5
        assert {hour: after[hour] for hour in before[key]} == before[key]
    used = [0.5 + hour for hour in range(8 if new else 5)]
    assert list((await bars(rig, KEYS[1])).values()) == [kwh / 2 for kwh in used]
    used[2] += 50
    assert list((await bars(rig)).values()) == used
    (tariff,) = (await rig.act("get_tariffs"))["tariffs"]
    assert tariff["price"] == 0.5


async def test_a_price_that_was_emptied_stays_ended(hass, build):
    path = Path(hass.config.path("kron_konect", "21000.db"))
    path.parent.mkdir()
    restore(path, HERE / "released_archive.sql")
    # The row that the release writes when the option is emptied.
    query(path, "INSERT INTO prices VALUES (1780000000 / 3600 * 3600, NULL)")
    rig = await (await build(quantities=[ENERGY, VOLTAGE])).add()
    tariffs = (await rig.act("get_tariffs"))["tariffs"]
    assert [tariff["price"] for tariff in tariffs] == [0.5, None]
    assert rig.state("tariff_price") == "unknown"


@pytest.mark.parametrize("sync_history", [False, True])
async def test_format_2_gets_its_lost_energy_back(hass, build, sync_history):
    """The release had dropped 10 hours at 11 kW, and the owner had added 50 kWh."""
    path = await put_in_place(hass, "archive_format_2.sql", "statistics_format_2.json")
    facts = ("records", "sightings", "live_totals", "tariffs")
    before = [query(path, f"SELECT * FROM {table}") for table in facts]
    rig = await build(quantities=[ENERGY], interval=60)
    await rig.add(energy_price=0.5, sync_history=sync_history)

    assert [query(path, f"SELECT * FROM {table}") for table in facts] == before
    # The gap ends with the first record after it, an hour later.
    used = [0.5] * 6 + [110.5 / 11] * 11 + [0.5] * 7
    prices = [0.5] * 12 + [1] * 6 + [2] * 3 + [1] * 3

    async def hours(key):
        return list((await drawn(rig, key, ORIGIN)).values())

    costs = [kwh * price for kwh, price in zip(used, prices, strict=True)]
    assert await hours(f"{IMPORT}_cost") == pytest.approx(costs)
    assert sum(await hours(f"{IMPORT}_off_peak")) == pytest.approx(117 - 1.5)
    used[2] += 50
    assert await hours(IMPORT) == pytest.approx(used)
    assert not rig.issue("archive_lost")
