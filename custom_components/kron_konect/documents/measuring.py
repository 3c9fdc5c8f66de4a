"""Measures billing cycles from the archive, all in one pass."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..billing.measurement import KEYS, Measurement
from ..history.archive.dated_log import Window
from ..history.sync import History
from ..timeline.energy import Curve
from ..timeline.readings import Readings
from ..timeline.span import Span
from .ranges import read_range


async def measure(
    history: History, cycles: Sequence[Measurement], *, fetch: bool
) -> None:
    """Fill some measurements in. With fetch, first read what the archive lacks."""
    span = Span(min(c.span.start for c in cycles), max(c.span.end for c in cycles))
    await read_range(history, span, KEYS, _Measuring(cycles), fetch=fetch)
    for cycle in cycles:
        cycle.finish()


@dataclass
class _Measuring:
    cycles: Sequence[Measurement]

    def add_total(self, key: str, curve: Curve, window: Window) -> None:
        for cycle in self._within(window):
            cycle.add(key, curve, Span(window.start, window.end))

    def add_demands(self, curve: Curve, logged: Readings, window: Window) -> None:
        for cycle in self._within(window):
            cycle.add_demands(
                curve, logged, Span(window.start, window.end), window.pace_at
            )

    def add_other(self, key: str, window: Window) -> None:
        """Take nothing: a bill needs only totals and demands."""

    def _within(self, window: Window) -> list[Measurement]:
        return [
            c
            for c in self.cycles
            if c.span.start < window.end and window.start < c.span.end
        ]
