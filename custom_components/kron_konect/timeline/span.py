"""Ranges and units of time. Times are seconds since 1970, in UTC."""

from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from math import ceil
from typing import Protocol

MINUTE = 60
HOUR = 60 * MINUTE
QUARTER = 15 * MINUTE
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


class Lasting(Protocol):
    """Anything that lasts from one moment to another."""

    @property
    def start(self) -> float:
        """Return when it begins."""

    @property
    def end(self) -> float:
        """Return when it is over."""


def overlap(one: Lasting, other: Lasting) -> bool:
    """Return whether each begins before the other is over."""
    return one.start < other.end and other.start < one.end


def hour_of(time: float) -> int:
    """Return the start of the hour in which a moment lies."""
    return int(time // HOUR * HOUR)


def next_hour(time: float) -> int:
    """Return the first start of an hour that is not before a moment."""
    return ceil(time / HOUR) * HOUR


def whole_steps(start: float, end: float, step: int) -> range:
    """Return the start of each whole step of the clock that lies within a range."""
    return range(ceil(start / step) * step, int(end) - step + 1, step)


def iso_time(time: float, zone: tzinfo = UTC) -> str:
    """Return a moment as text, with its offset."""
    return datetime.fromtimestamp(time, zone).isoformat()
