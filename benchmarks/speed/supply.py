"""The calendar of supply events, on years of one record a minute."""

from datetime import timedelta
from pathlib import Path
from typing import Any, cast

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from benchmarks.figure import Figure
from benchmarks.installed import KONECT
from benchmarks.settings import Settings

from .instruments import milliseconds, watching_strain
from .made_archive import FIRST_RECORD, add_records, archive_path, meter_with

_KEYS = ("active_energy_import", "voltage_l1", "voltage_l2", "voltage_l3")
_WEEKS = 261
# Each week ends with a cut of so many minutes.
_WEEK, _CUT = 7 * 1440, 90
_MONTH = timedelta(days=31)


def _add_weeks(path: Path, weeks: int) -> None:
    logged = _WEEK - _CUT
    for week in range(weeks):
        minutes = range(week * logged, (week + 1) * logged)
        add_records(path, _KEYS, minutes, paused=week * _CUT)


async def _month(hass: HomeAssistant, entity_id: str | None, week: int) -> None:
    start = FIRST_RECORD + timedelta(weeks=week)
    data = {"entity_id": entity_id, "start_date_time": start, "duration": _MONTH}
    response = await hass.services.async_call(
        "calendar", "get_events", data, blocking=True, return_response=True
    )
    (found,) = cast("dict[str, Any]", response).values()
    # In the last years the total is so coarse that a cut may only be a possible one.
    cuts = [one for one in found["events"] if "power cut" in one["summary"].lower()]
    if len(cuts) != 4:
        raise RuntimeError(f"The month has the cuts {cuts}")


async def month_of_events(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Ask for months from all over the archive."""
    weeks, source = settings.scaled(_WEEKS, 6), archive_path(hass, "source")
    await hass.async_add_executor_job(_add_weeks, source, weeks)
    async with meter_with(hass, source, 21000):
        await hass.async_block_till_done(wait_background_tasks=True)
        registry = er.async_get(hass)
        calendar = registry.async_get_entity_id(
            "calendar", KONECT, "21000_supply_events"
        )
        async with watching_strain() as strain:
            times = [
                await milliseconds(_month(hass, calendar, week)) / 1000
                for week in range(0, weeks - 5, 32)
            ]
    name = f"A month of the calendar, on {weeks} weeks"
    return [
        Figure(name, times, "s", at_most=0.3),
        Figure("Calendar: event loop held", [strain.longest_hold], "ms", at_most=50),
    ]
