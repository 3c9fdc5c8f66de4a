"""What a kilowatt-hour costs at each moment: flat, or by the time of use."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime, time, timedelta, tzinfo
from enum import StrEnum
from functools import cached_property, lru_cache
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple, override

from dateutil.easter import easter

from ..timeline.span import DAWN, DUSK

# Each day that is off-peak every year, and the first year in which it is.
FIXED_HOLIDAYS = {
    **dict.fromkeys(("1 Jan", "21 Apr", "1 May", "7 Sep"), 0),
    **dict.fromkeys(("12 Oct", "2 Nov", "15 Nov", "25 Dec"), 0),
    "20 Nov": 2024,
}
DAYS_FROM_EASTER = {"Carnival Tuesday": -47, "Good Friday": -2, "Corpus Christi": 60}
USUAL_PEAK = "18:00"
# The other modality that a connection can choose.
TWINS = {
    "conventional": "white",
    "white": "conventional",
    "green": "blue",
    "blue": "green",
}
# The terms in which the modalities of one connection differ.
MODALITY_PRICES = (
    *(
        f"{p}{part}"
        for p in ("", "peak_", "shoulder_")
        for part in ("price", "te", "tusd")
    ),
    *("demand_price", "peak_demand_price"),
)
_SIMPLE_TERMS = {"price", "surcharge", "export_price", "holidays"}
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
_SATURDAY = 5
_MINUTES_IN_DAY = 24 * 60


def yearly_name(day: date) -> str:
    """Return a day without its year, in a form that has only one reading."""
    return f"{day.day} {_MONTHS.split()[day.month - 1]}"


class Period(StrEnum):
    """A part of the day with its own price. A flat tariff is all off-peak."""

    PEAK = "peak"
    SHOULDER = "shoulder"
    OFF_PEAK = "off_peak"


@dataclass(frozen=True)
class Tariff:
    """The terms of a bill. The field names are those of set_tariff."""

    price: float | None = None
    peak_price: float | None = None
    shoulder_price: float | None = None
    # As HH:MM.
    peak_start: str | None = None
    peak_minutes: int = 180
    shoulder_minutes: int = 60
    surcharge: float = 0
    export_price: float | None = None
    # Beyond the national ones: 25 Jan for every year, or 2026-01-25.
    holidays: tuple[str, ...] = ()
    # In the place of shoulder_minutes, on one side of the peak.
    shoulder_before: int | None = None
    shoulder_after: int | None = None
    # The two parts of each period's price, in its place.
    te: float | None = None
    tusd: float | None = None
    peak_te: float | None = None
    peak_tusd: float | None = None
    shoulder_te: float | None = None
    shoulder_tusd: float | None = None
    # In percent. Every price but that of exports is without them.
    icms: float | None = None
    pis: float | None = None
    cofins: float | None = None
    flags: bool | None = None
    minimum: int | None = None
    lighting: float | None = None
    reading_day: int | None = None
    contracted_demand: float | None = None
    demand_price: float | None = None
    peak_contracted_demand: float | None = None
    peak_demand_price: float | None = None
    reactive_price: float | None = None
    net_metering: str | None = None
    fio_b: float | None = None
    credit_refunds_icms: str | None = None
    # The prices of the modality to compare with, by the names of these terms.
    other_prices: tuple[tuple[str, float], ...] = ()

    @classmethod
    def from_terms(cls, terms: Mapping[str, Any]) -> Tariff:
        """Return the tariff that `terms` gave."""
        if terms == NO_PRICE.terms():
            return NO_PRICE
        lists = {
            "holidays": tuple(terms.get("holidays", ())),
            "other_prices": tuple(terms.get("other_prices", {}).items()),
        }
        return cls(**{**terms, **lists})

    def terms(self) -> dict[str, Any]:
        """Return the fields that apply, as plain data."""
        terms = asdict(self) | {"holidays": list(self.holidays) or None}
        terms["other_prices"] = dict(self.other_prices) or None
        if Period.SHOULDER not in self.periods:
            del terms["shoulder_minutes"]
        if not self.has_periods:
            del terms["peak_minutes"]
        return {name: value for name, value in terms.items() if value is not None}

    @property
    def has_periods(self) -> bool:
        """Return whether the price depends on the time."""
        return self.peak_start is not None

    @property
    def periods(self) -> list[Period]:
        """Return the periods that have a price of their own."""
        return [period for period in Period if self._own_parts(period)]

    @property
    def is_detailed(self) -> bool:
        """Return whether it has more than one price could stand for."""
        return self.has_periods or not self.terms().keys() <= _SIMPLE_TERMS

    @property
    def modality(self) -> str:
        """Return conventional, white, green or blue."""
        if self.demand_price is not None:
            return "green" if self.peak_demand_price is None else "blue"
        return "white" if self.has_periods else "conventional"

    @property
    def twin(self) -> Tariff | None:
        """Return the same terms at the other modality's prices, if those are known."""
        if not (prices := dict(self.other_prices)):
            return None
        has_peak = any(name.startswith("peak_") for name in prices)
        terms: dict[str, Any] = dict.fromkeys(MODALITY_PRICES) | prices
        own = {name: getattr(self, name) for name in MODALITY_PRICES}
        terms["other_prices"] = tuple((k, v) for k, v in own.items() if v is not None)
        terms["peak_start"] = (self.peak_start or USUAL_PEAK) if has_peak else None
        return replace(self, **terms)

    @property
    def shoulders(self) -> tuple[int, int]:
        """Return the minutes of shoulder before the peak, and after it."""
        if Period.SHOULDER not in self.periods:
            return 0, 0
        before, after = self.shoulder_before, self.shoulder_after
        usual = self.shoulder_minutes
        return usual if before is None else before, usual if after is None else after

    def parts(self, period: Period) -> dict[str, float]:
        """Return a period's te and tusd, or else its whole price as energy."""
        return self._own_parts(period) or self._own_parts(Period.OFF_PEAK)

    def _own_parts(self, period: Period) -> dict[str, float]:
        prefix = "" if period is Period.OFF_PEAK else f"{period}_"
        names = {"te": "te", "tusd": "tusd", "energy": "price"}
        found = {part: getattr(self, prefix + name) for part, name in names.items()}
        return {part: price for part, price in found.items() if price is not None}

    def with_taxes(self, net: float) -> float:
        """Return a price with the taxes, which are shares of the result."""
        icms, pis, cofins = (rate or 0 for rate in (self.icms, self.pis, self.cofins))
        return net / ((1 - icms / 100) * (1 - (pis + cofins) / 100))

    @cached_property
    def _gross_prices(self) -> dict[Period, float]:
        return {p: self.with_taxes(sum(self.parts(p).values())) for p in Period}

    def price_in(self, period: Period) -> float:
        """Return a period's price with taxes, and without the surcharge."""
        return self._gross_prices[period]

    @cached_property
    def gross_surcharge(self) -> float:
        """Return the surcharge with taxes."""
        return self.with_taxes(self.surcharge)

    def periods_on(self, day: date) -> list[tuple[int, Period]]:
        """Return each minute of a day at which a period begins, from 0."""
        if self.peak_start is None or not self._is_working_day(day):
            return [(0, Period.OFF_PEAK)]
        start = time.fromisoformat(self.peak_start)
        peak = 60 * start.hour + start.minute
        (before, after), end = self.shoulders, peak + self.peak_minutes
        periods = (Period.SHOULDER, Period.PEAK, Period.SHOULDER, Period.OFF_PEAK)
        edges = (peak - before, peak, end, end + after, peak - before + _MINUTES_IN_DAY)
        changes = {
            first % _MINUTES_IN_DAY: period
            for period, (first, stop) in zip(periods, pairwise(edges), strict=True)
            if first < stop
        }
        return sorted(({0: changes[max(changes)]} | changes).items())

    def _is_working_day(self, day: date) -> bool:
        return not (
            day.weekday() >= _SATURDAY
            or FIXED_HOLIDAYS.get(yearly_name(day), inf) <= day.year
            or day.isoformat() in self.holidays
            or yearly_name(day) in self.holidays
            or (day - easter(day.year)).days in DAYS_FROM_EASTER.values()
        )


