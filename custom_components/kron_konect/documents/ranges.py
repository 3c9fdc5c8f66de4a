"""Takes a range of the archive through a tally, a window at a time."""

from collections.abc import Container, Sequence
from contextlib import suppress
from sqlite3 import Connection
from typing import Protocol

import numpy as np

from ..billing.costs import IMPORT
from ..billing.demand import DEMAND
from ..device.quantities import QUANTITIES
from ..device.records import LONGEST_INTERVAL
from ..device.wire.errors import LinkError
from ..history.archive import observations, stored_stretches
from ..history.archive.dated_log import DatedLog, Window, logged_together
from ..history.errors import BackupError
from ..history.sync import History
from ..timeline.energy import NO_CURVE, Curve
from ..timeline.readings import Readings
from ..timeline.span import DUSK, MINUTE, QUARTER, Span, hour_of


class Tally(Protocol):
    """Counts the windows of a range. It may block."""

    def add_total(self, key: str, curve: Curve, window: Window) -> None:
        """Count a total."""

    def add_demands(self, curve: Curve, logged: Readings, window: Window) -> None:
        """Look at the imported energy, and at the logged demands that are billed."""

    def add_other(self, key: str, window: Window) -> None:
        """Count any other quantity."""


async def read_range(
    history: History, span: Span, keys: Container[str], tally: Tally, *, fetch: bool
) -> tuple[bool, set[str]]:
    """Return whether the meter gave what was lacking, and the keys ever logged."""

    async def read() -> tuple[bool, set[str]]:
        was_fetched = fetch and await fetch_range(history, span)
        pieces = await history.reader.timeline()
        layouts = await history.archive.read(stored_stretches.layouts)
        groups = logged_together(layouts.values(), keys)
        logged = {key for group in groups for key in group}
        if IMPORT not in logged:
            groups += logged_together(layouts.values(), {DEMAND})
        for group in groups:
            log, start = DatedLog(pieces, layouts, group), hour_of(span.start)
            while start < min(span.end, DUSK):
                start = await history.archive.read(_count, log, start, tally)
        return was_fetched, logged

    return await history.jobs.run(read())


async def fetch_range(history: History, span: Span) -> bool:
    """Archive a range with the records just outside; return whether that went well."""
    margin = LONGEST_INTERVAL * MINUTE
    with suppress(LinkError, BackupError):
        wider = Span(span.start - margin, span.end + margin)
        return await history.reader.fetch(wider) is None
    return False


def _count(db: Connection, log: DatedLog, start: int, tally: Tally) -> int:
    """Count the window that begins at an hour; return its end."""
    window = log.window(db, start)
    for key in log.keys:
        curve = NO_CURVE
        if QUANTITIES[key].measure.is_total:
            tally.add_total(key, curve := window.curve(db, key), window)
        elif key != DEMAND:
            tally.add_other(key, window)
        if key in (IMPORT, DEMAND):
            logged = _as_billed(window.readings(DEMAND), observations.setups(db))
            tally.add_demands(curve, logged, window)
    return window.end


def _as_billed(demands: Readings, setups: Sequence[observations.Setup]) -> Readings:
    """Keep the demands that are means of 15 minutes."""
    if not setups:
        return demands.only(slice(0))
    # The first set-up that was seen stands for all the time before it.
    seen = np.searchsorted([one.first_seen for one in setups], demands.times, "right")
    minutes = np.array([one.demand_minutes for one in setups])[(seen - 1).clip(min=0)]
    return demands.only(minutes * MINUTE == QUARTER)
