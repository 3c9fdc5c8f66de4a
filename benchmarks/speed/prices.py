"""How the work of a change of tariff grows with the archive."""

from collections import defaultdict
from datetime import datetime, timedelta
from math import isclose
from statistics import median

from homeassistant.components.recorder.statistics import get_last_statistics
from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance

from benchmarks.figure import Figure
from benchmarks.installed import KONECT, Installed
from benchmarks.settings import Settings

from .instruments import milliseconds, watching_strain
from .made_archive import FIRST_RECORD, add_records, archive_path, meter_with

_KEY = "active_energy_import"
_MONTH, _YEAR = 30, 365
# What the made archive's total grows by in a month.
_MONTHS_ENERGY = _MONTH * 1440 / 25
_PEAK = {"peak_price": 9, "peak_start": "18:00"}


async def _cost(meter: Installed) -> float:
    statistic_id = f"{KONECT}:{meter.entry.unique_id}_{_KEY}_cost"
    found = await get_instance(meter.hass).async_add_executor_job(
        get_last_statistics, meter.hass, 1, statistic_id, False, {"sum"}
    )
    return found[statistic_id][0]["sum"] or 0


async def _reprice(meter: Installed, start: datetime, repeats: int) -> list[float]:
    """Return the milliseconds of raising the price of one month, again and again."""
    await meter.act("set_tariff", price=1, since=start + timedelta(days=_MONTH))
    times = []
    for price in range(2, 2 + repeats):
        before = await _cost(meter)
        action = meter.act("set_tariff", price=price, since=start)
        times.append(await milliseconds(action))
        if not isclose(await _cost(meter) - before, _MONTHS_ENERGY, abs_tol=2):
            raise RuntimeError("The cost did not follow the tariff")
    return times


async def repricing(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Change a month's tariff on one year of 15-minute records, and on five."""
    year, repeats = settings.scaled(_YEAR, 4 * _MONTH), settings.scaled(7)
    times: dict[str, list[list[float]]] = defaultdict(list)
    holds = []
    for days in (year, 5 * year):
        source, minutes = archive_path(hass, days), range(0, days * 1440 + 1, 15)
        await hass.async_add_executor_job(add_records, source, [_KEY], minutes)
        last_month = FIRST_RECORD + timedelta(days=days - _MONTH)
        async with meter_with(hass, source, 21000 + days) as meter:
            await meter.act("set_tariff", price=1)
            async with watching_strain() as strain:
                for name, start in (
                    ("Repricing the oldest month", FIRST_RECORD + timedelta(days=1)),
                    ("Repricing the last month", last_month),
                ):
                    times[name].append(await _reprice(meter, start, repeats))
                action = meter.act("set_tariff", price=1, since=last_month, **_PEAK)
                times["First Tarifa Branca, from last month"].append(
                    [await milliseconds(action)]
                )
            holds.append(strain.longest_hold)
    figures = [
        Figure(f"{name}, on five years", five, "ms", "one", median(one), at_most=1.5)
        for name, (one, five) in times.items()
    ]
    return [*figures, Figure("Repricing: event loop held", holds, "ms", at_most=50)]
