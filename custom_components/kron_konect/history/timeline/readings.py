"""Cleans the logged readings of a total, and sharpens them with live ones."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ...device.records import resolution
from ..span import HOUR

# More zeros in a row than this are a reset, whatever follows.
_LONGEST_DIP = 400
# Between live readings further apart than this, the records say more.
_LIVE_REACH = 2 * HOUR


class Readings(NamedTuple):
    """Values of one quantity, and their times, which never run backwards."""

    times: Sequence[int]
    values: Sequence[float]


def without_glitches(readings: Readings) -> Readings:
    """Drop the zeros, and the lone readings, after which a total goes on as before."""
    if all(before <= after for before, after in pairwise(readings.values)):
        return readings
    times, values = _without(readings, _dips(readings.values))
    lone = {
        index
        for index in range(1, len(values) - 1)
        if values[index - 1] <= values[index + 1]
        and not values[index - 1] <= values[index] <= values[index + 1]
    }
    return _without(Readings(times, values), lone)


def _dips(values: Sequence[float]) -> set[int]:
    dips, start = set[int](), 0
    for is_zero, group in groupby(values, lambda value: not value):
        stop = start + len(list(group))
        if (
            is_zero
            and 0 < start < stop < len(values)
            and stop - start <= _LONGEST_DIP
            and values[start - 1] <= values[stop]
        ):
            dips.update(range(start, stop))
        start = stop
    return dips


def _without(readings: Readings, indices: set[int]) -> Readings:
    kept = [index for index in range(len(readings.times)) if index not in indices]
    times, values = readings
    return Readings([times[i] for i in kept], [values[i] for i in kept])


def refined(logged: Readings, live: Readings) -> Readings:
    """Add the live readings that agree with the records around them.

    A record has 24 bits, and a live reading all 32. So between two live readings a
    record counts only as far as it departs from the straight line by more than a step.
    """
    believed = [
        (time, value)
        for time, value in zip(*live, strict=True)
        if _agrees(logged, time, value)
    ]
    if not believed:
        return logged
    done = bisect_left(logged.times, believed[0][0])
    times, values = list(logged.times[:done]), list(logged.values[:done])
    for (start, low), (end, high) in pairwise([*believed, (logged.times[-1] + 1, -1)]):
        first, stop = bisect_right(logged.times, start), bisect_left(logged.times, end)
        between, stored = logged.times[first:stop], logged.values[first:stop]
        step = resolution(low)
        if end - start <= _LIVE_REACH and low <= high:
            rate = (high - low) / (end - start)
            stored = [
                min(max(low + rate * (time - start), value - step / 2), value + step)
                for time, value in zip(between, stored, strict=True)
            ]
        times += [start, *between]
        values += [low, *stored]
    return Readings(times, _without_steps_back(values))


def _agrees(logged: Readings, time: int, value: float) -> bool:
    before = bisect_right(logged.times, time) - 1
    after = bisect_left(logged.times, time)
    if before < 0 or after == len(logged.times):
        return False
    low, high = logged.values[before], logged.values[after]
    step = resolution(high) if high else 0
    return low - step <= value <= high + step


def _without_steps_back(values: list[float]) -> list[float]:
    """Lift the records that are below a live reading only for their lost bits."""
    for index in range(1, len(values)):
        if (before := values[index - 1]) > values[index] >= before - resolution(before):
            values[index] = before
    return values
