"""Goes through a range of the archive for what the supply did."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from sqlite3 import Connection

from homeassistant.util import dt as dt_util
import numpy as np

from ..billing.costs import EXPORT, IMPORT
from ..history.archive import handovers, stored_stretches
from ..history.archive.chunks import Chunk, chunks_of, read_chunk
from ..history.archive.dated_log import with_records_at_ends
from ..history.sync import History
from ..supply.inquest import find_outages
from ..supply.outages import Outages
from ..supply.streaks import Records, Spell, State, Streak, Streaks, spells, unlogged
from ..supply.voltage import VOLTAGES, Standard, Verdict, VoltageTally, judge
from ..supply.watches import Watch
from ..supply.weeks import Weeks
from ..timeline.dating import Basis, Piece
from ..timeline.readings import NO_READINGS, Readings
from ..timeline.span import DAY, Span, overlap
from ..timeline.stretches import Layout
from .ranges import fetch_range

# How far beyond a range to look for the ends of what crosses its edge. The second is
# used only if the first ends without a voltage.
_MARGINS = (DAY, 40 * DAY)
# How much further to read the meter, each time that a cut's end is still in doubt.
_FETCHED = (0, DAY, 7 * DAY)


@dataclass(frozen=True)
class Survey:
    """The supply in a range. Without a verdict there are no weeks, and no spells."""

    verdict: Verdict | None
    weeks: Weeks | None
    outages: Outages
    critical: Sequence[Spell]
    unlogged: Sequence[Span]


async def survey(
    history: History, span: Span, verdict: Verdict | None, *, fetch: bool
) -> Survey:
    """Survey a range whose voltage has been judged.

    With fetch, read the records around a cut that crosses an end of it.
    """
    found = await (await _Log.open(history)).survey(span, verdict)
    for margin in _FETCHED if fetch else ():
        wider, added = found.outages.unsettled(span), history.reader.added
        if wider:
            await fetch_range(history, _widened(wider, margin))
        if history.reader.added == added:
            break
        found = await (await _Log.open(history)).survey(span, verdict)
    return found


async def judge_and_survey(history: History, span: Span, standard: Standard) -> Survey:
    """Survey a range, from the archive as it is."""
    log, tallies = (
        await _Log.open(history),
        defaultdict[str, VoltageTally](VoltageTally),
    )

    def count(records: Records) -> None:
        for key, values in records.values.items():
            # Fewer different values are quicker, and give the same nominal voltage.
            tallies[key].count(values[~np.isnan(values)].round(1))

    await log.read(_widened(span, _MARGINS[0]), count)
    verdict = await history.hass.async_add_executor_job(judge, tallies, standard)
    return await log.survey(span, verdict if isinstance(verdict, Verdict) else None)


def _widened(span: Span, margin: float) -> Span:
    return Span(span.start - margin, span.end + margin)


@dataclass(frozen=True)
class _Log:
    _history: History
    _pieces: Sequence[Piece]
    _layouts: dict[int, Layout]

    @classmethod
    async def open(cls, history: History) -> _Log:
        pieces = await history.reader.timeline()
        layouts = await history.archive.read(stored_stretches.layouts)
        return cls(history, pieces, layouts)

    async def read(self, span: Span, *takers: Callable[[Records], None]) -> None:
        """Hand over the voltages of a range, and of the records at its ends."""

        def find(db: Connection) -> list[Chunk]:
            pieces = [piece for piece in self._pieces if not piece.is_stray]
            return chunks_of(db, pieces, with_records_at_ends(db, pieces, span))

        def hand_over(db: Connection, chunk: Chunk) -> None:
            if records := read_chunk(db, chunk, self._layouts, VOLTAGES):
                for take in takers:
                    take(records)

        for chunk in await self._history.archive.read(find):
            await self._history.archive.read(hand_over, chunk)

    async def survey(self, span: Span, verdict: Verdict | None) -> Survey:
        for margin in _MARGINS:
            streaks, weeks = Streaks(verdict), Weeks(span, verdict) if verdict else None
            wider = _widened(span, margin)
            await self.read(wider, *(one.add for one in (streaks, weeks) if one))
            found = await self._history.hass.async_add_executor_job(streaks.finish)
            if all(end.state is not State.DEAD for end in (*found[:1], *found[-1:])):
                break
        if found:
            wider = Span(
                min(wider.start, found[0].start), max(wider.end, found[-1].end)
            )
        watches = await self._history.watcher.watches(_widened(wider, DAY))
        judged = await self._history.archive.read(self._judge, span, found, watches)
        return Survey(verdict, weeks, *judged)

    def _judge(
        self, db: Connection, span: Span, streaks: list[Streak], watches: list[Watch]
    ) -> tuple[Outages, list[Spell], list[Span]]:
        # What has not yet happened is not uncertain.
        now = max([dt_util.utcnow().timestamp(), *(one.end for one in streaks[-1:])])
        passed = Span(span.start, min(span.end, now))
        sighted = (p.start for p in self._pieces if p.basis is Basis.SIGHTED)
        totals = partial(self._totals, db)
        swaps = [Span(one.old_seen, one.time) for one in handovers.all_handovers(db)]
        outages = find_outages(
            passed, streaks, watches, totals, next(sighted, inf), swaps
        )
        critical = [
            spell
            for spell in spells(streaks)
            if spell.state is State.CRITICAL and overlap(spell, span)
        ]
        return outages, critical, unlogged(streaks, span)

    def _totals(self, db: Connection, start: float, end: float) -> Readings:
        parts = [NO_READINGS]
        for chunk in chunks_of(db, self._pieces, Span(start, end)):
            records = read_chunk(db, chunk, self._layouts, (IMPORT, EXPORT))
            if records and records.values:
                used = abs(records.stacked(records.values)).sum(axis=0)
                parts.append(Readings(records.times, used).only(~np.isnan(used)))
        return Readings(*map(np.concatenate, zip(*parts, strict=True)))
