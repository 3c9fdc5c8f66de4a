"""Cleans the logged readings of a total, and sharpens them with live ones."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...device.records import Floats, resolution, resolutions
from ..span import HOUR

# More zeros in a row than this are a reset, whatever follows.
_LONGEST_DIP = 400
# Between live readings further apart than this, the records say more.
_LIVE_REACH = 2 * HOUR

type Times = NDArray[np.int64]


class Readings(NamedTuple):
    """Values of one quantity, and their times, which never run backwards."""

    times: Times
    values: Floats

    def only(self, kept: NDArray[np.bool]) -> Readings:
        """Return the readings that are marked."""
        return Readings(self.times[kept], self.values[kept])


def without_glitches(readings: Readings) -> Readings:
    """Drop the zeros, and the lone readings, after which a total goes on as before."""
    readings = readings.only(~_in_dip(readings.values))
    return readings.only(~_is_lone(readings.values))


def _in_dip(values: Floats) -> NDArray[np.bool]:
    in_dip = np.zeros(len(values), np.bool)
    (others,) = values.nonzero()
    for index in np.flatnonzero(np.diff(others) > 1):
        before, after = others[index : index + 2]
        if after - before - 1 <= _LONGEST_DIP and values[before] <= values[after]:
            in_dip[before + 1 : after] = True
    return in_dip


def _is_lone(values: Floats) -> NDArray[np.bool]:
    is_lone = np.zeros(len(values), np.bool)
    before, own, after = values[:-2], values[1:-1], values[2:]
    is_lone[1:-1] = (before <= after) & ((own < before) | (own > after))
    return is_lone


def refined(logged: Readings, live: Readings) -> Readings:
    """Add the live readings that agree with the records around them.

    A record has 24 bits, and a live reading all 32. So between two live readings a
    record counts only as far as it departs from the straight line by more than a step.
    """
    if not logged.times.size or not (live := _agreeing(live, logged)).times.size:
        return logged
    times, values = logged.only(~np.isin(logged.times, live.times))
    # For each record, the live reading before it. There may be none: -1.
    before = live.times.searchsorted(times) - 1
    is_joined = (np.diff(live.times) <= _LIVE_REACH) & (np.diff(live.values) >= 0)
    step = resolutions(live.values)[before]
    on_line = np.interp(times, *live).clip(values - step / 2, values + step)
    values = np.where(np.append(is_joined, False)[before], on_line, values)
    places = times.searchsorted(live.times)
    return Readings(
        np.insert(times, places, live.times),
        _without_steps_back(np.insert(values, places, live.values)),
    )


def _agreeing(live: Readings, logged: Readings) -> Readings:
    live = live.only((logged.times[0] <= live.times) & (live.times <= logged.times[-1]))
    low = logged.values[logged.times.searchsorted(live.times, "right") - 1]
    high = logged.values[logged.times.searchsorted(live.times)]
    step = np.where(high, resolutions(high), 0)
    return live.only((low - step <= live.values) & (live.values <= high + step))


def _without_steps_back(values: Floats) -> Floats:
    """Lift the records that are below a live reading only for their lost bits."""
    for top in np.flatnonzero(np.diff(values) < 0):
        high, index = values[top], top + 1
        while index < len(values) and high > values[index] >= high - resolution(high):
            values[index] = high
            index += 1
    return values
