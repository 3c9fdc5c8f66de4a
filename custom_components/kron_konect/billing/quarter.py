"""Foresees the demand of the quarter of an hour that is under way."""

from ..timeline.span import QUARTER


class QuarterForecast:
    """The mean power of this quarter, if the present power goes on to its end.

    After 5 minutes at 60 kW, a load of 120 kW ends the quarter at 100 kW.
    """

    def __init__(self) -> None:
        """Start with no reading."""
        self._last: tuple[float, float] | None = None
        # In kW times seconds, since the quarter began.
        self._used = 0.0

    def update(self, time: float, kilowatts: float) -> float:
        """Take a reading, and return the forecast. Exported power is no demand."""
        start, power = time - time % QUARTER, max(0, kilowatts)
        # What was not seen of the quarter is taken to have been as now.
        since, before = self._last or (start, power)
        if not start <= since <= time or not self._last:
            since, self._used = start, 0
        self._used += (time - since) * (before + power) / 2
        self._last = time, power
        return (self._used + power * (start + QUARTER - time)) / QUARTER

    def forget(self) -> None:
        """Note a break in the readings."""
        self._last = None
