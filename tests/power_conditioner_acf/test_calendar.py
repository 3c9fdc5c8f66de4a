"""The calendar of the faults that were seen."""

import asyncio
from copy import deepcopy
from datetime import UTC, datetime, timedelta
import math
from unittest.mock import patch

from homeassistant.util import dt as dt_util
import pytest

from tests.conditioners.calendar import events_of, summaries_of
from tests.conditioners.rack import ENTRY_ID, now, until

CALENDAR = "calendar.supply_events"
STORE = f"power_conditioner_acf.{ENTRY_ID}.supply_events"
# Ten minutes before New York's clocks go back.
BEGINNING = datetime(2037, 11, 1, 5, 50, tzinfo=UTC)


@pytest.fixture(autouse=True)
async def wall_clock(hass, skip_idle_time):
    """Make the time of day follow the loop's."""
    await hass.config.async_set_time_zone("America/Sao_Paulo")
    start = now()

    def utcnow():
        return BEGINNING + timedelta(seconds=now() - start)

    with patch.multiple(dt_util, utcnow=utcnow, now=lambda: dt_util.as_local(utcnow())):
        yield


async def spans_of(rack):
    """Return each event's start and end, in seconds from the test's beginning."""
    return [
        tuple(
            (datetime.fromisoformat(event[key]) - BEGINNING).total_seconds()
            for key in ("start", "end")
        )
        for event in await events_of(rack)
    ]


def about(*seconds):
    return pytest.approx(seconds, abs=7)


async def hold(rack, seconds, **values):
    for name, value in values.items():
        setattr(rack.device, name, value)
    await asyncio.sleep(seconds)


async def test_each_kind_from_start_to_end(rack):
    await rack.start(100)
    await hold(rack, 100, ground_fault=True)
    await hold(rack, 50, voltage=141)
    await hold(rack, 50, voltage=152.5)
    await hold(rack, 50, voltage=85, ground_fault=False)
    await hold(rack, 50, voltage=88)
    await hold(rack, 100, voltage=127, wiring_fault=True)
    await hold(rack, 100, wiring_fault=False)
    await rack.reload()
    assert await summaries_of(rack) == [
        "Ground fault",
        "Overvoltage, 152.5 V",
        "Undervoltage, 85 V",
        "Live and neutral swapped",
    ]
    assert await spans_of(rack) == [
        about(100, 300),
        about(200, 300),
        about(300, 400),
        about(400, 500),
    ]
    assert rack.state(CALENDAR) == "off"
    assert rack.written == []


async def test_in_portuguese(hass, rack):
    await rack.start(2)
    await hold(rack, 30, voltage=152.5)
    await hold(rack, 30, voltage=127)
    hass.config.language = "pt-BR"
    (event,) = await events_of(rack)
    assert event["summary"] == "Sobretensão, 152,5 V"
    assert event["description"].startswith("Começou em 01/11/2037 02:50:0")
    assert " Terminou em 01/11/2037 02:50:3" in event["description"]


async def test_a_fault_that_was_there_first_and_goes_on(rack):
    rack.device.ground_fault = True
    await rack.start(100)
    assert rack.state(CALENDAR) == "on"
    (event,) = await events_of(rack)
    assert event["summary"] == "Ground fault (still going on)"
    assert "may have begun earlier" in event["description"]


async def go_silent(rack, seconds):
    rack.device.power_off()
    await asyncio.sleep(seconds)
    assert await summaries_of(rack) == ["Ground fault (end not seen)"]
    rack.device.power_on()


async def unload(rack, seconds):
    await rack.hass.config_entries.async_unload(ENTRY_ID)
    await asyncio.sleep(seconds)
    await rack.reload(0)


@pytest.mark.parametrize("absence", [go_silent, unload])
@pytest.mark.parametrize("seconds", [50, 3600])
async def test_an_end_that_was_not_seen(hass, rack, absence, seconds):
    await rack.start(100)
    await hold(rack, 100, ground_fault=True)
    hass.loop.call_later(10, setattr, rack.device, "ground_fault", False)
    await absence(rack, seconds)
    await asyncio.sleep(60)
    assert await summaries_of(rack) == ["Ground fault (end not seen)"]
    assert await spans_of(rack) == [about(100, 200)]


