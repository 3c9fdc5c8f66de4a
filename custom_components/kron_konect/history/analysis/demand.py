"""Finds the highest mean power that the records of an energy total can show."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...device.records import resolution
from ..span import HOUR, MINUTE, Span, whole_steps
from ..timeline.energy import Curve, Event
from ..timeline.readings import Times

# Distributors bill the highest mean of a quarter of an hour. The longer times are for
# records that are too far apart, or too coarse, to show that.
_LENGTHS = (15 * MINUTE, HOUR, 3 * HOUR, 12 * HOUR)
# The share of a demand that the total's steps may account for.
_MOST_DOUBT = 0.25


class Demand(NamedTuple):
    """A mean power in kW, its time, and how far the total's steps can put it off."""

    power: float
    start: int
    seconds: int
    tolerance: float
    # The seconds between the records there.
    pace: float

    @property
    def is_sound(self) -> bool:
        """Return whether the records are close and fine enough to show it."""
        is_fine = not self.power or self.tolerance <= _MOST_DOUBT * self.power
        return is_fine and round(self.pace / MINUTE) * MINUTE <= self.seconds


@dataclass
class Demands:
    """The highest demand so far in a range, for each length of time."""

    span: Span
    _highest: dict[int, Demand] = field(default_factory=dict)

    def best(self) -> Demand | None:
        """Return that of the shortest time which the records can show."""
        found = (self._highest[seconds] for seconds in sorted(self._highest))
        return next((one for one in found if one.is_sound), None)

    def add(self, curve: Curve, within: Span, pace_at: Callable[[int], float]) -> None:
        """Look at the times that begin in the next part of the range."""
        if len(curve.times) < 2:
            return
        times, used = np.array(curve.times), np.array(curve.used)
        first = max(self.span.start, within.start, curve.times[0])
        last = min(self.span.end, curve.times[-1])
        for seconds in _LENGTHS:
            steps = whole_steps(first, min(last, within.end + seconds - 1), seconds)
            starts = _measured(steps, curve)
            if not starts.size:
                continue
            before, after = np.interp([starts, starts + seconds], times, used)
            powers = ((after - before) * HOUR / seconds).round(9)
            power, start = float(powers.max()), int(starts[powers.argmax()])
            if seconds not in self._highest or power > self._highest[seconds].power:
                reading = curve.reading_at(start + seconds)
                tolerance = resolution(reading) * HOUR / seconds if reading else 0
                demand = Demand(power, start, seconds, tolerance, pace_at(start))
                self._highest[seconds] = demand


def _measured(steps: range, curve: Curve) -> Times:
    """Leave out the steps that touch an estimate which is longer than they are."""
    starts = np.arange(steps.start, steps.stop, steps.step)
    for event, start, end, _ in curve.notes:
        if event is Event.SPREAD and end - start > steps.step:
            starts = starts[(starts + steps.step <= start) | (starts >= end)]
    return starts
