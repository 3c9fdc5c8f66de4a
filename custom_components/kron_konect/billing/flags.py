"""Each month's flag (bandeira), which adds to every kWh.

The figures are ANEEL's open data, under the ODbL 1.0.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, tzinfo

from ..timeline.span import DAWN, DUSK
from .prices import DatedTariff

# By month, as 2026-11: the price of a kWh, without taxes.
type Flags = Mapping[str, float]

# In R$ a MWh, from January on.
_BY_YEAR = {
    2015: (30, 30, 55, 55, 55, 55, 55, 55, 45, 45, 45, 45),
    2016: (45, 45, 15, 0, 0, 0, 0, 0, 0, 0, 15, 0),
    2017: (0, 0, 20, 30, 30, 0, 20, 30, 20, 35, 50, 30),
    2018: (0, 0, 0, 0, 10, 50, 50, 50, 50, 50, 10, 0),
    2019: (0, 0, 0, 0, 10, 0, 15, 40, 40, 15, 41.69, 13.43),
    2020: (13.43, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 62.43),
    2021: (13.43, 13.43, 13.43, 13.43, 41.69, 62.43, 94.92, 94.92, 142, 142, 142, 142),
    2022: (142, 142, 142, 71, 0, 0, 0, 0, 0, 0, 0, 0),
    2023: (0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
    2024: (0, 0, 0, 0, 0, 0, 18.85, 0, 44.63, 78.77, 18.85, 0),
    2025: (0, 0, 0, 0, 18.85, 44.63, 44.63, 78.77, 78.77, 44.63, 44.63, 18.85),
    2026: (0, 0, 0, 0, 18.85, 18.85, 18.85, 18.85, 18.85, 0),
}
SHIPPED: Flags = {
    f"{year}-{month:02}": round(price / 1000, 9)
    for year, prices in _BY_YEAR.items()
    for month, price in enumerate(prices, 1)
}


def month_name(day: date) -> str:
    """Return the key of a day's month."""
    return f"{day:%Y-%m}"


def month_range(name: str, zone: tzinfo) -> range:
    """Return the times of a month."""
    year, month = map(int, name.split("-"))
    ends = (
        datetime(year + m // 12, m % 12 + 1, 1, tzinfo=zone) for m in (month - 1, month)
    )
    return range(*(int(end.timestamp()) for end in ends))


def with_flags(
    tariffs: Sequence[DatedTariff], flags: Flags, zone: tzinfo
) -> list[DatedTariff]:
    """Cut the tariffs that ask for flags into months, each with its surcharge."""
    if not any(dated.tariff.flags for dated in tariffs):
        return list(tariffs)
    months = {month_range(name, zone): price for name, price in flags.items()}
    # A month whose flag is unknown adds nothing.
    changes = {times.stop: 0.0 for times in months} | {DAWN: 0.0}
    changes |= {times.start: price for times, price in months.items()}
    found = []
    edges = [DAWN, *(dated.since for dated in tariffs[1:]), DUSK]
    for (number, _, tariff), start, end in zip(tariffs, edges, edges[1:], strict=False):
        own = {start: changes[max(at for at in changes if at <= start)]}
        own |= {at: price for at, price in changes.items() if start < at < end}
        for since in sorted(own) if tariff.flags else [start]:
            surcharge = tariff.surcharge + own[since]
            priced = replace(tariff, surcharge=surcharge) if tariff.flags else tariff
            found.append(DatedTariff(number, since, priced))
    return found
