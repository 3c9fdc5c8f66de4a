"""Boils a log down to streaks of like records, and finds the gaps between them.

A year of good supply is a few streaks, so what follows needs no arrays.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..device.records import Floats
from ..timeline.dating import Basis, Piece
from ..timeline.readings import Times
from ..timeline.span import MINUTE, Span
from .voltage import NOISE, VOLTAGES, Verdict

# So many equal steps in a row are an interval, and fewer may be cuts close together.
_RHYTHM = 24
# So many spoiled records in a row only make the times beside them less exact.
_FEW = 3
# Seconds by which a shift changes when the clock has only drifted.
_DRIFT = 75


class Records(NamedTuple):
    """Sound records of one piece, with their true times."""

    piece: Piece
    # The seconds between the newest records of its run, or 0 if that is unknown.
    interval: int
    positions: Times
    times: Times
    values: Mapping[str, Floats]

    def stacked(self, keys: Iterable[str]) -> Floats:
        """Return a row of values for each of the keys that is logged."""
        rows = [self.values[key] for key in keys if key in self.values]
        return np.array(rows).reshape(len(rows), len(self.times))


class State(IntEnum):
    """What a record shows of the supply."""

    NOT_LOGGED = 0
    SUPPLIED = 1
    CRITICAL = 2
    PHASE_LOST = 3
    DEAD = 4


@dataclass
class Streak:
    """Records in one state, each the same step after the one before it."""

    piece: Piece
    interval: int
    state: State
    start: int
    end: int
    records: int
    # By the stamps, in whole minutes' worth of seconds.
    step: int
    # How many positions each step passes over.
    skipped: int
    low: float
    high: float
    # The seconds that a step should take.
    pace: int = 0

    def has_record_in(self, start: float, end: float) -> bool:
        """Return whether one of its records lies between two times."""
        if start <= self.start or self.records == 1:
            return start <= self.start <= end
        step = (self.end - self.start) / (self.records - 1)
        return start + (self.start - start) % step <= min(end, self.end)


class Break(StrEnum):
    """Why the log does not go straight on."""

    PAUSE = "pause"
    ERASED = "erased"
    UNREAD = "unread"
    CLOCK = "clock"


class Gap(NamedTuple):
    """The times of the records on both sides of a break, and their streaks."""

    kind: Break
    start: float
    end: float
    older: Streak
    newer: Streak


class Streaks:
    """Takes records in the order of the flash."""

    def __init__(self, verdict: Verdict | None) -> None:
        """Judge by a verdict's phases and limits, or else only tell dead from live."""
        self._verdict = verdict
        self._found: list[Streak] = []
        # The run, the position and the stamp of the last record.
        self._last: tuple[int, int, int] | None = None

    def add(self, records: Records) -> None:
        """Take the next records."""
        piece, interval, positions, times, _ = records
        stamps = times - piece.shift
        position, stamp = positions[0] - 1, stamps[0]
        if self._last and self._last[0] == piece.run:
            _, position, stamp = self._last
        self._last = piece.run, positions[-1], stamps[-1]
        steps = np.rint(np.diff(stamps, prepend=stamp) / MINUTE).astype(int) * MINUTE
        skips = np.diff(positions, prepend=position) - 1
        states, lows, highs = self._judge(records)
        changes = np.diff([states, steps, skips]).any(axis=0)
        for first, stop in pairwise([0, *(np.flatnonzero(changes) + 1), len(times)]):
            self._found.append(
                Streak(
                    piece,
                    interval,
                    State(states[first]),
                    int(times[first]),
                    int(times[stop - 1]),
                    int(stop - first),
                    int(steps[first]),
                    int(skips[first]),
                    float(lows[first:stop].min()),
                    float(highs[first:stop].max()),
                )
            )

    def finish(self) -> list[Streak]:
        """Return the streaks, each with its pace."""
        for _, run in groupby(self._found, lambda streak: streak.piece.run):
            _set_paces(list(run))
        return self._found

    def _judge(self, records: Records) -> tuple[Times, Floats, Floats]:
        verdict = self._verdict
        if not (verdict and (volts := records.stacked(verdict.phases)).size):
            verdict, volts = None, records.stacked(VOLTAGES)
        lows = np.fmin.reduce(volts, initial=np.nan)
        highs = np.fmax.reduce(volts, initial=np.nan)
        states = np.where(np.isnan(highs), State.NOT_LOGGED, State.SUPPLIED)
        if verdict:
            states[verdict.limits.is_critical(lows, highs)] = State.CRITICAL
            states[lows < verdict.least] = State.PHASE_LOST
        states[highs < (verdict.least if verdict else NOISE)] = State.DEAD
        return states, lows, highs


