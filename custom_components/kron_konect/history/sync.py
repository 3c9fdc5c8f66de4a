"""One meter's history: its parts, and the sync that keeps them up to date."""

import asyncio
from contextlib import suppress
from pathlib import Path

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import DOMAIN
from ..device.memory import MassMemory
from ..device.wire.errors import LinkError
from .archive.access import Archive
from .copying.copier import Copier
from .doubts import Doubts
from .errors import ArchiveError, HistoryError, RecorderError
from .health import report_archive_error
from .inventory import is_accounted_for
from .jobs import Jobs, outcome
from .publisher import Publisher
from .reader import Reader
from .status import StatusCoordinator
from .tariff_book import TariffBook
from .watching import Watcher


def archive_path(hass: HomeAssistant, entry: ConfigEntry) -> Path:
    """Return where an entry's archive is."""
    return Path(hass.config.path(DOMAIN, f"{entry.unique_id}.db"))


class History:
    """The reader fills the archive, and the publisher makes statistics of it."""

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
        self.watcher = Watcher(archive)
        self.jobs = Jobs(hass, entry)
        self.reader = Reader(hass, entry, memory, archive, self.status)
        self.doubts = Doubts(hass, entry, archive)
        self.publisher = Publisher(
            hass, entry, archive, self.jobs, self.reader, self.doubts
        )
        self._entry = entry
        self._sync: asyncio.Task[int] | None = None

    async def load(self) -> None:
        """Take in the options, and show what the archive already holds."""
        with report_archive_error(self.hass, self._entry):
            await self.tariffs.load()
            await self.reader.timeline()
            await self.doubts.load()

    async def sync(self) -> int:
        """Archive and import everything new; return how many records that was."""
        if self._sync is None or self._sync.done():
            self._sync = self.jobs.start(self._run_sync())
        return await outcome(self._sync)

    async def sight_clock(self) -> None:
        """Note how the meter's clock stands, if its memory allows, before it is set."""
        with suppress(LinkError, HistoryError):
            async with self.archive.gate.unless_closed(), self.reader.turn():
                await self.jobs.run(self.reader.copy(Copier.copy_newest))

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
            await self.reader.catch_up(self.publisher.show_early)
        except LinkError:
            # On a poor link, no read may last long enough to show anything itself.
            if self.reader.added > before:
                with suppress(RecorderError):
                    await self.publisher.try_to_publish()
            raise
        with report_archive_error(self.hass, self._entry, clear=True):
            await self.reader.timeline()
            await self.publisher.try_to_publish()