class NoPrice(Tariff):
    """What follows when the energy_price option is emptied. Nothing is charged."""

    @override
    def terms(self) -> dict[str, Any]:
        return {"price": None}


NO_PRICE = NoPrice(0)


class DatedTariff(NamedTuple):
    """A tariff, which applies until the next. The first covers all before it too."""

    id: int
    since: int
    tariff: Tariff


class Slot(NamedTuple):
    """A range of time with one price."""

    start: float
    end: float
    period: Period
    tariff: Tariff

    @property
    def price(self) -> float:
        """Return what a kilowatt-hour costs, all included."""
        return self.tariff.price_in(self.period) + self.tariff.gross_surcharge


def in_force(tariffs: Sequence[DatedTariff], time: float) -> DatedTariff | None:
    """Return the tariff that applies at a time, unless there is none at all."""
    return tariffs[_following(tariffs, time) - 1] if tariffs else None


def _following(tariffs: Sequence[DatedTariff], time: float) -> int:
    return max(1, bisect_right(tariffs, time, key=lambda dated: dated.since))


def repriced(old: Sequence[DatedTariff], new: Sequence[DatedTariff]) -> list[range]:
    """Return the times in which two lists of tariffs differ."""
    edges = sorted({DAWN, DUSK, *(dated.since for dated in (*old, *new))})
    found: list[range] = []
    for start, end in pairwise(edges):
        before, after = in_force(old, start), in_force(new, start)
        if (before and before.tariff) != (after and after.tariff):
            first = found.pop().start if found and found[-1].stop == start else start
            found.append(range(first, end))
    return found


def slots(
    tariffs: Sequence[DatedTariff], zone: tzinfo, start: float, end: float
) -> Iterator[Slot]:
    """Cut a range wherever the price can change. There must be a tariff."""
    while start < end:
        index = _following(tariffs, start)
        tariff = tariffs[index - 1].tariff
        until = min(end, tariffs[index].since) if index < len(tariffs) else end
        period = Period.OFF_PEAK
        if tariff.has_periods:
            day = datetime.fromtimestamp(start, zone).date()
            period, last = next(
                (period, last)
                for period, last in _day(tariff, zone, day)
                if start < last
            )
            until = min(until, last)
        yield Slot(start, until, period, tariff)
        start = until


@lru_cache(maxsize=64)
def _day(tariff: Tariff, zone: tzinfo, day: date) -> list[tuple[Period, float]]:
    """Return the periods of a day, each with its end."""
    midnight = datetime.combine(day, time(), zone)
    starts = [*tariff.periods_on(day), (_MINUTES_IN_DAY, Period.OFF_PEAK)]
    return [
        (period, (midnight + timedelta(minutes=end)).timestamp())
        for (_, period), (end, _) in pairwise(starts)
    ]
