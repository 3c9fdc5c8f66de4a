"""Splits energy by the tariff's periods, and prices it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import tzinfo

from ..span import HOUR
from ..timeline.energy import Curve
from ..timeline.hours import Hour
from .tariffs import DatedTariff, Period, slots

IMPORT = "active_energy_import"
EXPORT = "active_energy_export"
COST = f"{IMPORT}_cost"
COMPENSATION = f"{EXPORT}_compensation"
PERIOD_SERIES = {period: f"{IMPORT}_{period}" for period in Period}
# The statistics that tariffs add to those of each total.
PRICED = {IMPORT: (COST, *PERIOD_SERIES.values()), EXPORT: (COMPENSATION,)}


def priced_hours(
    key: str,
    curve: Curve,
    hours: Iterable[Hour],
    tariffs: Sequence[DatedTariff],
    zone: tzinfo,
) -> dict[str, list[Hour]]:
    """Return the hours of each priced statistic of a total. Some have none."""
    has_periods = any(dated.tariff.has_periods for dated in tariffs)
    in_use = dict.fromkeys(PERIOD_SERIES.values(), has_periods) | {
        COST: bool(tariffs),
        COMPENSATION: any(dated.tariff.export_price is not None for dated in tariffs),
    }
    found: dict[str, list[Hour]] = {series: [] for series in PRICED.get(key, ())}
    if not (wanted := [series for series in found if in_use[series]]):
        return found
    for hour in hours:
        amounts = defaultdict[str, float](float)
        for slot in slots(tariffs, zone, hour.start, hour.start + HOUR):
            used = curve.used_between(slot.start, slot.end)
            amounts[COST] += used * slot.price
            amounts[PERIOD_SERIES[slot.period]] += used
            amounts[COMPENSATION] += used * (slot.tariff.export_price or 0)
        for series in wanted:
            found[series].append(Hour(hour.start, round(amounts[series], 9)))
    return found
