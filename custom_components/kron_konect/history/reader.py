"""The reads of one meter's memory, of which one runs at a time."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from datetime import timezone, tzinfo
import secrets

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..device.clock import read_zone
from ..device.errors import MemoryUnreadableError, RefusedError, UnansweredError
from ..device.memory import MassMemory
from ..device.settings_table import SETTINGS
from ..device.wire.turns import Priority
from ..issues import Issue, raise_issue, set_issue
from ..roster import roster_of
from ..timeline.dating import Piece
from ..timeline.span import DAY, HOUR, MINUTE, Span
from .archive import bookmarks, handovers, observations, runs, stored_stretches
from .archive.access import Archive
from .copying.copier import Copier
from .copying.tracker import LostTrackError, Tracker
from .errors import ArchiveError
from .health import report_archive_error, report_logger
from .status import StatusCoordinator

_MOST_RESTARTS = 5
# A long read shows its newest day first, and then each time it has so many times more.
# In its last minute that would only slow it.
_GROWTH = 4
# How often a range is looked for again, because what was read has changed its times.
_MOST_SEARCHES = 3
_SETUP = {
    name: SETTINGS["measurement"][name]
    for name in ("voltage_ratio", "current_ratio", "demand_interval")
}


@dataclass
class Reader:
    """Starts a copier on the memory as it is now, and reports what it finds."""

    _hass: HomeAssistant
    _entry: ConfigEntry
    _memory: MassMemory
    _archive: Archive
    _status: StatusCoordinator
    added: int = 0
    # The number of the record, from 1, at which a fault ended the last read.
    stopped_at: int | None = None
    # How many jobs wait for their turn. A long read stands aside for them.
    _waiting: int = 0
    _lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    _start_id: int = field(default_factory=lambda: secrets.randbits(48))
    _zone: tzinfo | None = None

    @asynccontextmanager
    async def turn(self, *, urgent: bool = True) -> AsyncIterator[None]:
        """Be the only one who reads the memory, or adds to the archive's records."""
        self._waiting += urgent
        try:
            await self._lock.acquire()
        finally:
            self._waiting -= urgent
        try:
            yield
        finally:
            self._lock.release()

    async def copy[T](self, work: Callable[[Copier], Awaitable[T]]) -> T:
        """Run some work, anew if the memory changes under it. Hold a turn."""
        with report_archive_error(self._hass, self._entry):
            try:
                for _ in range(_MOST_RESTARTS):
                    with suppress(LostTrackError):
                        return await self._copy_run(work)
            except UnansweredError:
                raise_issue(self._hass, self._entry, Issue.MEMORY_REFUSED)
                raise
        raise_issue(self._hass, self._entry, Issue.MEMORY_REFUSED)
        raise MemoryUnreadableError("no stable record")

    async def timeline(self) -> list[Piece]:
        """Return the pieces of the log, dated by all that is known now."""
        zone = dt_util.get_default_time_zone()
        if self._archive.gate.is_open:
            await self._note_handovers()
        is_writable = self._archive.gate.is_open
        run = self._archive.write if is_writable else self._archive.read
        pieces = await run(stored_stretches.timeline, zone, save=is_writable)
        if ends := [piece.end for piece in pieces if piece.is_dated]:
            self._status.change(newest_record=dt_util.utc_from_timestamp(ends[-1]))
        return pieces

    async def fetch(self, span: Span) -> int | None:
        """Archive the records of a span; return where a memory fault stopped that.

        It gives up when a backup begins, so that the archive can answer as it is.
        """
        async with self._archive.gate.unless_closed():
            if span == Span():
                await self.catch_up()
            else:
                async with self.turn():
                    await self.copy(lambda copier: self._search(copier, span))
        return self.stopped_at

    async def catch_up(
        self, show_early: Callable[[], Awaitable[None]] | None = None
    ) -> None:
        """Copy everything, standing aside whenever a shorter job waits."""
        shown: int | None = None

        def is_worth_showing(copier: Copier) -> bool:
            nonlocal shown
            have = copier.held - copier.lacking
            shown = have if shown is None else shown
            a_day = (DAY + 2 * HOUR) // (MINUTE * (copier.tracker.run.interval or 1))
            is_due = max(a_day, _GROWTH * shown) < have < _GROWTH * copier.lacking
            ends_soon = 0 < (self._status.data.time_left or 0) < MINUTE
            return is_due and not ends_soon and show_early is not None

        async def work(copier: Copier) -> bool:
            nonlocal shown
            while not await copier.copy_all(
                lambda: bool(self._waiting) or is_worth_showing(copier)
            ):
                if self._waiting or not show_early:
                    return False
                shown = copier.held - copier.lacking
                await show_early()
            await copier.retry_refused()
            return True

        done = False
        while not done:
            async with self.turn(urgent=False):
                done = await self.copy(work)

    async def _search(self, copier: Copier, span: Span) -> None:
        await copier.copy_newest()
        known = None
        for _ in range(_MOST_SEARCHES):
            pieces = await self.timeline()
            if (shifts := {piece.shift for piece in pieces}) == known:
                return
            known = shifts
            await copier.copy_span(span, pieces)

    async def _copy_run[T](self, work: Callable[[Copier], Awaitable[T]]) -> T:
        hass, entry, status = self._hass, self._entry, self._status
        await self._note_handovers()
        await self._note_zone()
        tracker = Tracker(self._memory, self._archive, self._start_id)
        copier = Copier(self._memory, self._archive, tracker, status.count_read)
        try:
            await tracker.start()
            await report_logger(hass, entry, tracker, self._memory)
            status.begin()
            result = await work(copier)
            self.stopped_at = await copier.stopped_at()
            if tracker.added or not await self._archive.read(observations.setups):
                await self._note_setup()
        except BaseException:
            status.change(time_left=None)
            with suppress(ArchiveError):
                await tracker.suspend()
            raise
        finally:
            self.added += tracker.added
        status.report(copier)
        is_refused = bool(tracker.unreadable and tracker.was_refused)
        set_issue(hass, entry, Issue.MEMORY_REFUSED, is_refused)
        spoiled = await self._archive.read(
            runs.are_spoiled, tracker.run, tracker.window
        )
        set_issue(hass, entry, Issue.RECORDS_SPOILED, spoiled)
        return result

    async def _note_handovers(self) -> None:
        """Tell the archive of each new meter, also an archive that was lost since."""
        known = roster_of(self._hass).handovers(str(self._entry.unique_id))
        if known and await self._archive.read(handovers.lacking, known):
            await self._archive.write(handovers.add, known)

    async def _note_zone(self) -> None:
        """Note the zone, which dates only a log whose clock was never seen at work."""
        local = dt_util.get_default_time_zone()
        if self._zone is None:
            self._zone = await read_zone(self._memory.unit, Priority.BULK, local)
        is_fixed = self._zone is not local and isinstance(self._zone, timezone)
        offset = self._zone.utcoffset(None) if is_fixed else None
        seconds = None if offset is None else offset.total_seconds()
        if seconds != await self._archive.read(
            bookmarks.load, bookmarks.UTC_OFFSET, None
        ):
            await self._archive.write(bookmarks.save, bookmarks.UTC_OFFSET, seconds)

    async def _note_setup(self) -> None:
        """Note the ratios and the demand interval, which no record shows."""
        with suppress(RefusedError):
            found = await self._memory.settings.read(_SETUP, Priority.BULK)
            voltage, current, minutes = map(found.get, _SETUP)
            if voltage and current and minutes is not None:
                now = int(dt_util.utcnow().timestamp())
                ratio = voltage * current
                await self._archive.write(observations.add_setup, now, ratio, minutes)
