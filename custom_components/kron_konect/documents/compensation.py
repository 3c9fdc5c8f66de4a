"""What the distributor would owe for a range's voltage, month by month."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from ..billing.prices import DatedTariff, Tariff, slots
from ..billing.terms import cents, exact
from ..supply.voltage import MEDIUM_VOLTAGE
from ..supply.weeks import Owed, Week, owed
from ..timeline.excerpt import Excerpt
from ..timeline.span import DAY, Span


class Month(NamedTuple):
    """A calendar month, by its first day, and the part that a range has of it."""

    day: date
    whole: Span
    part: Span


def months_of(span: Span, zone: tzinfo) -> Iterator[Month]:
    """Yield the months that a range touches."""
    day = datetime.fromtimestamp(span.start, zone).date().replace(day=1)
    while (start := datetime.combine(day, time(), zone).timestamp()) < span.end:
        following = (day + timedelta(days=31)).replace(day=1)
        end = datetime.combine(following, time(), zone).timestamp()
        part = Span(max(start, span.start), min(end, span.end))
        yield Month(day, Span(start, end), part)
        day = following


class Claim(NamedTuple):
    """What is owed for a month, and whether all of it is in its TUSD charge."""

    month: date
    owed: Owed
    # What it would be if only its worst set had been measured.
    by_worst_week: Decimal
    is_whole: bool


class TusdCharges:
    """Adds up each month's TUSD without taxes: on the energy, and on the contract."""

    def __init__(
        self, span: Span, zone: tzinfo, tariffs: Sequence[DatedTariff]
    ) -> None:
        """Start with nothing charged."""
        is_known = any(dated.tariff.tusd is not None for dated in tariffs)
        self._months = list(months_of(span, zone)) if is_known else []
        self._zone = zone
        self._tariffs = tariffs
        self._charges = defaultdict[date, float](float)
        self._seconds = defaultdict[date, float](float)
        self._unknown: set[date] = set()
        self._in_group_a: set[date] = set()

    def add(self, excerpt: Excerpt) -> None:
        """Count the next part of the imported energy."""
        for day, whole, asked in self._months:
            if not (part := excerpt.part_of(asked)):
                continue
            for slot in slots(self._tariffs, self._zone, part.start, part.end):
                if (tusd := slot.tariff.parts(slot.period).get("tusd")) is None:
                    self._unknown.add(day)
                    continue
                if slot.tariff.demand_price is not None:
                    self._in_group_a.add(day)
                seconds = slot.end - slot.start
                self._seconds[day] += seconds
                used = excerpt.curve.used_between(slot.start, slot.end)
                self._charges[day] += tusd * used
                share = seconds / (whole.end - whole.start)
                self._charges[day] += share * _contract(slot.tariff)

    def claims(self, weeks: Sequence[Week], nominal: int) -> list[Claim]:
        """Return a claim for each month in which a set ends, and the TUSD is known."""
        found = []
        for day, whole, part in self._months:
            own = [week for week in weeks if week.last in part]
            if own and day in self._charges and day not in self._unknown:
                tusd = cents(exact(float(self._charges[day])))
                is_medium = nominal in MEDIUM_VOLTAGE or day in self._in_group_a
                is_whole = self._seconds[day] > whole.end - whole.start - DAY
                price = partial(owed, tusd=tusd, is_medium=is_medium)
                most = max(price([week]).amount for week in own)
                found.append(Claim(day, price(own), most, is_whole))
        return found


def _contract(tariff: Tariff) -> float:
    return (tariff.contracted_demand or 0) * (tariff.demand_price or 0) + (
        tariff.peak_contracted_demand or 0
    ) * (tariff.peak_demand_price or 0)
