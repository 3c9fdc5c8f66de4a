"""Tells from the energy totals whether a meter was off, or only did not log.

A site takes 1 kW, and logs each quarter of an hour. From 14:00 to 16:15 there is no
record, and the total grows by 0.3 kWh. The two quarters at the edges can hold that
much, while a stopped logger would have left 2.25 kWh: the total stood.
"""

from collections.abc import Callable
from enum import Enum, auto
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ..device.records import resolution
from ..timeline.readings import LIVE_STEP, Readings
from ..timeline.span import DAY, HOUR
from .watches import Watch

# The kWh imported plus those exported, in the records between two times.
type Totals = Callable[[float, float], Readings]

# So many steps on each side show what the site was using, and at least an hour's.
_BESIDE = 4
# They are looked for so many times as far, since other cuts may lie in between.
_REACH = 12
# How far the load may pass the lowest and the highest that were seen beside a gap.
_LEEWAY = 1.25


class Motion(Enum):
    """What the totals did."""

    STOOD = auto()
    RAN = auto()
    UNCLEAR = auto()


class Flow(NamedTuple):
    """The kWh from one reading to another, and the kW to expect meanwhile."""

    seconds: float
    grown: float
    # By how much the readings' lost bits can make that wrong.
    step: float
    slow: float
    fast: float

    @property
    def least_off(self) -> float:
        """Return for how long the power was off, if the load was never lighter."""
        if not self.slow or self.grown < -self.step:
            return 0
        return max(0, self.seconds - HOUR * (self.grown + self.step) / self.slow)

    def exceeds(self, edges: float) -> bool:
        """Return whether it grew by more than so many seconds of power can explain."""
        return self.grown > self.fast * edges / HOUR + self.step

    def motion(self, edges: float) -> Motion:
        """Judge it, given the seconds of it in which there may have been power."""
        if not self.exceeds(edges):
            return Motion.STOOD if self.least_off else Motion.UNCLEAR
        return Motion.UNCLEAR if self.least_off > self.seconds / 2 else Motion.RAN


def logged_flow(
    totals: Totals, start: float, end: float, pace: float, *, may_idle: bool = False
) -> Flow | None:
    """Return the flow between two records, if they hold a total.

    An idle site proves nothing by using nothing, so it must be at work on both sides,
    unless it may idle on one. Nor may it idle in these hours on the days beside them.
    """
    count = max(_BESIDE, round(HOUR / pace))
    reach = _REACH * count * pace
    times, values = totals(start - reach, end + reach)
    seconds, growths = np.diff(times), np.diff(values)
    first, last = times.searchsorted((start - pace / 4, end - pace / 4))
    if last == len(times) or max(times[first] - start, times[last] - end) > pace / 4:
        return None
    plain = np.flatnonzero((abs(seconds - pace) < pace / 4) & (growths >= 0))
    sides = [
        (HOUR * growths[side] / seconds[side]).tolist()
        for side in (plain[plain < first][-count:], plain[plain >= last][:count])
        if side.size
    ]
    if not (powers := [power for side in sides for power in side]):
        return None
    slow = max(min(powers) / _LEEWAY, fmean(powers) / 2)
    is_busy = (may_idle or all(map(any, sides))) and not _idles_daily(
        totals, start + pace, end - pace, pace
    )
    return Flow(
        end - start,
        float(values[last] - values[first]),
        resolution(values[last]),
        slow if is_busy else 0,
        _LEEWAY * fmean(map(max, sides)),
    )


def _idles_daily(totals: Totals, start: float, end: float, pace: float) -> bool:
    """Return whether the total stood in some hours of the day before and the day after.

    The import does so while a solar site exports.
    """
    if not HOUR <= end - start < DAY:
        return False
    days = (totals(start + shift, end + shift).values for shift in (-DAY, DAY))
    logged = [values for values in days if len(values) >= max(2, (end - start) // pace)]
    return bool(logged) and all(values[0] == values[-1] for values in logged)


def polled_flow(older: Watch, newer: Watch) -> Flow | None:
    """Return the flow from the end of one watch to the start of another."""
    before, after = older.last_total, newer.first_total
    if before is None or after is None:
        return None
    powers = older.last_power or 0, newer.first_power or 0
    return Flow(
        newer.start - older.end,
        after - before,
        resolution(after) * LIVE_STEP,
        min(powers) / _LEEWAY,
        max(powers) * _LEEWAY,
    )


def has_grown(totals: Totals, start: float, end: float) -> bool:
    """Return whether energy was counted from one record to another."""
    values = totals(start, end + 1).values
    return bool(values.size and values[-1] - values[0] > resolution(values[-1]))
