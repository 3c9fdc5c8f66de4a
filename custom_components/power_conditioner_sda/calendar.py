"""The calendar of the over- and undervoltages that the conditioner has logged."""

from datetime import datetime
from typing import Any, override

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .common.calendar import (
    MAX_EVENTS,
    SUPPLY_EVENTS,
    SupplyCalendar,
    SupplyCalendarDescription,
    just_ahead,
)
from .common.entity import async_add_when_found
from .const import DOMAIN
from .coordinator import SdaConfigEntry, SdaCoordinator
from .device.conditioner import Mains
from .device.models import MainsEvent
from .supply_log import Entry, merge

PARALLEL_UPDATES = 0

# For so many seconds after an absence, what appears in the log may be of any age.
_CATCHING_UP = 60


async def async_setup_entry(
    hass: HomeAssistant,
    entry: SdaConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the calendar. One that exists has stored events, log or no log."""
    has_existed = er.async_get(hass).async_get_entity_id(
        Platform.CALENDAR, DOMAIN, f"{entry.entry_id}_{SUPPLY_EVENTS}"
    )
    description = SupplyCalendarDescription(
        key=SUPPLY_EVENTS,
        exists_fn=lambda state: bool(has_existed) or state.settings.events is not None,
    )
    async_add_when_found(
        entry.runtime_data, async_add_entities, SdaCalendar, [description]
    )


class SdaCalendar(SupplyCalendar[SdaCoordinator, Entry]):
    """Has what the log holds, and what it has held."""

    _STORAGE_VERSION = 1
    _log: tuple[MainsEvent, ...] | None = None
    _watched_since: float | None = None
    # The newest entry, while it has no end and no poll has found the mains otherwise.
    _open: Entry | None = None

    @property
    @override
    def extra_state_attributes(self) -> dict[str, int]:
        """Say how many events are left out, for lack of any time."""
        return {"undated_events": len(self._items) - len(self._dated())}

    @override
    def _restore(self, stored: dict[str, Any]) -> None:
        self._items = tuple(map(Entry.from_stored, stored["events"]))

    @override
    def _to_store(self) -> dict[str, Any]:
        return {"events": [entry.to_store() for entry in self._items]}

    @override
    def _note_reading(self, seconds: float) -> None:
        mains = self.coordinator.data.status.mains
        if self._open and mains not in (None, self._open.event.type):
            self._open = None

    @override
    def _note_update(self) -> None:
        log = self.coordinator.data.settings.events
        if log is None or not self.coordinator.last_update_success:
            self._watched_since = None
        else:
            now = self.hass.loop.time()
            self._watched_since = self._watched_since or now
            if log != self._log:
                self._take(log, is_watched=now - self._watched_since > _CATCHING_UP)
        super()._note_update()

    def _take(self, log: tuple[MainsEvent, ...], *, is_watched: bool) -> None:
        is_watched &= not self.coordinator.config_entry.pref_disable_polling
        seen = dt_util.utcnow().replace(microsecond=0) if is_watched else None
        gone, held, new = merge(self._items, log, seen)
        # An old entry with no end was cut off, and a later fault is not its own.
        may_be_open = new or self._open or self._log is None
        newest = (held + new)[-1] if log and may_be_open else None
        self._open = newest if newest and not newest.event.end else None
        self._log, items = log, (*gone, *held, *new)[-MAX_EVENTS:]
        if items != self._items:
            self._items = items
            self._note_change()

    @override
    def _dated(self) -> list[Entry]:
        return [entry for entry in self._items if entry.start]

    @override
    def _is_going_on(self, item: Entry) -> bool:
        return (
            self._open is not None
            and item == self._open
            and item.start is not None
            and self.coordinator.last_update_success
            and self.coordinator.data.status.mains is item.event.type
        )

    @override
    def _span(self, item: Entry) -> tuple[datetime, datetime]:
        start = item.start
        assert start is not None
        if not self._is_going_on(item):
            return start, start + item.length
        # A clock that is a year slow must not make it last a year.
        began = item.seen if item.clock_was_wrong else None
        return start, start + (just_ahead() - (began or start))

    @override
    def _describe(self, item: Entry) -> tuple[str, list[str]]:
        say, event, (start, end) = self._words, item.event, item.logged
        volts = {event.start_voltage, event.end_voltage or event.start_voltage}
        worst = (max if event.type is Mains.OVERVOLTAGE else min)(volts)
        summary = say(str(event.type), volts=worst)
        sentences = [
            say("logged_start", time=start or say("no_time"), volts=event.start_voltage)
        ]
        if end:
            sentences.append(say("logged_end", time=end, volts=event.end_voltage or 0))
        elif self._is_going_on(item):
            summary = say("going_on", event=summary)
        else:
            summary = say("no_end", event=summary)
        if item.clock_was_unset:
            sentences.append(say("clock_unset"))
        elif item.clock_was_wrong:
            sentences.append(say("clock_wrong"))
        if item.seen and (item.clock_was_unset or item.clock_was_wrong):
            sentences.append(say("appeared", time=item.seen))
        return summary, sentences