@pytest.mark.parametrize("absence", [go_silent, unload])
async def test_a_fault_on_both_sides_of_a_short_gap_is_one(rack, absence):
    await rack.start(100)
    await hold(rack, 100, ground_fault=True)
    await absence(rack, 300)
    await asyncio.sleep(100)
    await hold(rack, 20, ground_fault=False)
    assert await spans_of(rack) == [about(100, 600)]
    assert "not watched all the time" in (await events_of(rack))[0]["description"]


@pytest.mark.parametrize("absence", [go_silent, unload])
async def test_a_long_gap_is_not_filled(rack, absence):
    await rack.start(100)
    await hold(rack, 100, ground_fault=True)
    await absence(rack, 3600)
    await asyncio.sleep(100)
    await hold(rack, 20, ground_fault=False)
    assert await summaries_of(rack) == ["Ground fault (end not seen)", "Ground fault"]
    assert (await spans_of(rack))[0] == about(100, 200)


async def test_rare_polls_see_no_end(rack):
    await rack.start(100, scan_interval=1800)
    await hold(rack, 4000, ground_fault=True)
    await hold(rack, 2000, ground_fault=False)
    assert await summaries_of(rack) == ["Ground fault (end not seen)"]
    assert await spans_of(rack) == [about(1800, 3600)]


async def test_a_flag_that_makes_no_sense_ends_nothing(rack):
    await rack.start(100)
    await hold(rack, 100, ground_fault=True)
    senseless = rack.status_reply.replace(b"OOO", b"O?O")
    rack.device.faults.add("replaced", data=senseless, times=math.inf)
    await until(lambda: rack.state("binary_sensor.ground_fault") == "unknown")
    assert await summaries_of(rack) == ["Ground fault (end not seen)"]


async def test_a_crash_forgets_five_minutes_at_most(hass, rack, hass_storage):
    await rack.start(100)
    await hold(rack, 1000, ground_fault=True)
    on_disk = deepcopy(hass_storage[STORE])
    await hass.config_entries.async_unload(ENTRY_ID)
    hass_storage[STORE], rack.device.ground_fault = on_disk, False
    await rack.reload()
    ((_, end),) = await spans_of(rack)
    assert 800 <= end <= 1100


async def test_the_newest_500_are_kept_and_one_that_goes_on(rack):
    rack.device.ground_fault, rack.line_speed = True, False
    await rack.start(2, scan_interval=1)
    for _ in range(505):
        await hold(rack, 2.5, wiring_fault=True)
        await hold(rack, 2.5, wiring_fault=False)
    summaries = await summaries_of(rack)
    assert (len(summaries), summaries[0]) == (500, "Ground fault (still going on)")
    assert (await spans_of(rack))[1][0] == pytest.approx(2 + 6 * 5, abs=3)


async def test_a_fault_while_the_clocks_go_back(hass, rack):
    await hass.config.async_set_time_zone("America/New_York")
    await rack.start(100)
    await hold(rack, 600, ground_fault=True)
    assert "message" not in hass.states.get(rack.entity_id(CALENDAR)).attributes
    await hold(rack, 20, ground_fault=False)
    (event,) = await events_of(rack)
    assert "Ended at 2037-11-01 01:01" in event["description"]


async def test_the_faults_go_with_the_entry(hass, rack, hass_storage):
    rack.device.ground_fault = True
    await rack.start()
    assert hass_storage[STORE]["version"] == 1
    await hass.config_entries.async_remove(ENTRY_ID)
    assert STORE not in hass_storage


async def test_a_later_releases_file_is_left_alone(hass, rack, hass_storage, caplog):
    later = {"version": 2, "key": STORE, "data": {"other": "form"}}
    hass_storage[STORE], rack.device.ground_fault = deepcopy(later), True
    await rack.start(100)
    assert rack.state(CALENDAR) == "unavailable"
    assert "its file cannot be read" in caplog.text
    await hass.config_entries.async_unload(ENTRY_ID)
    assert hass_storage[STORE] == later
