"""Measures billing cycles from the archive, all in one pass."""

from collections.abc import Sequence

from ..billing.measurement import KEYS, Measurement
from ..history.sync import History
from ..timeline.excerpt import Excerpt
from ..timeline.span import Span
from .ranges import read_range


async def measure(
    history: History, cycles: Sequence[Measurement], *, fetch: bool
) -> None:
    """Fill some measurements in. With fetch, first read what the archive lacks."""

    def add(excerpt: Excerpt) -> None:
        for cycle in cycles:
            cycle.add(excerpt)

    span = Span(min(c.span.start for c in cycles), max(c.span.end for c in cycles))
    await read_range(history, span, KEYS, add, fetch=fetch)
    for cycle in cycles:
        cycle.finish()
