"""What the history sensors show."""

from dataclasses import dataclass, replace
from datetime import datetime
import logging
from typing import Any, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from .copying.copier import Copier

_LOGGER = logging.getLogger(__name__)
_REPORT_EVERY = 5.0


@dataclass(frozen=True)
class HistoryStatus:
    """How far the archive is. Unknown until the memory has been looked at."""

    progress: float | None = None
    time_left: int | None = None
    memory_used: float | None = None
    newest_record: datetime | None = None


class StatusCoordinator(DataUpdateCoordinator[HistoryStatus]):
    """Pushes the status to its sensors; it never polls."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Start with nothing known."""
        super().__init__(
            hass, _LOGGER, config_entry=entry, name=f"{entry.title} history"
        )
        self.data = HistoryStatus()
        self._started_at = self._reported_at = 0.0
        self._reads = 0

    @override
    async def _async_update_data(self) -> HistoryStatus:
        return self.data

    @callback
    def change(self, **fields: Any) -> None:
        """Publish new values for some fields."""
        self.async_set_updated_data(replace(self.data, **fields))

    @callback
    def begin(self) -> None:
        """Start timing a read."""
        self._started_at = self._reported_at = self.hass.loop.time()
        self._reads = 0

    @callback
    def count_read(self, copier: Copier) -> None:
        """Note a record read, and publish the progress now and then."""
        self._reads += 1
        if (now := self.hass.loop.time()) - self._reported_at >= _REPORT_EVERY:
            self._reported_at = now
            pace = (now - self._started_at) / self._reads
            self.report(copier, round(copier.lacking * pace))

    @callback
    def report(self, copier: Copier, time_left: int | None = None) -> None:
        """Publish the progress. Time left is unknown while nothing is being read."""
        held, size = copier.held, copier.tracker.run.ring.size
        self.change(
            # Rounded down, so that 100 means all.
            progress=1000 * (held - copier.lacking) // held / 10 if held else 100,
            time_left=time_left if copier.lacking else 0,
            memory_used=round(100 * held / size, 1) if held else 0,
        )
