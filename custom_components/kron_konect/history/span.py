"""Ranges and units of time. Times are seconds since 1970, in UTC."""

from dataclasses import dataclass

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR
YEAR = 366 * DAY
# Whole hours before and after any time that a record can have.
DAWN = 0
DUSK = 400 * YEAR


@dataclass(frozen=True)
class Span:
    """From one moment up to, and not including, another."""

    start: float = float("-inf")
    end: float = float("inf")

    def __contains__(self, time: float) -> bool:
        """Return whether a moment lies within."""
        return self.start <= time < self.end

    def overlap(self, start: float, end: float) -> float:
        """Return how many seconds it shares with another range."""
        return max(0, min(end, self.end) - max(start, self.start))


def hour_of(time: float) -> int:
    """Return the start of the hour in which a moment lies."""
    return int(time // HOUR * HOUR)
