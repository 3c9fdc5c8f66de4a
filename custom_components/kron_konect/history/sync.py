"""One meter's history: the jobs that fill its archive and its statistics."""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..device.errors import MemoryUnreadableError
from ..device.memory import MassMemory
from ..device.wire.errors import LinkError
from .archive import stretches
from .archive.access import Archive
from .copying.copier import Copier
from .copying.reader import Reader
from .derivation import Derivation
from .errors import HistoryError, RecorderError
from .health import report_archive_error
from .jobs import Jobs, outcome
from .outputs.statistics import Statistics
from .span import DAY, HOUR, MINUTE, Span
from .status import StatusCoordinator
from .tariff_book import TariffBook
from .timeline.dating import Basis, Piece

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
        self._entry = entry
        self._statistics = Statistics(hass, entry, archive)
        self._sync: asyncio.Task[int] | None = None

    async def load(self) -> None:
        """Take in the options, and show what the archive already holds."""
        with report_archive_error(self.hass, self._entry):
            await self.tariffs.load()
            await self.timeline()

    async def timeline(self) -> list[Piece]:
        """Return the pieces of the log, dated by all that is known now."""
        zone = dt_util.get_default_time_zone()
        pieces = await self.archive.write(stretches.timeline, zone)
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
        await self.jobs.run(self._publish())

    async def rebuild_statistics(self) -> None:
        """Make the statistics afresh, without any correction by hand."""
        if not await self.jobs.run(self._publish(afresh=True)):
            raise RecorderError

    async def fetch(self, span: Span) -> int | None:
        """Archive the records of a span; return where a memory fault stopped that."""
        if span == Span():
            await self._catch_up()
        else:
            async with self.reader.turn():
                await self.reader.copy(lambda copier: self._search(copier, span))
        return self.reader.stopped_at

    async def sight_clock(self) -> None:
        """Note how the meter's clock stands, if its memory allows, before it is set."""
        with suppress(LinkError, HistoryError):
            if self.archive.gate.is_open:
                async with self.reader.turn():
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
        before = self.reader.added
        await self.load()
        try:
            await self._catch_up(show_early=True)
        except LinkError:
            # On a poor link, no read may last long enough to show anything itself.
            if self.reader.added > before:
                await self._publish()
            raise
        with report_archive_error(self.hass, self._entry, clear=True):
            await self._publish()
        return self.reader.added - before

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
                await self._show_early()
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

    async def _show_early(self) -> None:
        """Derive the hours so far, and let the recorder take them during the read."""
        if not self._statistics.lock.locked():
            await self._derive()
            self.jobs.start(self._statistics.update())

    async def _publish(self, *, afresh: bool = False) -> bool:
        async with self.reader.turn():
            await self._derive()
            if afresh:
                await self._statistics.clear()
                await self._derive()
        return await self._statistics.update()

    async def _derive(self) -> None:
        """Bring the hours up to date. Hold the reader's turn."""
        await self.timeline()
        async with self._statistics.lock:
            zone = dt_util.get_default_time_zone()
            derivation = await self.archive.write(Derivation, zone)
            while await self.archive.write(derivation.step):
                pass


async def _copy_the_rest(copier: Copier) -> int | None:
    """Copy what is lacking; return the number of a record that cannot be had."""
    await copier.copy_all(lambda: False)
    refused = await copier.find_refused()
    return min(refused) - copier.tracker.window.start + 1 if refused else None
