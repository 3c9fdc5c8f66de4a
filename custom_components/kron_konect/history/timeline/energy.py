"""Turns the readings of a total into what was really used, and when.

Each judgement looks at no more than CONTEXT readings on either side. So any part of
the log can be worked out alone, with the same result as the whole would give.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ...device.quantities import Measure
from ...device.records import Floats, resolution, resolutions
from ..span import HOUR
from .readings import Readings, refined, without_glitches

# Over a day, at the shortest interval.
CONTEXT = 1500
# The peak rate around a step is the fifth highest, so that other leaps do not count.
_PEAK_RANK = 5
# The rest of the context is for the glitches among these.
_PEAK_REACH = 1000
_BLOCK = 200
# A high total moves in steps too coarse to show a rate, except over so many readings.
_STRIDE = 100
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
    readings = refined(without_glitches(logged), live)
    times, values = readings.times.tolist(), readings.values.tolist()
    if len(times) < 2:
        return Curve(times, [0.0] * len(times), values, [])
    steps = _Steps(readings, _ANY_SITE.get(measure, _ANY_SITE_ENERGY), pace_at)
    growths = steps.believed_growths()
    notes = [
        Note(Event.NOT_ENERGY, times[i], times[i + 1], values[i + 1] - values[i])
        for i in np.flatnonzero((growths == 0) & (steps.growths != 0))
    ]
    curve = Curve(times.copy(), [0.0, *growths.cumsum().tolist()], values, notes)
    for index in steps.gaps():
        start, end, growth = times[index], times[index + 1], float(growths[index])
        if not steps.is_power_cut(index, growths):
            notes.append(Note(Event.SPREAD, start, end, growth))
            continue
        # What little there is was used in the interval before the record.
        resumed = end - round(pace_at(end))
        notes.append(Note(Event.POWER_CUT, start, resumed, growth))
        place = bisect_left(curve.times, resumed)
        curve.times.insert(place, resumed)
        for series in (curve.used, curve.readings):
            series.insert(place, series[place - 1])
    return curve


class _Steps:
    """The steps from each reading to the next."""

    def __init__(
        self,
        readings: Readings,
        any_site: tuple[float, float],
        pace_at: Callable[[int], float],
    ) -> None:
        self._times, self._values = readings
        self._any_site = any_site
        self._pace_at = pace_at
        self.growths = np.diff(self._values)
        self._seconds = np.diff(self._times)

    def believed_growths(self) -> Floats:
        """Return what was used in each step: its growth, all since a reset, or 0."""
        seconds = self._seconds.astype(np.float64)
        for index in np.flatnonzero(seconds == 0):
            seconds[index] = self._pace_at(int(self._times[index]))
        # Less one step of the stored value, which makes a slow total leap.
        sure = (self.growths - resolutions(self._values[:-1])).clip(min=0)
        rates = np.where(self._seconds, sure / seconds, 0)
        # A step's own peak is slow to find, so only where it can change the answer.
        peaks = _least_peaks(rates)
        depends = self._believed(seconds, peaks) != self._believed(seconds, np.inf)
        for index in np.flatnonzero(depends):
            peaks[index] = self._peak_around(int(index), rates)
        return self._believed(seconds, peaks)

    def gaps(self) -> list[int]:
        """Return the steps in which records are missing."""
        seconds = self._seconds
        shorter = np.minimum(
            np.append(seconds[1:], 0), np.append(seconds[0], seconds[:-1])
        )
        return [
            index
            for index in np.flatnonzero(seconds > 2 * shorter).tolist()
            if seconds[index] > 2 * self._pace_at(int(self._times[index + 1]))
        ]

    def is_power_cut(self, index: int, growths: Floats) -> bool:
        """Return whether a gap has no more growth than its two edges explain."""
        near = range(max(0, index - _BESIDE), min(index + _BESIDE + 1, len(growths)))
        rates = [
            growths[other] / self._seconds[other]
            for other in near
            if other != index and self._seconds[other]
        ] or [0]
        edges = 2 * self._pace_at(int(self._times[index + 1])) * max(rates)
        half_the_usual = self._seconds[index] * sum(rates) / len(rates) / 2
        step = resolution(self._values[index + 1]) if self._values[index + 1] else 0
        return bool(growths[index] <= min(edges, half_the_usual) + step)

    def _believed(self, seconds: Floats, peaks: Floats | float) -> Floats:
        """Return what was used in each step, given the peak rates around them."""
        before, after = self._values[:-1], self._values[1:]
        burst = np.maximum(self._any_site[0] / HOUR, _BURST * peaks)
        sustained = np.maximum(self._any_site[1] / HOUR, _SUSTAINED * peaks)
        most = burst * seconds.clip(max=HOUR) + sustained * seconds
        is_use = (self.growths >= 0) & (self.growths <= most + 2 * resolutions(after))
        # After a reset the total counts from zero. A small step back is no reset.
        is_reset = (after < before / 2) & (after <= _SUSTAINED * peaks * seconds)
        return np.select([is_use, is_reset], [self.growths, after], 0)

    def _peak_around(self, index: int, rates: Floats) -> float:
        before = slice(max(0, index - _PEAK_REACH), index)
        after = slice(index + 1, index + _PEAK_REACH)
        others = np.append(rates[before], rates[after])
        means = np.append(self._mean_rates(before), self._mean_rates(after))
        rank = min(_PEAK_RANK, 1 + len(others) // 2)
        return max(_highest(others, rank), _highest(means, _PEAK_RANK))

    def _mean_rates(self, within: slice) -> Floats:
        times, values = self._times[within][::_STRIDE], self._values[within][::_STRIDE]
        return np.asarray(np.diff(values) / np.diff(times).clip(min=1))


def _highest(rates: Floats, rank: int) -> float:
    return float(np.partition(rates, -rank)[-rank]) if len(rates) >= rank else 0


def _least_peaks(rates: Floats) -> Floats:
    """Return for each step a rate that the peak around it is not below."""
    blocks = np.pad(rates, (0, -len(rates) % _BLOCK)).reshape(-1, _BLOCK)
    # One rank further down, since a step's own rate does not count.
    return np.sort(blocks)[:, -_PEAK_RANK - 1].repeat(_BLOCK)[: len(rates)]
