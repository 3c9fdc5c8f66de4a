"""Sums readings up by the hour."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .energy import Curve, Event
from .readings import Readings
from .span import HOUR, hour_of


class Hour(NamedTuple):
    """One row of a statistic."""

    start: int
    # What a total grew by, or the mean of any other quantity.
    amount: float
    low: float | None = None
    high: float | None = None
    # What a total read at the end.
    reading: float | None = None


def total_hours(curve: Curve, start: int, end: int) -> Iterator[Hour]:
    """Yield the hours of a range that a curve covers, but for the unmeasured."""
    if not curve.times.size:
        return
    first, stop = max(start, hour_of(curve.times[0])), min(end, curve.times[-1])
    starts = np.arange(first, stop, HOUR).astype(np.int64)
    for note in curve.notes:
        if note.event in (Event.POWER_CUT, Event.UNMETERED):
            starts = starts[(starts < note.start) | (starts + HOUR > note.end)]
    before, after = np.interp([starts, starts + HOUR], curve.times, curve.used)
    readings = np.interp(starts + HOUR, curve.times, curve.readings)
    columns = starts, (after - before).round(9), readings.round(9)
    for hour, used, reading in zip(*(one.tolist() for one in columns), strict=True):
        yield Hour(hour, used, reading=reading)


def mean_hours(readings: Readings, start: int, end: int) -> Iterator[Hour]:
    """Yield the hours of a range that have any reading."""
    times, values = readings.times.tolist(), readings.values.tolist()
    first, stop = bisect_left(times, start), bisect_left(times, end)
    while first < stop:
        hour = hour_of(times[first])
        following = bisect_left(times, hour + HOUR, first)
        own = values[first:following]
        yield Hour(hour, sum(own) / len(own), min(own), max(own))
        first = following


def curve_of(hours: Sequence[Hour]) -> Curve:
    """Return the use of hours of which only the amounts are known, spread evenly."""
    times = np.array([(hour.start, hour.start + HOUR) for hour in hours], np.float64)
    used = np.cumsum([(0, hour.amount) for hour in hours], dtype=np.float64)
    return Curve(times.ravel(), used, used)
