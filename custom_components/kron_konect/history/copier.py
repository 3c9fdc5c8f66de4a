"""Copies records from the meter to the archive: all of them, or a span of time."""

from collections.abc import Callable
from datetime import UTC, datetime
from itertools import chain

from ..device.memory import MassMemory
from ..device.records import is_erased
from . import runs
from .archive import Archive
from .runs import Gap, Mark
from .span import Span
from .tracker import Tracker

# Each batch ends with two requests that confirm it, and one write to the archive.
_BATCH = 512
# Stamps before 2002 are from a clock that lost power, and say nothing of the others.
_CLOCK_RESTARTED = datetime(2002, 1, 1, tzinfo=UTC).timestamp()


class Copier:
    """One job on a started tracker."""

    def __init__(
        self,
        memory: MassMemory,
        archive: Archive,
        tracker: Tracker,
        on_read: Callable[[Copier], None],
    ) -> None:
        """Prepare a job that calls back after each record."""
        self.tracker = tracker
        self.lacking = 0
        self._memory = memory
        self._archive = archive
        self._on_read = on_read
        # The first position that could not be read. Nothing from it on is asked for.
        self._limit: int | None = None

    async def copy_all(self, should_pause: Callable[[], bool]) -> bool:
        """Copy until nothing is lacking; return False if paused before that."""
        while gaps := await self.find_gaps():
            holes = [gap.positions for gap in gaps]
            # The newest first: it is the best witness, and shows that blanks are holes.
            if holes[-1].stop == self.tracker.window.stop:
                holes = [holes[-1][-1:], *holes[:-1], holes[-1][:-1]]
            for position in chain(*holes):
                await self._take(position)
                if should_pause():
                    await self._flush()
                    return False
            await self._flush()
        return True

    async def copy_span(self, span: Span) -> None:
        """Copy the records of a span, finding its ends by bisection."""
        gaps = await self.find_gaps()
        while gaps:
            gap = gaps.pop()
            hole = _overlap(gap.positions, self._readable)
            if not hole or not self._may_hold(gap, span):
                continue
            if all(mark and mark.time in span for mark in (gap.before, gap.after)):
                for position in hole:
                    await self._take(position)
                continue
            if not gap.after and hole.stop == self.tracker.window.stop:
                probe = hole[-1]
            else:
                probe = hole[len(hole) // 2 if gap.before else 0]
            mark = await self._take(probe)
            gaps.append(Gap(range(probe + 1, hole.stop), mark or gap.before, gap.after))
            gaps.append(Gap(range(hole.start, probe), gap.before, mark or gap.after))
        await self._flush()

    async def find_gaps(self) -> list[Gap]:
        """Return what the meter can give and the archive lacks."""
        gaps = []
        if self._readable:
            gaps = await self._archive.read(runs.gaps, self.tracker.run, self._readable)
        self.lacking = sum(len(gap.positions) for gap in gaps)
        return gaps

    async def stopped_at(self) -> int | None:
        """Return the number of the record, from 1, at which a fault ended the read."""
        if self._limit is None and not self.tracker.unreadable:
            return None
        # Without a fault, a blank is only the end of what has been written.
        if not self.tracker.was_refused and not await self._memory.has_fault():
            return None
        window = self.tracker.window
        readable = 0 if self._limit is None else self._limit - window.start
        self.lacking = self.held - readable
        return readable + 1

    @property
    def held(self) -> int:
        """Return how many records the meter holds."""
        return len(self.tracker.window) or self.tracker.unreadable

    @property
    def _readable(self) -> range:
        window = self.tracker.window
        stop = window.stop if self._limit is None else min(window.stop, self._limit)
        return range(window.start, stop)

    def _may_hold(self, gap: Gap, span: Span) -> bool:
        """Return whether a record between the gap's known times can be in the span."""
        before, after = gap.before, gap.after
        if not before or not after or min(before.time, after.time) < _CLOCK_RESTARTED:
            return True
        # Less time than the records need means that the clock was set back by the rest.
        needed = (
            (after.position - before.position) * 60 * (self.tracker.run.interval or 1)
        )
        set_back = max(0, needed - (after.time - before.time))
        return before.time - set_back < span.end and after.time + set_back >= span.start

    async def _take(self, position: int) -> Mark | None:
        """Read a position, and return its time if that can be trusted."""
        tracker = self.tracker
        if position not in self._readable:
            return None
        raw = await tracker.read(position)
        self.lacking -= 1
        if raw is None or is_erased(raw):
            await self._take_blank(position, raw)
            return None
        tracker.hold(position, raw)
        self._on_read(self)
        if len(tracker.unconfirmed) >= _BATCH:
            await tracker.confirm()
        time, trusted = runs.stamp(raw, tracker.zone)
        return Mark(position, time) if time is not None and trusted else None

    async def _take_blank(self, position: int, raw: bytes | None) -> None:
        is_hole = raw is not None and position < self.tracker.horizon
        if raw is not None and is_hole:
            self.tracker.hold(position, raw)
        # Most often the ring has just erased this sector, and the window moves past it.
        await self.tracker.confirm()
        if not is_hole and position in self.tracker.window:
            self._limit, self.tracker.was_refused = position, raw is None

    async def _flush(self) -> None:
        if self.tracker.unconfirmed:
            await self.tracker.confirm()


def _overlap(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))
