"""Copies records from the meter to the archive: all of them, or a span of time."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from ...device.memory import MassMemory
from ...device.records import is_erased
from ...timeline.dating import CLOCK_RESTARTED, Piece, shift_at
from ...timeline.span import MINUTE, Span
from ..archive import runs
from ..archive.access import Archive
from ..archive.runs import Gap, Mark
from .tracker import NEWEST_TRIED, Tracker


@dataclass
class Copier:
    """One job on a started tracker."""

    _memory: MassMemory
    _archive: Archive
    tracker: Tracker
    # Called after each record.
    _on_read: Callable[[Copier], None]
    lacking: int = 0
    # The first position that could not be read. Nothing from it on is asked for.
    _limit: int | None = None
    # Refused in this job, and so not asked for again in it.
    _refused: set[int] = field(default_factory=set)
    # The last two sound records that were read.
    _marks: deque[Mark] = field(default_factory=lambda: deque(maxlen=2))

    async def copy_all(self, should_pause: Callable[[], bool]) -> bool:
        """Copy, newest first, until nothing is lacking; return False if paused."""
        tracker = self.tracker
        while gaps := await self.find_gaps():
            newest = tracker.window.stop
            for position in self._newest_first([gap.positions for gap in gaps]):
                await self._take(position)
                if should_pause():
                    await self._flush()
                    return False
                if tracker.window.stop != newest:
                    break
            await self._flush()
        return True

    async def retry_refused(self) -> None:
        """Ask again for the blocks that the meter refused in the last few syncs."""
        for position, is_due in (await self.find_refused()).items():
            if is_due and position not in self._refused:
                await self._take(position)
        self.lacking = max(0, self.lacking)
        await self._flush()

    async def copy_span(self, span: Span, pieces: Sequence[Piece]) -> None:
        """Copy the records of a span, finding its ends by bisection."""

        def time_of(mark: Mark) -> int:
            return mark.stamp + shift_at(pieces, self.tracker.run.id, mark.position)

        gaps = await self.find_gaps()
        while gaps:
            gap = gaps.pop()
            hole = _overlap(gap.positions, self._readable)
            if not hole or not self._may_hold(gap, span, time_of):
                continue
            if all(mark and time_of(mark) in span for mark in (gap.before, gap.after)):
                for position in hole:
                    await self._take(position)
                continue
            probe = hole[len(hole) // 2 if gap.before else 0]
            mark = await self._take(probe)
            gaps.append(Gap(range(probe + 1, hole.stop), mark or gap.before, gap.after))
            gaps.append(Gap(range(hole.start, probe), gap.before, mark or gap.after))
        await self._flush()

    async def copy_newest(self) -> None:
        """Copy the newest record, which the sighting of the clock dates."""
        for position in self._readable[-1:]:
            if position > self.tracker.horizon:
                await self._take(position)
        await self._flush()

    async def find_refused(self) -> dict[int, bool]:
        """Return the blocks that were skipped, and whether each is still asked for."""
        return await self._archive.read(runs.refused, self.tracker.run, self._readable)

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

    def _newest_first(self, holes: list[range]) -> Iterator[int]:
        """Yield the positions of some holes. Each is read before the next is chosen."""
        tracker, top = self.tracker, holes[-1]
        if top.start > tracker.horizon:
            for position in () if tracker.overcounts else top[::-1][:NEWEST_TRIED]:
                yield position
                holes[-1] = range(top.start, position)
                if position not in self._refused:
                    break
            if top.start > tracker.horizon:
                # Where the records end is not known, and only going up finds it.
                yield from takewhile(lambda at: at in self._readable, holes.pop())
        for hole in reversed(holes):
            yield from reversed(hole)

    def _may_hold(self, gap: Gap, span: Span, time_of: Callable[[Mark], int]) -> bool:
        """Return whether a record between the gap's known times can be in the span."""
        if not gap.before or not gap.after:
            return True
        before, after = time_of(gap.before), time_of(gap.after)
        if min(before, after) < CLOCK_RESTARTED:
            return True
        # Less time than the records need means that the clock was set back by the rest.
        steps = gap.after.position - gap.before.position
        needed = steps * MINUTE * (self.tracker.run.interval or 1)
        set_back = max(0, needed - (after - before))
        return before - set_back < span.end and after + set_back >= span.start

    async def _take(self, position: int) -> Mark | None:
        """Read a position, and return its stamp if that is sound."""
        tracker = self.tracker
        if position not in self._readable:
            return None
        raw = await tracker.read(position)
        stamp = runs.sound_stamp(raw) if raw else None
        if self._is_surprise(position, raw, stamp):
            raw = await tracker.read(position)
            stamp = runs.sound_stamp(raw) if raw else None
        self.lacking -= 1
        if raw is None:
            await self._take_refused(position)
        elif is_erased(raw):
            await self._take_blank(position, raw)
        else:
            tracker.hold(position, raw)
            self._on_read(self)
        if tracker.is_batch_full:
            await tracker.confirm()
        if stamp is None:
            return None
        self._marks.append(mark := Mark(position, stamp))
        return mark

    def _is_surprise(self, position: int, raw: bytes | None, stamp: int | None) -> bool:
        """Return whether a block is worth a second read.

        A reply does not say which block it holds, so it can be one to another request.
        """
        if raw is None:
            return not self._refused & {position - 1, position + 1}
        if len(self._marks) < 2 or stamp is None:
            return False
        first, last = self._marks
        if abs(step := last.position - first.position) > 1:
            return False
        is_next = position == last.position + step
        return is_next and abs(stamp - 2 * last.stamp + first.stamp) >= MINUTE / 2

    async def _take_refused(self, position: int) -> None:
        if position > self.tracker.horizon and await self._memory.has_fault():
            await self._stop_at(position)
        else:
            self._refused.add(position)
            self.tracker.hold(position, None)

    async def _take_blank(self, position: int, raw: bytes) -> None:
        if position > self.tracker.horizon:
            await self._stop_at(position)
        else:
            self.tracker.hold(position, raw)
            # Most often the ring has just erased this sector, and the window moves on.
            await self.tracker.confirm()

    async def _stop_at(self, position: int) -> None:
        await self.tracker.confirm()
        if position in self.tracker.window:
            self._limit = position

    async def _flush(self) -> None:
        if self.tracker.unconfirmed:
            await self.tracker.confirm()


def _overlap(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))
