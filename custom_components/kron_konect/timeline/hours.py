"""Sums readings up by the hour."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .energy import Curve, Event
from .readings import Readings
from .span import HOUR, hour_of, whole_steps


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
    """Yield the hours of a range that a curve covers, but for those without power."""
    if len(curve.times) < 2:
        return
    dark = [
        whole_steps(note.start, note.end, HOUR)
        for note in curve.notes
        if note.event is Event.POWER_CUT
    ]
    first, stop = max(start, hour_of(curve.times[0])), min(end, curve.times[-1])
    for hour in range(first, stop, HOUR):
        if not any(hour in cut for cut in dark):
            used = round(curve.used_between(hour, hour + HOUR), 9)
            yield Hour(hour, used, reading=round(curve.reading_at(hour + HOUR), 9))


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


def curve_of(hours: Iterable[Hour]) -> Curve:
    """Return the use of hours of which only the amounts are known, spread evenly."""
    times, used = list[int](), list[float]()
    for hour in hours:
        before = used[-1] if used else 0
        times += hour.start, hour.start + HOUR
        used += before, before + hour.amount
    return Curve(times, used, used)
