"""What a kilowatt-hour costs at each moment: flat, or by Brazil's Tarifa Branca."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from enum import StrEnum
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple, Self, override

from dateutil.easter import easter

FIXED_HOLIDAYS = (
    *("1 Jan", "21 Apr", "1 May", "7 Sep"),
    *("12 Oct", "2 Nov", "15 Nov", "25 Dec"),
)
DAYS_FROM_EASTER = {"Carnival Tuesday": -47, "Good Friday": -2, "Corpus Christi": 60}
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
    """Prices for a kilowatt-hour. The field names are those of set_tariff."""

    price: float
    peak_price: float | None = None
    shoulder_price: float | None = None
    # As HH:MM.
    peak_start: str | None = None
    peak_minutes: int = 180
    shoulder_minutes: int = 60
    surcharge: float = 0
    export_price: float | None = None
    # Beyond the national ones: 20 Nov for every year, or 2026-11-20.
    holidays: tuple[str, ...] = ()

    @classmethod
    def from_terms(cls, terms: Mapping[str, Any]) -> Self:
        """Return the tariff that `terms` gave."""
        return cls(**{**terms, "holidays": tuple(terms.get("holidays", ()))})

    def terms(self) -> dict[str, Any]:
        """Return the fields that apply, as plain data."""
        terms = asdict(self) | {"holidays": list(self.holidays) or None}
        if self.shoulder_price is None:
            del terms["shoulder_minutes"]
        if not self.has_periods:
            del terms["peak_minutes"]
        return {name: value for name, value in terms.items() if value is not None}

    @property
    def has_periods(self) -> bool:
        """Return whether the price depends on the time."""
        return self.peak_start is not None

    def price_in(self, period: Period) -> float:
        """Return a period's price, without the surcharge."""
        prices = {Period.PEAK: self.peak_price, Period.SHOULDER: self.shoulder_price}
        return self.price if (price := prices.get(period)) is None else price

    def periods_on(self, day: date) -> list[tuple[int, Period]]:
        """Return each minute of a day at which a period begins, from 0."""
        if self.peak_start is None or not self._is_working_day(day):
            return [(0, Period.OFF_PEAK)]
        start = time.fromisoformat(self.peak_start)
        peak = 60 * start.hour + start.minute
        shoulder = 0 if self.shoulder_price is None else self.shoulder_minutes
        end = peak + self.peak_minutes
        # Of those that fall on one minute, the last counts.
        changes = {
            (peak - shoulder) % _MINUTES_IN_DAY: Period.SHOULDER,
            peak: Period.PEAK,
            end % _MINUTES_IN_DAY: Period.SHOULDER,
            (end + shoulder) % _MINUTES_IN_DAY: Period.OFF_PEAK,
        }
        return sorted(({0: changes[max(changes)]} | changes).items())

    def _is_working_day(self, day: date) -> bool:
        holidays = (*FIXED_HOLIDAYS, *self.holidays)
        return not (
            day.weekday() >= _SATURDAY
            or day.isoformat() in holidays
            or yearly_name(day) in holidays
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
        return self.tariff.price_in(self.period) + self.tariff.surcharge


def slots(
    tariffs: Sequence[DatedTariff], zone: tzinfo, start: float, end: float
) -> Iterator[Slot]:
    """Cut a range wherever the price can change. There must be a tariff."""
    while start < end:
        index = max(1, bisect_right(tariffs, start, key=lambda dated: dated.since))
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
