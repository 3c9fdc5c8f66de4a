"""Reads a range of the archive for a summary, a window at a time."""

from collections.abc import Sequence
from contextlib import suppress
from math import ceil
from sqlite3 import Connection

from ..device.records import LONGEST_INTERVAL
from ..device.wire.errors import LinkError
from .analysis.costs import EXPORT, IMPORT
from .analysis.summary import Question, Summary
from .analysis.usage import Usage
from .analysis.voltage import GROUPS, VoltageTally, judge
from .archive import stretches
from .archive.dated_log import DatedLog, Window, logged_together
from .span import DUSK, HOUR, MINUTE, Span, hour_of
from .sync import History
from .timeline.dating import Piece

# As many as a chart on paper can show.
_MOST_SPREADS = 240


async def summarise(history: History, question: Question, *, fetch: bool) -> Summary:
    """Answer from the archive. With fetch, first read what it lacks of the range."""
    return await history.jobs.run(_summarise(history, question, fetch))


async def _summarise(history: History, question: Question, fetch: bool) -> Summary:
    if fetch:
        # With the records just outside. The answer says what is missing.
        span, margin = question.span, LONGEST_INTERVAL * MINUTE
        with suppress(LinkError):
            await history.fetch(Span(span.start - margin, span.end + margin))
    summing = await history.archive.read(Summing, await history.timeline(), question)
    while await history.archive.read(summing.step):
        pass
    return await history.hass.async_add_executor_job(summing.finish)


class Summing:
    """One pass over a range. Everything here blocks."""

    def __init__(
        self, db: Connection, pieces: Sequence[Piece], question: Question
    ) -> None:
        """Find the logs that hold the energies and the voltages."""
        span, layouts = question.span, stretches.layouts(db)
        self._question = question
        self._usages = {
            key: Usage(span, question.zone, question.tariffs)
            for key in (IMPORT, EXPORT)
        }
        self._tallies = {key: VoltageTally() for keys in GROUPS for key in keys}
        self._spread_seconds = HOUR * ceil(
            (span.end - span.start) / _MOST_SPREADS / HOUR
        )
        groups = logged_together(layouts.values(), {*self._usages, *self._tallies})
        self._logged = {key for keys in groups for key in keys}
        # Each is a log, and the hour from which it is still to be read.
        self._left = [
            (DatedLog(pieces, layouts, keys), hour_of(span.start)) for keys in groups
        ]

    def step(self, db: Connection) -> bool:
        """Count one window; return False once all is done."""
        if not self._left:
            return False
        log, start = self._left.pop()
        window = log.window(db, start)
        for key in log.keys:
            if key in self._usages:
                self._usages[key].add(window.curve(db, key), Span(start, window.end))
            else:
                self._count_voltage(window, key)
        if window.end < min(self._question.span.end, DUSK):
            self._left.append((log, window.end))
        return True

    def finish(self) -> Summary:
        """Return the answer."""
        for usage in self._usages.values():
            usage.finish()
        return Summary(
            self._question,
            self._usages[IMPORT],
            self._usages[EXPORT],
            IMPORT in self._logged,
            EXPORT in self._logged,
            judge(self._tallies, self._question.standard),
            self._spread_seconds,
        )

    def _count_voltage(self, window: Window, key: str) -> None:
        span, seconds = self._question.span, self._spread_seconds
        times, values = window.readings(key)
        ends = max(span.start, window.start), min(span.end, window.end)
        first, stop = times.searchsorted(ends)
        self._tallies[key].count(values[first:stop])
        while first < stop:
            time = int(times[first])
            part = int((time - span.start) // seconds)
            end = min(stop, times.searchsorted(span.start + (part + 1) * seconds))
            self._tallies[key].add_spread(part, values[first:end], window.pace_at(time))
            first = end
