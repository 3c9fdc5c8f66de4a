"""What a tally is given of the log, a window at a time."""

from collections.abc import Callable
from typing import NamedTuple

from .energy import NO_CURVE, Curve
from .readings import NO_READINGS, Readings
from .span import Span


class Excerpt(NamedTuple):
    """One quantity in one window. Windows meet at whole hours, and curves overlap."""

    key: str
    window: Span
    # The seconds between records at a time.
    pace_at: Callable[[int], float]
    # A total has a curve, and any other quantity has readings.
    curve: Curve = NO_CURVE
    readings: Readings = NO_READINGS
    # The logged demands that are means of a quarter of an hour. They come with the
    # imported energy, or alone where that was never logged.
    demands: Readings | None = None

    def part_of(self, span: Span) -> Span | None:
        """Return the part of a span that this curve counts for, if any."""
        if not self.curve.times.size:
            return None
        first, last = self.curve.times[[0, -1]].tolist()
        start = max(span.start, self.window.start, first)
        end = min(span.end, self.window.end, last)
        return Span(start, end) if start < end else None
