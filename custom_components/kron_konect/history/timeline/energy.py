"""Turns the readings of a total into what was really used, and when.

Each judgement looks at no more than CONTEXT readings on either side. So any part of
the log can be worked out alone, with the same result as the whole would give.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from heapq import nlargest
from itertools import accumulate, pairwise
from typing import NamedTuple

from ...device.quantities import Measure
from ...device.records import resolution
from ..span import HOUR
from .readings import Readings, refined, without_glitches

# Over a day, at the shortest interval.
CONTEXT = 1500
# The peak rate around a step is the fifth highest, so that other leaps do not count.
_PEAK_RANK = 5
# The rest of the context is for the glitches among these.
_PEAK_REACH = 1000
_BLOCK = 200
# A site may use so many times its peak rate for an hour, and for any length of time.
_BURST = 20
_SUSTAINED = 3
# The same, in units an hour, however idle it is. A pulse input takes up to 100 Hz.
_ANY_SITE = {Measure.HOURS: (2, 2), Measure.COUNTER: (360_000, 360_000)}
_ANY_SITE_ENERGY = (50, 5)
# How many steps on each side show what the site used next to a gap.
_BESIDE = 4


class Event(StrEnum):
    """What happened between two readings, where it was not plain measuring."""

    SPREAD = "no records, so the growth is spread evenly"
    POWER_CUT = "no records and next to no growth, so the hours stay empty"
    NOT_ENERGY = "the site could not have used this step, so it is left out"


class Note(NamedTuple):
    """An event, its times, and the growth of the total across it."""

    event: Event
    start: int
    end: int
    amount: float


@dataclass(frozen=True)
class Curve:
    """What had been used at each time, from zero, and what the total read then."""

    times: list[int]
    used: list[float]
    readings: list[float]
    notes: list[Note]

    def used_between(self, start: float, end: float) -> float:
        """Return what was used between two moments."""
        return self._at(self.used, end) - self._at(self.used, start)

    def reading_at(self, time: float) -> float:
        """Return what the total read at a moment."""
        return self._at(self.readings, time)

    def _at(self, values: list[float], time: float) -> float:
        index = bisect_right(self.times, time)
        if index in (0, len(values)):
            return values[-bool(index)] if values else 0
        before, after = self.times[index - 1 : index + 1]
        low, high = values[index - 1 : index + 1]
        return low + (high - low) * (time - before) / (after - before)


def energy_curve(
    logged: Readings, live: Readings, measure: Measure, pace_at: Callable[[int], float]
) -> Curve:
    """Return the use that a total shows. The pace is the seconds between records."""
    times, values = refined(without_glitches(logged), live)
    if not times:
        return Curve([], [], [], [])
    steps = _Steps(times, values, _ANY_SITE.get(measure, _ANY_SITE_ENERGY), pace_at)
    growths = list(steps.growths)
    notes = []
    for index in steps.doubtful():
        growths[index] = steps.believed_growth(index)
        if not growths[index] and steps.growths[index]:
            start, end = times[index : index + 2]
            notes.append(Note(Event.NOT_ENERGY, start, end, steps.growths[index]))
    used = [0.0, *accumulate(growths)]
    curve = Curve(list(times), used, list(values), notes)
    for index in steps.gaps():
        start, end = times[index : index + 2]
        if not steps.is_power_cut(index, growths):
            notes.append(Note(Event.SPREAD, start, end, growths[index]))
            continue
        # What little there is was used in the interval before the record.
        resumed = end - round(pace_at(end))
        notes.append(Note(Event.POWER_CUT, start, resumed, growths[index]))
        place = bisect_left(curve.times, resumed)
        curve.times.insert(place, resumed)
        for series in (curve.used, curve.readings):
            series.insert(place, series[place - 1])
    return curve


class _Steps:
    """The steps from each reading to the next."""

    def __init__(
        self,
        times: Sequence[int],
        values: Sequence[float],
        any_site: tuple[float, float],
        pace_at: Callable[[int], float],
    ) -> None:
        self._times = times
        self._values = values
        self._any_site = any_site
        self._pace_at = pace_at
        self.growths = [after - before for before, after in pairwise(values)]
        self._seconds = [after - before for before, after in pairwise(times)]

    def doubtful(self) -> Iterator[int]:
        """Yield the steps that fall, or that may be too large."""
        for start in range(0, len(self.growths), _BLOCK):
            block = range(start, min(start + _BLOCK, len(self.growths)))
            if found := self._beyond(block, 0):
                # The peak around each step is at least this, and is slow to find.
                rates = sorted(self._rates[block.start : block.stop], reverse=True)
                found = self._beyond(found, sum(rates[_PEAK_RANK : _PEAK_RANK + 1]))
            yield from found

    def believed_growth(self, index: int) -> float:
        """Return what was used in a step: its growth, all since a reset, or nothing."""
        growth, value = self.growths[index], self._values[index + 1]
        seconds = self._seconds[index] or self._pace_at(self._times[index])
        peak = self._peak(index)
        if growth < 0:
            # After a reset the total counts from zero. A small step back is no reset.
            is_reset = value < self._values[index] / 2
            return value if is_reset and value <= _SUSTAINED * peak * seconds else 0
        burst, sustained = self._limits(peak)
        most = burst * min(seconds, HOUR) + sustained * seconds
        return growth if growth <= most + 2 * resolution(value) else 0

    def gaps(self) -> list[int]:
        """Return the steps in which records are missing."""
        seconds = self._seconds
        return [
            index
            for index, (before, own, after) in enumerate(
                zip([*seconds[1:2], *seconds], seconds, [*seconds[1:], 0], strict=False)
            )
            if (own > 2 * before or own > 2 * after)
            and own > 2 * self._pace_at(self._times[index + 1])
        ]

    def is_power_cut(self, index: int, growths: Sequence[float]) -> bool:
        """Return whether a gap has no more growth than its two edges explain."""
        near = range(max(0, index - _BESIDE), min(index + _BESIDE + 1, len(growths)))
        rates = [
            growths[other] / self._seconds[other]
            for other in near
            if other != index and self._seconds[other]
        ] or [0]
        edges = 2 * self._pace_at(self._times[index + 1]) * max(rates)
        half_the_usual = self._seconds[index] * sum(rates) / len(rates) / 2
        step = resolution(self._values[index + 1]) if self._values[index + 1] else 0
        return growths[index] <= min(edges, half_the_usual) + step

    def _limits(self, peak: float) -> tuple[float, float]:
        """Return the highest rates that can be true for an hour, and for longer."""
        burst, sustained = (rate / HOUR for rate in self._any_site)
        return max(burst, _BURST * peak), max(sustained, _SUSTAINED * peak)

    def _beyond(self, indices: Sequence[int], peak: float) -> list[int]:
        growths, seconds = self.growths, self._seconds
        burst, sustained = self._limits(peak)
        return [
            i
            for i in indices
            if not 0
            <= growths[i]
            <= seconds[i] * (burst if seconds[i] <= HOUR else sustained)
        ]

    @cached_property
    def _rates(self) -> list[float]:
        # Less one step of the stored value, which makes a slow total leap.
        return [
            max(0, growth - resolution(value)) / seconds if seconds else 0
            for growth, seconds, value in zip(
                self.growths, self._seconds, self._values, strict=False
            )
        ]

    def _peak(self, index: int) -> float:
        rates = self._rates[max(0, index - _PEAK_REACH) : index]
        rates += self._rates[index + 1 : index + _PEAK_REACH]
        return nlargest(min(_PEAK_RANK, 1 + len(rates) // 2), rates or [0])[-1]
