"""Finds the highest demand: the meter's own, or else what its total can show."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..device._evidence import Flags
from ..device.records import Floats, resolution, resolutions
from ..timeline.energy import Curve, Event
from ..timeline.excerpt import Excerpt
from ..timeline.readings import LIVE_STEP, Readings, Times
from ..timeline.span import DAY, HOUR, MINUTE, QUARTER, Span, whole_steps

DEMAND = "active_demand"
# Distributors bill the highest mean of a quarter of an hour. The longer times are for
# records that are too far apart, or too coarse, to show that.
_LENGTHS = (QUARTER, HOUR, 3 * HOUR, 12 * HOUR)
# The share of a demand that the total's steps may account for.
_MOST_DOUBT = 0.25
# The factor by which the meter's demand and its total may differ, and still agree.
_AGREEMENT = 1.1
# With steps of less than this share of it, a total tells the highest quarter apart.
_FINE = 0.01


class Demand(NamedTuple):
    """A mean power in kW, its time, and how far its last digit can put it off."""

    power: float
    start: int
    seconds: int
    tolerance: float
    # The seconds between the readings there.
    pace: float
    is_meters_own: bool = False

    @property
    def least(self) -> float:
        """Return what the power surely was."""
        return self.power - self.tolerance

    @property
    def is_sound(self) -> bool:
        """Return whether the readings are close and fine enough to show it."""
        is_fine = not self.power or self.tolerance <= _MOST_DOUBT * self.power
        return is_fine and round(self.pace / MINUTE) * MINUTE <= self.seconds


@dataclass
class Demands:
    """The highest demands so far in a range."""

    span: Span
    # Which times count, by their starts.
    counts: Callable[[Times], Flags] = lambda starts: np.full(len(starts), True)
    _own: Demand | None = None
    # Of the totals, by the length of time.
    _highest: dict[int, Demand] = field(default_factory=dict)
    # The most that the totals show, less what may be no disagreement with the meter.
    _to_beat: float = 0

    def best(self) -> Demand | None:
        """Return the meter's own, or that of the shortest time that totals show."""
        if self._own and self._own.power >= self._to_beat:
            return self._own
        return self._of_totals()

    def busiest(self) -> Demand | None:
        """Return the highest quarter, timed by the totals if they can.

        The meter shows its own some time after the quarter that it is of.
        """
        found = self._of_totals()
        if found and found.seconds == QUARTER and found.tolerance < _FINE * found.power:
            return found
        return self.best()

    def _of_totals(self) -> Demand | None:
        found = [self._highest[seconds] for seconds in sorted(self._highest)]
        for index, one in enumerate(found):
            # A time with live totals is no answer if a longer one was surely higher.
            most = one.power + one.tolerance
            if one.is_sound and all(most >= other.least for other in found[index:]):
                return one
        return None

    def add(self, excerpt: Excerpt) -> None:
        """Look at the times that begin in the next part of the range."""
        curve, logged, within = excerpt.curve, excerpt.demands, excerpt.window
        if logged is None:
            return
        if not curve.times.size:
            self._add_own(logged, np.inf, within)
            return
        # The meter may show a quarter's mean all through the next.
        quarters = (_means(curve, logged.times - n * QUARTER, QUARTER) for n in (1, 2))
        most = np.maximum(*(mean + tolerance for mean, tolerance, _ in quarters))
        self._add_own(logged, _AGREEMENT * most, within)
        first = max(self.span.start, within.start, curve.times[0])
        last = min(self.span.end, curve.times[-1])
        for seconds in _LENGTHS:
            steps = whole_steps(first, min(last, within.end + seconds - 1), seconds)
            starts = _measured(steps, curve)
            if not (starts := starts[self.counts(starts)]).size:
                continue
            powers, tolerances, is_live = _means(curve, starts, seconds)
            least = powers - tolerances
            is_logged = _has_any(logged.times, starts + 1, starts + seconds)
            to_beat = np.where(is_logged, least / _AGREEMENT, least).max()
            self._to_beat = max(self._to_beat, float(to_beat))
            at = int(least.argmax())
            if seconds not in self._highest or least[at] > self._highest[seconds].least:
                start = int(starts[at])
                pace = QUARTER if is_live[at] else excerpt.pace_at(start)
                self._highest[seconds] = Demand(
                    float(powers[at]), start, seconds, float(tolerances[at]), pace
                )

    def _add_own(self, logged: Readings, most: Floats | float, within: Span) -> None:
        starts, powers = logged.times - QUARTER, logged.values
        first = max(self.span.start, within.start)
        counts = (first <= starts) & (starts < within.end) & self.counts(starts)
        counts &= (logged.times <= self.span.end) & (powers <= most)
        if counts.any():
            at = int(np.where(counts, powers, -np.inf).argmax())
            power = round(float(powers[at]), 2)
            if not self._own or power > self._own.power:
                step = resolution(power) if power else 0
                self._own = Demand(power, int(starts[at]), QUARTER, step, QUARTER, True)


def demand_during(other: Demand, excerpt: Excerpt) -> Demand:
    """Return a total's mean power at the time of another's demand."""
    curve, start, seconds = excerpt.curve, other.start, other.seconds
    (power,), (tolerance,), (is_live,) = _means(curve, np.array([start]), seconds)
    is_in_gap = not _measured(range(start, start + 1, seconds), curve).size
    pace = DAY if is_in_gap else QUARTER if is_live else excerpt.pace_at(start)
    return Demand(float(power), start, seconds, float(tolerance), pace)


def _means(curve: Curve, starts: Times, seconds: int) -> tuple[Floats, Floats, Flags]:
    """Return the mean powers, their tolerances, and which are from live totals."""
    ends, rate = np.array([starts, starts + seconds]), HOUR / seconds
    before, after = np.interp(ends, curve.times, curve.used)
    readings = np.interp(ends[1], curve.times, curve.readings)
    is_live = _has_any(curve.live_times, ends - MINUTE, ends + MINUTE).all(axis=0)
    steps = np.where(readings, resolutions(readings), 0)
    steps[is_live] *= LIVE_STEP
    return ((after - before) * rate).round(9), steps * rate, np.asarray(is_live)


def _has_any(times: Times, starts: Times, ends: Times) -> Flags:
    """Return whether any of the times lies in each range, both its ends included."""
    return np.asarray(times.searchsorted(ends, "right") > times.searchsorted(starts))


def _measured(steps: range, curve: Curve) -> Times:
    """Leave out the steps that touch an estimate which is longer than they are."""
    starts = np.arange(steps.start, steps.stop, steps.step)
    for event, start, end, *_ in curve.notes:
        if event is Event.SPREAD and end - start > steps.step:
            starts = starts[(starts + steps.step <= start) | (starts >= end)]
    return starts
