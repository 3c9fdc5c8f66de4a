"""Splits energy by the tariff's periods, and prices it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime, tzinfo
from operator import attrgetter

from ..timeline.energy import Curve
from ..timeline.hours import Hour
from ..timeline.span import DAWN, DUSK, HOUR, hour_of
from .prices import DatedTariff, Period, Tariff, slots

IMPORT = "active_energy_import"
EXPORT = "active_energy_export"
COST = f"{IMPORT}_cost"
COMPENSATION = f"{EXPORT}_compensation"
PERIOD_SERIES = {period: f"{IMPORT}_{period}" for period in Period}
# The statistics that tariffs add to those of each total.
PRICED = {IMPORT: (COST, *PERIOD_SERIES.values()), EXPORT: (COMPENSATION,)}
PRICED_SERIES = (*PRICED[IMPORT], *PRICED[EXPORT])


def series_starts(tariffs: Sequence[DatedTariff], zone: tzinfo) -> dict[str, int]:
    """Return the first hour of each priced statistic; DUSK if no tariff needs it.

    That is the start of the month in which one first does, so that months add up.
    """

    def start(is_needed: Callable[[Tariff], bool]) -> int:
        first = next((dated for dated in tariffs if is_needed(dated.tariff)), None)
        if first is None or first is tariffs[0]:
            return DAWN if first else DUSK
        day = datetime.fromtimestamp(first.since, zone)
        return hour_of(datetime(day.year, day.month, 1, tzinfo=zone).timestamp())

    return {
        COST: start(lambda _: True),
        COMPENSATION: start(lambda tariff: tariff.export_price is not None),
        **dict.fromkeys(PERIOD_SERIES.values(), start(attrgetter("has_periods"))),
    }


def priced_hours(
    curve: Curve,
    hours: Iterable[Hour],
    starts: Mapping[str, int],
    tariffs: Sequence[DatedTariff],
    zone: tzinfo,
) -> dict[str, list[Hour]]:
    """Return the hours of some priced statistics of a total, each from its start."""
    found: dict[str, list[Hour]] = {series: [] for series in starts}
    for hour in hours:
        if not (
            wanted := [series for series in starts if starts[series] <= hour.start]
        ):
            continue
        amounts = defaultdict[str, float](float)
        for slot in slots(tariffs, zone, hour.start, hour.start + HOUR):
            used = curve.used_between(slot.start, slot.end)
            amounts[COST] += used * slot.price
            amounts[PERIOD_SERIES[slot.period]] += used
            amounts[COMPENSATION] += used * (slot.tariff.export_price or 0)
        for series in wanted:
            found[series].append(Hour(hour.start, round(amounts[series], 9)))
    return found
