"""Billing cycles. One runs from the day after a reading through the day of the next."""

from calendar import monthrange
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import count
from typing import NamedTuple

from ..timeline.span import Span

_DAY = timedelta(days=1)
# A reading this near the usual day is that month's.
_LEEWAY = 15 * _DAY
# As a reading day, the last of any month.
_MONTHS_END = 31


class Cycle(NamedTuple):
    """The two dates that a bill prints."""

    previous_reading: date
    reading: date

    @property
    def days(self) -> list[date]:
        """Return the days that are billed."""
        length = (self.reading - self.previous_reading).days
        return [self.previous_reading + n * _DAY for n in range(1, length + 1)]

    def span(self, zone: tzinfo) -> Span:
        """Return its times."""
        return Span(
            *(datetime.combine(d + _DAY, time(), zone).timestamp() for d in self)
        )

    def overlaps(self, other: Cycle) -> bool:
        """Return whether two cycles share a day."""
        return (
            self.previous_reading < other.reading
            and other.previous_reading < self.reading
        )


class Calendar:
    """When a meter is read: on the closed bills' days, and else on the usual one."""

    def __init__(self, reading_day: int | None, closed: Sequence[Cycle]) -> None:
        """Take the closed cycles, oldest first. The last stands in for a usual day."""
        self._closed = closed
        self._day = reading_day or (
            _day_of(closed[-1].reading) if closed else _MONTHS_END
        )

    def ending(self, reading: date) -> Cycle:
        """Return the cycle that ends with a reading."""
        if own := next((one for one in self._closed if one.reading == reading), None):
            return own
        usual = self._usual(reading - _LEEWAY, -1)
        near = [
            c.reading for c in self._closed if usual - _LEEWAY <= c.reading < reading
        ]
        return Cycle(max(near, default=usual), reading)

    def following(self, previous_reading: date) -> Cycle:
        """Return the cycle that follows a reading."""
        own = (one for one in self._closed if one.previous_reading == previous_reading)
        usual = self._usual(previous_reading + _LEEWAY, 1)
        return next(own, Cycle(previous_reading, usual))

    def running(self, today: date) -> Cycle:
        """Return the cycle that is under way, which is after all that are closed."""
        reading = self._usual(today, 1)
        if self._closed and self._closed[-1].reading > reading - _LEEWAY:
            return self.following(self._closed[-1].reading)
        return self.ending(reading)

    def backwards(self, today: date) -> Iterator[Cycle]:
        """Yield the running cycle, and then each one before it."""
        cycle = self.running(today)
        while True:
            yield cycle
            cycle = self.ending(cycle.previous_reading)

    def _usual(self, start: date, step: int) -> date:
        """Return the nearest usual day from a date on, forwards or backwards."""
        months = (divmod(month, 12) for month in count(month_number(start), step))
        days = (
            date(y, m + 1, min(self._day, monthrange(y, m + 1)[1])) for y, m in months
        )
        return next(day for day in days if (day - start).days * step >= 0)


def month_number(day: date) -> int:
    """Return a number that grows by one each month."""
    return 12 * day.year + day.month - 1


def _day_of(reading: date) -> int:
    return _MONTHS_END if (reading + _DAY).day == 1 else reading.day
