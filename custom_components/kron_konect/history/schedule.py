"""What the history does by itself: syncs, and keeping what is seen live."""

from collections.abc import Awaitable, Mapping
from contextlib import suppress
from dataclasses import dataclass
import logging
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_SCAN_INTERVAL, EVENT_HOMEASSISTANT_STOP
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.event import async_track_utc_time_change
from homeassistant.helpers.start import async_at_started
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from ..const import CONF_SYNC_HISTORY, DEFAULT_SCAN_INTERVAL
from ..device.encodings import Value
from ..device.meter import Meter
from ..device.wire.errors import LinkError
from ..issues import Issue, raise_issue
from ..presentation.labels import texts_under
from .archive import stored_hours
from .errors import (
    ArchiveDamagedError,
    ArchiveError,
    CancelledJobError,
    HistoryError,
    RecorderError,
)
from .jobs import retry_timer
from .live_totals import keep_live_totals
from .sync import History

_LOGGER = logging.getLogger(__name__)
# Just after the record on the hour, which closes the hour before.
_SYNC_MINUTE = 2
# After so many in a row that add nothing, only the hourly sync tries again.
_MOST_FAILURES = 5


@dataclass
class Schedule:
    """Starts the background syncs of one entry."""

    _hass: HomeAssistant
    _entry: ConfigEntry
    _coordinator: DataUpdateCoordinator[Any]
    _history: History
    _meter: Meter
    _was_available: bool = True
    _failures: int = 0

    @callback
    def start(self) -> None:
        """Begin once Home Assistant has started, and end with the entry."""
        self._retry = retry_timer(self._hass, self._entry, self._trigger)
        self._entry.async_on_unload(async_at_started(self._hass, self._begin))
        self._entry.async_on_unload(self._save_watches)
        self._entry.async_on_unload(
            self._hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._save_watches)
        )
        is_answering = self._coordinator.last_update_success
        self.note_poll(self._coordinator.data if is_answering else None)

    @callback
    def note_poll(self, values: Mapping[str, Value] | None) -> None:
        """Take a poll's values, or None if it failed."""
        spacing = self._entry.options.get(CONF_SCAN_INTERVAL, DEFAULT_SCAN_INTERVAL)
        if self._history.watcher.note(values, spacing):
            self._save_watches_soon()

    @callback
    def _save_watches_soon(self) -> None:
        job = self._save_watches()
        self._entry.async_create_background_task(self._hass, job, "watches")

    async def _save_watches(self, *_: object) -> None:
        await self._keep(self._history.watcher.save())

    async def _keep(self, job: Awaitable[None]) -> None:
        """Archive what was seen live. If that fails, the records will do."""
        with suppress(LinkError, ArchiveError):
            try:
                await job
            except ArchiveDamagedError as err:
                # The file has been set aside, so nothing else will find it damaged.
                details = {"detail": str(err)}
                raise_issue(self._hass, self._entry, Issue(err.reason), details)

    @callback
    def _begin(self, _: HomeAssistant) -> None:
        entry = self._entry
        entry.async_on_unload(
            async_track_utc_time_change(self._hass, self._on_quarter, None, "/15", 0)
        )
        is_synced = entry.options.get(CONF_SYNC_HISTORY, True)
        self._was_available = self._coordinator.last_update_success
        if not (is_synced and self._was_available):
            entry.async_create_background_task(self._hass, self._load(), "load history")
        if not is_synced:
            return
        entry.async_on_unload(self._coordinator.async_add_listener(self._on_poll))
        entry.async_on_unload(
            async_track_utc_time_change(
                self._hass, self._trigger, None, _SYNC_MINUTE, 0
            )
        )
        self._trigger()

    @callback
    def _on_quarter(self, _: object) -> None:
        self._save_watches_soon()
        if self._coordinator.last_update_success:
            job = self._keep(keep_live_totals(self._meter, self._history.archive))
            self._entry.async_create_background_task(self._hass, job, "live totals")

    @callback
    def _on_poll(self) -> None:
        was_available = self._was_available
        self._was_available = self._coordinator.last_update_success
        if not was_available:
            self._trigger()

    @callback
    def _trigger(self, *_: object) -> None:
        self._retry.async_cancel()
        if self._coordinator.last_update_success:
            self._entry.async_create_background_task(self._hass, self._sync(), "sync")

    async def _load(self) -> None:
        """Do what needs no meter. A bad archive raises its own repair."""
        with suppress(HistoryError):
            await self._history.load()
            if await self._history.archive.read(stored_hours.all_series):
                await self._history.publisher.publish()

    async def _sync(self) -> None:
        added = self._history.reader.added
        try:
            await self._history.sync()
        except CancelledJobError, RecorderError:
            # The publisher tries the recorder again by itself.
            pass
        except (LinkError, ArchiveError) as err:
            # The coordinator logs an outage, and a bad archive has its own repair.
            _LOGGER.debug("Sync of %s failed: %r", self._entry.title, err)
            if isinstance(err, LinkError | ArchiveDamagedError):
                self._failures = (
                    1 if self._history.reader.added > added else self._failures + 1
                )
                await self._retry_or_report(err)
        else:
            self._failures = 0

    async def _retry_or_report(self, error: LinkError | ArchiveError) -> None:
        if self._failures < _MOST_FAILURES:
            self._retry.async_schedule_call()
        else:
            texts = await texts_under(self._hass, f"exceptions.{error.reason}")
            said = {
                "error": texts["message"].format(detail=error),
                "detail": error.reason,
            }
            raise_issue(self._hass, self._entry, Issue.SYNC_FAILING, said)
