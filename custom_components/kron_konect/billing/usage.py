"""Adds up the energy of a range, a part at a time, in memory that does not grow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, tzinfo
from enum import StrEnum
from heapq import nlargest
from typing import NamedTuple

import numpy as np

from ..timeline.energy import LEFT_OUT, Curve, Event, Note
from ..timeline.excerpt import Excerpt
from ..timeline.span import DAY, HOUR, Span, whole_steps
from .prices import DatedTariff, Period, Tariff, slots

# A longer range is shown by month.
_MOST_DAYS = 100
_MOST_GAPS = 20
_NO_TARIFF = (DatedTariff(0, 0, Tariff(0)),)


class GapKind(StrEnum):
    """Why some time was not measured."""

    ESTIMATED = "estimated"
    POWER_CUT = "power_cut"
    NOT_ENERGY = "not_energy"
    NO_RECORDS = "no_records"
    UNMETERED = "unmetered"


_KINDS = {
    Event.SPREAD: GapKind.ESTIMATED,
    Event.POWER_CUT: GapKind.POWER_CUT,
    Event.UNMETERED: GapKind.UNMETERED,
    **dict.fromkeys(LEFT_OUT, GapKind.NOT_ENERGY),
}


class Gap(NamedTuple):
    """Some time that was not measured."""

    start: float
    end: float
    kind: GapKind


def _size(note: Note) -> float:
    return abs(note.amount)


def _amounts[K]() -> defaultdict[K, float]:
    return defaultdict(float)


@dataclass
class Usage:
    """What one energy total shows of a range."""

    span: Span
    zone: tzinfo
    tariffs: Sequence[DatedTariff]
    energy: defaultdict[Period, float] = field(default_factory=_amounts)
    # Before the surcharge.
    cost: defaultdict[Period, float] = field(default_factory=_amounts)
    surcharge: float = 0
    # What the energy is worth at the price of exports.
    credit: float = 0
    # By the first day of a day or a month.
    bars: defaultdict[tuple[date, Period], float] = field(default_factory=_amounts)
    # The energy, and the number of measured hours, by weekday and hour.
    week: defaultdict[tuple[int, int], float] = field(default_factory=_amounts)
    week_hours: defaultdict[tuple[int, int], float] = field(default_factory=_amounts)
    # The seconds in gaps of each kind, the number of gaps, and the longest of them.
    unmeasured: defaultdict[GapKind, float] = field(default_factory=_amounts)
    gap_count: int = 0
    gaps: list[Gap] = field(default_factory=list)
    # The largest steps of the total that are not in the energy.
    left_out: list[Note] = field(default_factory=list)
    _covered_to: float | None = None

    @property
    def total(self) -> float:
        """Return the energy of all periods."""
        return sum(self.energy.values())

    @property
    def worth(self) -> float:
        """Return what the energy costs to buy."""
        return sum(self.cost.values()) + self.surcharge

    @property
    def is_by_month(self) -> bool:
        """Return whether a bar is a month, and not a day."""
        return self.span.end - self.span.start > _MOST_DAYS * DAY

    def bar_starts(self) -> list[date]:
        """Return the first day of each bar of the range."""
        return [day for day, *_ in self._bars(self.span.start, self.span.end)]

    def add(self, excerpt: Excerpt) -> None:
        """Count the next part."""
        if not (part := excerpt.part_of(self.span)):
            return
        curve, start, end = excerpt.curve, part.start, part.end
        self._add_prices(curve, start, end)
        self._cover(start)
        notes = [note for note in curve.notes if note.event in _KINDS]
        gaps = sorted(Gap(note.start, note.end, _KINDS[note.event]) for note in notes)
        self._add_week(curve, start, end, gaps)
        for note in notes:
            if note.end > start and start <= max(note.start, self.span.start) < end:
                self._add_gap(Gap(note.start, note.end, _KINDS[note.event]))
                if note.event in LEFT_OUT:
                    found = [*self.left_out, note]
                    self.left_out = nlargest(_MOST_GAPS, found, key=_size)
        self._covered_to = end

    def finish(self) -> None:
        """Count what is left of the range as missing."""
        self._cover(self.span.end)
        self.gaps.sort()

    def _bars(self, start: float, end: float) -> Iterator[tuple[date, float, float]]:
        day = datetime.fromtimestamp(start, self.zone).date()
        day = day.replace(day=1) if self.is_by_month else day
        while start < end:
            following = day + timedelta(days=31 if self.is_by_month else 1)
            following = following.replace(day=1) if self.is_by_month else following
            until = min(end, datetime.combine(following, time(), self.zone).timestamp())
            yield day, start, until
            day, start = following, until

    def _add_prices(self, curve: Curve, start: float, end: float) -> None:
        for day, first, last in self._bars(start, end):
            for slot in slots(self.tariffs or _NO_TARIFF, self.zone, first, last):
                used, tariff = curve.used_between(slot.start, slot.end), slot.tariff
                self.bars[day, slot.period] += used
                self.energy[slot.period] += used
                self.cost[slot.period] += used * tariff.price_in(slot.period)
                self.surcharge += used * tariff.gross_surcharge
                self.credit += used * (tariff.export_price or 0)

    def _add_week(
        self, curve: Curve, start: float, end: float, gaps: list[Gap]
    ) -> None:
        left = gaps[::-1]
        hours = whole_steps(start, end, HOUR)
        edges = hours.start + HOUR * np.arange(len(hours) + 1)
        amounts = np.diff(np.interp(edges, curve.times, curve.used)).tolist()
        for hour, used in zip(hours, amounts, strict=True):
            while left and left[-1].end <= hour:
                left.pop()
            if not left or left[-1].start >= hour + HOUR:
                moment = datetime.fromtimestamp(hour, self.zone)
                cell = moment.weekday(), moment.hour
                self.week[cell] += used
                self.week_hours[cell] += 1

    def _cover(self, start: float) -> None:
        known = self.span.start if self._covered_to is None else self._covered_to
        if start > known:
            self._add_gap(Gap(known, start, GapKind.NO_RECORDS))

    def _add_gap(self, gap: Gap) -> None:
        start, end = max(gap.start, self.span.start), min(gap.end, self.span.end)
        self.unmeasured[gap.kind] += end - start
        self.gap_count += 1
        found = [*self.gaps, Gap(start, end, gap.kind)]
        self.gaps = nlargest(_MOST_GAPS, found, key=lambda one: one.end - one.start)
