"""The reads of one meter's memory, of which one runs at a time."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from contextlib import asynccontextmanager, suppress
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..const import CONF_ENERGY_PRICE
from ..device.clock import read_zone
from ..device.errors import MemoryUnreadableError
from ..device.memory import MassMemory
from ..device.wire.errors import LinkError
from ..device.wire.turns import Priority
from . import runs
from .archive import Archive
from .copier import Copier
from .errors import ArchiveError, HistoryError
from .health import report_archive_error, report_logger
from .jobs import Jobs, outcome
from .prices import note_price
from .span import Span
from .statistics import Statistics
from .status import StatusCoordinator
from .tracker import LostTrackError, Tracker

_MOST_RESTARTS = 5


class History:
    """One meter's archive, and the reads that fill it."""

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
        self._entry = entry
        self.jobs = Jobs(hass, entry)
        self._sync: asyncio.Task[int] | None = None
        self._reading = asyncio.Lock()
        self._waiting = 0
        self.added = 0
        self._stopped_at: int | None = None

    async def load(self) -> None:
        """Note the price, and show what the archive already holds."""
        price = self._entry.options.get(CONF_ENERGY_PRICE)
        with report_archive_error(self.hass, self._entry):
            await self.archive.write(note_price, price, dt_util.utcnow().timestamp())
            await self._show_newest()

    async def sync(self) -> int:
        """Archive and import everything new; return how many records that was."""
        if self._sync is None or self._sync.done():
            self._sync = self.jobs.start(self._run_sync())
        return await outcome(self._sync)

    async def fetch(self, span: Span) -> int | None:
        """Archive the records of a span; return where a memory fault stopped that."""
        if span == Span():
            await self._catch_up()
        else:
            async with self._exclusive():
                await self._copy(lambda copier: copier.copy_span(span))
        return self._stopped_at

    async def rewrite[T](
        self, write: Callable[[], Coroutine[Any, Any, T]], *, discard_unread: bool
    ) -> T:
        """Run writes that may erase the memory, once the archive has what it holds."""
        if not discard_unread:
            await self.jobs.run(self._catch_up())
        async with self._exclusive():
            if not discard_unread:
                await self.jobs.run(self._copy(lambda c: c.copy_all(lambda: False)))
                if self._stopped_at is not None:
                    raise MemoryUnreadableError(f"record {self._stopped_at}")
            result = await self.jobs.run_to_the_end(write())
            # The change has been made, whatever becomes of the sensors and the repairs.
            with suppress(LinkError, HistoryError):
                await self.jobs.run(self._copy(Copier.find_gaps))
        return result

    async def _run_sync(self) -> int:
        before = self.added
        await self.load()
        await self._catch_up()
        statistics = Statistics(
            self.hass, self.archive, self.serial_number, self._entry.title
        )
        with report_archive_error(self.hass, self._entry, clear=True):
            await statistics.update()
        return self.added - before

    async def _catch_up(self) -> None:
        """Copy everything, standing aside whenever a shorter job waits."""
        done = False
        while not done:
            async with self._reading:
                done = await self._copy(
                    lambda copier: copier.copy_all(lambda: self._waiting > 0)
                )

    @asynccontextmanager
    async def _exclusive(self) -> AsyncIterator[None]:
        self._waiting += 1
        try:
            await self._reading.acquire()
        finally:
            self._waiting -= 1
        try:
            yield
        finally:
            self._reading.release()

    async def _copy[T](self, work: Callable[[Copier], Awaitable[T]]) -> T:
        with report_archive_error(self.hass, self._entry):
            for _ in range(_MOST_RESTARTS):
                with suppress(LostTrackError):
                    return await self._copy_run(work)
        raise MemoryUnreadableError("no stable record")

    async def _copy_run[T](self, work: Callable[[Copier], Awaitable[T]]) -> T:
        local_zone = dt_util.get_default_time_zone()
        zone = await read_zone(self.memory.unit, Priority.BULK, local_zone)
        tracker = Tracker(self.memory, self.archive, zone)
        copier = Copier(self.memory, self.archive, tracker, self.status.count_read)
        try:
            await tracker.start()
            report_logger(
                self.hass, self._entry, tracker, await self.memory.read_mode()
            )
            await self._show_newest()
            self.status.begin()
            result = await work(copier)
            self._stopped_at = await copier.stopped_at()
        except BaseException:
            self.status.change(time_left=None)
            with suppress(ArchiveError):
                await tracker.suspend()
            raise
        finally:
            self.added += tracker.added
        self.status.report(copier)
        await self._show_newest()
        return result

    async def _show_newest(self) -> None:
        if (time := await self.archive.read(runs.newest_time)) is not None:
            self.status.change(newest_record=dt_util.utc_from_timestamp(time))