def _set_paces(run: Sequence[Streak]) -> None:
    """Give each streak the interval that the log keeps around it.

    The run's own is only the newest: after a stop, a new interval erases nothing.
    """
    rhythms = [list(same) for _, same in groupby(run, lambda s: (s.step, s.skipped))]
    kept = [
        same[0].step * (not same[0].skipped and sum(s.records for s in same) >= _RHYTHM)
        for same in rhythms
    ]
    steps = [streak.step // (1 + streak.skipped) for streak in run]
    newest = run[0].interval or min((s for s in steps if s > 0), default=MINUTE)

    def latest(paces: Sequence[int], initial: int) -> list[int]:
        return list(accumulate(paces, lambda old, new: new or old, initial=initial))[1:]

    around = zip(latest(kept, 0), latest(kept[::-1], newest)[::-1], strict=True)
    for same, paces in zip(rhythms, around, strict=True):
        for streak in same:
            streak.pace = max(paces)


def gaps(streaks: Sequence[Streak]) -> Iterator[Gap]:
    """Yield, oldest first, each step that is not one of an unbroken log."""
    for older, newer in zip([None, *streaks], streaks, strict=False):
        if older and (kind := break_between(older, newer)):
            yield Gap(kind, older.end, max(older.end, newer.start), older, newer)
        if newer.records > 1 and (kind := break_between(newer, newer)):
            times = np.linspace(newer.start, newer.end, newer.records).tolist()
            yield from (Gap(kind, *ends, newer, newer) for ends in pairwise(times))


def unlogged(streaks: Sequence[Streak], span: Span) -> list[Span]:
    """Return the times without a record. Each stands until the next is due."""
    if not streaks:
        return [span]
    first, last = streaks[0], streaks[-1]
    is_late = first.start - span.start >= first.pace
    found: list[tuple[float, float]] = [
        (span.start, first.start if is_late else span.start),
        *((gap.start + gap.newer.pace, gap.end) for gap in gaps(streaks)),
        (last.end + last.pace, span.end),
    ]
    within = ((max(start, span.start), min(end, span.end)) for start, end in found)
    return [Span(start, end) for start, end in within if end - start > MINUTE / 2]


def break_between(older: Streak, newer: Streak) -> Break | None:
    """Return what lies between two neighbours, or between one streak's own records."""
    seconds, pace = newer.start - older.end, max(older.pace, newer.pace)
    if older.piece.run != newer.piece.run:
        return Break.ERASED if seconds > pace + MINUTE else None
    due = (1 + newer.skipped) * pace
    is_late = newer.step > due
    if abs(newer.piece.shift - older.piece.shift) > _DRIFT:
        if Basis.ADJOINED in (older.piece.basis, newer.piece.basis):
            return Break.CLOCK
        # After a setting of the clock, the next record comes up to an interval late.
        is_late = seconds > due + pace + MINUTE
    if newer.skipped > _FEW:
        return Break.UNREAD
    return Break.PAUSE if is_late else None


class Spell(NamedTuple):
    """Records in one state with no break between them, and the streaks beside them."""

    state: State
    start: int
    last: int
    pace: int
    low: float
    high: float
    # None at a break, and at either end of the log.
    before: Streak | None
    after: Streak | None

    @property
    def end(self) -> int:
        """Return when the record after its last was due."""
        return self.last + self.pace


def spells(streaks: Sequence[Streak]) -> Iterator[Spell]:
    """Yield the log's spells, oldest first."""
    chains: list[list[Streak]] = []
    for older, newer in zip([None, *streaks], streaks, strict=False):
        if not older or break_between(older, newer):
            chains.append([])
        chains[-1].append(newer)
    for chain in chains:
        alike = [list(same) for _, same in groupby(chain, lambda one: one.state)]
        for index, same in enumerate(alike):
            yield Spell(
                same[0].state,
                same[0].start,
                same[-1].end,
                same[-1].pace,
                min(streak.low for streak in same),
                max(streak.high for streak in same),
                alike[index - 1][-1] if index else None,
                alike[index + 1][0] if index + 1 < len(alike) else None,
            )
