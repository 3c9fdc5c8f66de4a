"""One meter's history: the jobs that fill its archive and its statistics."""

import asyncio
from collections.abc import Callable, Coroutine, Iterable, Sequence
from contextlib import suppress
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..device.errors import MemoryUnreadableError
from ..device.memory import MassMemory
from ..device.records import LONGEST_INTERVAL
from ..device.wire.errors import LinkError
from ..timeline.dating import Basis, Piece
from ..timeline.span import DAY, HOUR, MINUTE, Span
from .archive import doubts, runs, stored_stretches
from .archive.access import Archive
from .archive.doubts import Doubt
from .copying.copier import Copier
from .errors import ArchiveError, HistoryError, RecorderError
from .health import report_archive_error
from .inventory import is_accounted_for
from .jobs import Jobs, outcome
from .publisher import Publisher
from .reader import Reader
from .status import StatusCoordinator
from .tariff_book import TariffBook

# A long read shows its newest day first, and then each time it has so many times more.
_GROWTH = 4
# How often a range is looked for again, because what was read has changed its times.
_MOST_SEARCHES = 3


class History:
    """One meter's archive, and what is done with it."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        memory: MassMemory,
        archive: Archive,
    ) -> None:
        """Prepare the history, without reading anything."""
        self.hass = hass
        self.memory = memory
        self.archive = archive
        self.serial_number = memory.unit.identity.serial_number
        self.status = StatusCoordinator(hass, entry)
        self.tariffs = TariffBook(hass, entry, archive)
        self.jobs = Jobs(hass, entry)
        self.reader = Reader(hass, entry, memory, archive, self.status)
        self.publisher = Publisher(hass, entry, archive, self.jobs, self.reader)
        self._entry = entry
        self._sync: asyncio.Task[int] | None = None

    async def load(self) -> None:
        """Take in the options, and show what the archive already holds."""
        with report_archive_error(self.hass, self._entry):
            await self.tariffs.load()
            await self.timeline()
            await self.publisher.show_doubts()

    async def timeline(self) -> list[Piece]:
        """Return the pieces of the log, dated by all that is known now."""
        zone = dt_util.get_default_time_zone()
        is_writable = self.archive.gate.is_open
        run = self.archive.write if is_writable else self.archive.read
        pieces = await run(stored_stretches.timeline, zone, save=is_writable)
        if ends := [piece.end for piece in pieces if piece.basis is not Basis.UNDATED]:
            self.status.change(newest_record=dt_util.utc_from_timestamp(ends[-1]))
        return pieces

    async def sync(self) -> int:
        """Archive and import everything new; return how many records that was."""
        if self._sync is None or self._sync.done():
            self._sync = self.jobs.start(self._run_sync())
        return await outcome(self._sync)

    async def update_statistics(self) -> None:
        """Bring the statistics up to date with the archive, without the meter."""
        await self.publisher.publish()

    async def rebuild_statistics(self) -> None:
        """Make the statistics afresh, without any correction by hand."""
        await self.publisher.publish(afresh=True)

    async def answer(self, given: Iterable[tuple[Doubt, bool]]) -> None:
        """Keep whether some doubtful steps are energy. Update the statistics next."""
        async with self.archive.gate.unless_closed():
            await self.archive.write(doubts.answer, given)

    async def logged_keys(self) -> Sequence[str]:
        """Return what the meter logs now or, if it is away, was last seen to log."""
        try:
            logger = await self.memory.read_logger()
        except LinkError:
            if not (known := await self.archive.read(runs.all_runs)):
                raise
            return known[-1].keys
        is_logging = 0 < logger.interval <= LONGEST_INTERVAL
        return self.memory.loggable_keys(logger) if is_logging else ()

    async def fetch(self, span: Span) -> int | None:
        """Archive the records of a span; return where a memory fault stopped that.

        It gives up when a backup begins, so that the archive can answer as it is.
        """
        async with self.archive.gate.unless_closed():
            if span == Span():
                await self._catch_up()
            else:
                async with self.reader.turn():
                    await self.reader.copy(lambda copier: self._search(copier, span))
        return self.reader.stopped_at

    async def sight_clock(self) -> None:
        """Note how the meter's clock stands, if its memory allows, before it is set."""
        with suppress(LinkError, HistoryError):
            async with self.archive.gate.unless_closed(), self.reader.turn():
                await self.jobs.run(self.reader.copy(Copier.copy_newest))

    async def rewrite[T](
        self, write: Callable[[], Coroutine[Any, Any, T]], *, discard_unread: bool
    ) -> T:
        """Run writes that may erase the memory, once the archive has what it holds."""
        if not discard_unread:
            await self.jobs.run(self._catch_up())
        async with self.reader.turn():
            if not discard_unread:
                refused = await self.jobs.run(self.reader.copy(_copy_the_rest))
                if (lost := self.reader.stopped_at or refused) is not None:
                    raise MemoryUnreadableError(f"record {lost}")
            result = await self.jobs.run_to_the_end(write())
            # The change has been made, whatever becomes of the sensors and the repairs.
            with suppress(LinkError, HistoryError):
                await self.jobs.run(self.reader.copy(Copier.find_gaps))
        return result

    async def _run_sync(self) -> int:
        """Sync, and once more if the archive was lost on the way."""
        before = self.reader.added
        await self.archive.gate.wait()
        await self.load()
        try:
            await self._copy_and_publish()
        except ArchiveError:
            if await is_accounted_for(self.archive):
                raise
        if not await is_accounted_for(self.archive):
            await self.load()
            await self._copy_and_publish()
        return self.reader.added - before

    async def _copy_and_publish(self) -> None:
        before = self.reader.added
        try:
            await self._catch_up(show_early=True)
        except LinkError:
            # On a poor link, no read may last long enough to show anything itself.
            if self.reader.added > before:
                with suppress(RecorderError):
                    await self.publisher.try_to_publish()
            raise
        with report_archive_error(self.hass, self._entry, clear=True):
            await self.timeline()
            await self.publisher.try_to_publish()

    async def _catch_up(self, *, show_early: bool = False) -> None:
        """Copy everything, standing aside whenever a shorter job waits."""
        shown: int | None = None

        def is_worth_showing(copier: Copier) -> bool:
            nonlocal shown
            have = copier.held - copier.lacking
            shown = have if shown is None else shown
            a_day = (DAY + 2 * HOUR) // (MINUTE * (copier.tracker.run.interval or 1))
            is_due = max(a_day, _GROWTH * shown) < have < _GROWTH * copier.lacking
            return show_early and is_due

        async def work(copier: Copier) -> bool:
            nonlocal shown
            while not await copier.copy_all(
                lambda: bool(self.reader.waiting) or is_worth_showing(copier)
            ):
                if self.reader.waiting:
                    return False
                shown = copier.held - copier.lacking
                await self.publisher.show_early()
            await copier.retry_refused()
            return True

        done = False
        while not done:
            async with self.reader.turn(urgent=False):
                done = await self.reader.copy(work)

    async def _search(self, copier: Copier, span: Span) -> None:
        await copier.copy_newest()
        known = None
        for _ in range(_MOST_SEARCHES):
            pieces = await self.timeline()
            if (shifts := {piece.shift for piece in pieces}) == known:
                return
            known = shifts
            await copier.copy_span(span, pieces)


async def _copy_the_rest(copier: Copier) -> int | None:
    """Copy what is lacking; return the number of a record that cannot be had."""
    await copier.copy_all(lambda: False)
    refused = await copier.find_refused()
    return min(refused) - copier.tracker.window.start + 1 if refused else None
