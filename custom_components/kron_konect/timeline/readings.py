"""The readings of a quantity, and how live totals sharpen the logged ones."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..device._evidence import taken_back
from ..device.records import Floats, resolutions
from .span import HOUR

# Between live readings further apart than this, the records say more.
_LIVE_REACH = 2 * HOUR
# A live total has eight bits more than a record, so its step is this share of that.
LIVE_STEP = 2**-8

type Times = NDArray[np.int64]


class Readings(NamedTuple):
    """Values of one quantity, and their times, which never run backwards."""

    times: Times
    values: Floats

    @classmethod
    def of(cls, pairs: list[tuple[int, float]]) -> Self:
        """Return the readings of some times with their values."""
        times = np.array([time for time, _ in pairs], np.int64)
        return cls(times, np.array([value for _, value in pairs], np.float64))

    def only(self, kept: NDArray[np.bool] | slice) -> Readings:
        """Return the readings that are marked."""
        return Readings(self.times[kept], self.values[kept])

    def without_glitches(self) -> Readings:
        """Return a total's readings, less those that the next ones take back."""
        return self.only(~taken_back(self.values))

    def agreeing_with(self, logged: Readings) -> Readings:
        """Return those of these live readings that lie between the records around."""
        live = self.only(
            (logged.times[0] <= self.times) & (self.times <= logged.times[-1])
        )
        low = logged.values[logged.times.searchsorted(live.times, "right") - 1]
        high = logged.values[logged.times.searchsorted(live.times)]
        step = np.where(high, resolutions(high), 0)
        return live.only((low - step <= live.values) & (live.values <= high + step))


NO_READINGS = Readings.of([])


def refined(logged: Readings, live: Readings) -> Readings:
    """Merge records that never fall with the live readings that agree with them.

    A record has 24 bits, and a live reading all 32. So between two live readings a
    record counts only as far as it departs from the straight line by more than a step.
    """
    if not live.times.size:
        return logged
    times, values = logged.only(~np.isin(logged.times, live.times))
    # For each record, the live reading before it. There may be none: -1.
    before = live.times.searchsorted(times) - 1
    is_joined = np.diff(live.times) <= _LIVE_REACH
    step = resolutions(live.values)[before]
    on_line = np.interp(times, *live).clip(values - step / 2, values + step)
    values = np.where(np.append(is_joined, False)[before], on_line, values)
    places = times.searchsorted(live.times)
    return Readings(
        np.insert(times, places, live.times),
        # This lifts the records that are below a live reading only for their lost bits.
        np.maximum.accumulate(np.insert(values, places, live.values)),
    )
