"""Takes a range of the archive through a tally, a window at a time."""

from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from sqlite3 import Connection

import numpy as np

from ..billing.costs import IMPORT
from ..billing.demand import DEMAND
from ..device.quantities import QUANTITIES
from ..device.records import LONGEST_INTERVAL
from ..device.wire.errors import LinkError
from ..history.archive import observations, stored_stretches
from ..history.archive.dated_log import DatedLog, logged_together
from ..history.errors import BackupError
from ..history.sync import History
from ..timeline.excerpt import Excerpt
from ..timeline.readings import Readings
from ..timeline.span import DUSK, MINUTE, QUARTER, Span, hour_of

# Counts the next excerpt. It may block.
type Tally = Callable[[Excerpt], None]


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
                start = await history.archive.read(_count, log, start, span.end, tally)
        return was_fetched, logged

    return await history.jobs.run(read())


async def fetch_range(history: History, span: Span) -> bool:
    """Archive a range with the records just outside; return whether that went well."""
    margin = LONGEST_INTERVAL * MINUTE
    with suppress(LinkError, BackupError):
        wider = Span(span.start - margin, span.end + margin)
        return await history.reader.fetch(wider) is None
    return False


def _count(
    db: Connection, log: DatedLog, start: int, until: float, tally: Tally
) -> int:
    """Count the window that begins at an hour; return its end."""
    window = log.window(db, start, until)
    for key in log.keys:
        excerpt = Excerpt(key, Span(window.start, window.end), window.pace_at)
        if QUANTITIES[key].measure.is_total:
            excerpt = excerpt._replace(curve=window.curve(db, key))
        else:
            excerpt = excerpt._replace(readings=window.readings(key))
        if key in (IMPORT, DEMAND):
            demands = _as_billed(window.readings(DEMAND), observations.setups(db))
            excerpt = excerpt._replace(demands=demands)
        tally(excerpt)
    return window.end


def _as_billed(demands: Readings, setups: Sequence[observations.Setup]) -> Readings:
    """Keep the demands that are means of 15 minutes."""
    if not setups:
        return demands.only(slice(0))
    # The first set-up that was seen stands for all the time before it.
    seen = np.searchsorted([one.first_seen for one in setups], demands.times, "right")
    minutes = np.array([one.demand_minutes for one in setups])[(seen - 1).clip(min=0)]
    return demands.only(minutes * MINUTE == QUARTER)
