"""Reads a range of the archive for a summary, a window at a time."""

from collections.abc import Sequence
from contextlib import suppress
from math import ceil
from sqlite3 import Connection

import numpy as np

from ..billing.costs import EXPORT, IMPORT
from ..billing.demand import DEMAND, Demands
from ..billing.usage import Usage
from ..device.records import LONGEST_INTERVAL
from ..device.wire.errors import LinkError
from ..history.archive import observations, stored_stretches
from ..history.archive.dated_log import DatedLog, Window, logged_together
from ..history.errors import BackupError
from ..history.sync import History
from ..supply.voltage import GROUPS, VoltageTally, judge
from ..timeline.dating import Piece
from ..timeline.energy import NO_CURVE, Curve
from ..timeline.readings import Readings
from ..timeline.span import DUSK, HOUR, MINUTE, QUARTER, Span, hour_of
from .summary import Question, Summary

# As many as a chart on paper can show.
_MOST_SPREADS = 240


async def summarise(history: History, question: Question, *, fetch: bool) -> Summary:
    """Answer from the archive. With fetch, first read what it lacks of the range."""
    return await history.jobs.run(_summarise(history, question, fetch))


async def _summarise(history: History, question: Question, fetch: bool) -> Summary:
    was_fetched = fetch and await _fetch(history, question.span)
    summing = await history.archive.read(
        Summing, await history.reader.timeline(), question
    )
    while await history.archive.read(summing.step):
        pass
    return await history.hass.async_add_executor_job(summing.finish, was_fetched)


async def _fetch(history: History, span: Span) -> bool:
    """Archive a range with the records just outside; return whether that went well."""
    margin = LONGEST_INTERVAL * MINUTE
    with suppress(LinkError, BackupError):
        return (
            await history.reader.fetch(Span(span.start - margin, span.end + margin))
            is None
        )
    return False


class Summing:
    """One pass over a range. Everything here blocks."""

    def __init__(
        self, db: Connection, pieces: Sequence[Piece], question: Question
    ) -> None:
        """Find the logs that hold the energies and the voltages."""
        span, layouts = question.span, stored_stretches.layouts(db)
        self._question = question
        self._usages = {
            key: Usage(span, question.zone, question.tariffs)
            for key in (IMPORT, EXPORT)
        }
        self._demands = Demands(span)
        self._spread_seconds = HOUR * ceil(
            (span.end - span.start) / _MOST_SPREADS / HOUR
        )
        voltages = {key for keys in GROUPS for key in keys}
        self._setups = observations.setups(db)
        groups = logged_together(layouts.values(), {*self._usages, *voltages})
        self._logged = {key for keys in groups for key in keys}
        if IMPORT not in self._logged:
            groups += logged_together(layouts.values(), {DEMAND})
        self._tallies = {key: VoltageTally() for key in voltages & self._logged}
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
                self._count_energy(window, key, window.curve(db, key))
            elif key == DEMAND:
                self._count_demand(window, NO_CURVE)
            else:
                self._count_voltage(window, key)
        if window.end < min(self._question.span.end, DUSK):
            self._left.append((log, window.end))
        return True

    def finish(self, was_fetched: bool) -> Summary:
        """Return the answer."""
        for usage in self._usages.values():
            usage.finish()
        return Summary(
            self._question,
            self._usages[IMPORT],
            self._usages[EXPORT],
            self._demands.best(),
            IMPORT in self._logged,
            EXPORT in self._logged,
            judge(self._tallies, self._question.standard),
            self._spread_seconds,
            was_fetched,
        )

    def _count_energy(self, window: Window, key: str, curve: Curve) -> None:
        self._usages[key].add(curve, Span(window.start, window.end))
        if key == IMPORT:
            self._count_demand(window, curve)

    def _count_demand(self, window: Window, curve: Curve) -> None:
        logged = _as_billed(window.readings(DEMAND), self._setups)
        self._demands.add(curve, logged, Span(window.start, window.end), window.pace_at)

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


def _as_billed(demands: Readings, setups: Sequence[observations.Setup]) -> Readings:
    """Keep the demands that are means of 15 minutes."""
    if not setups:
        return demands.only(slice(0))
    # The first set-up that was seen stands for all the time before it.
    seen = np.searchsorted([one.first_seen for one in setups], demands.times, "right")
    minutes = np.array([one.demand_minutes for one in setups])[(seen - 1).clip(min=0)]
    return demands.only(minutes * MINUTE == QUARTER)
