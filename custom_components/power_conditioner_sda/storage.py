"""Remembers which of the logged events Home Assistant has fired."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.storage import Store

from .common.entry_data import endpoint_of
from .const import DOMAIN
from .coordinator import SdaConfigEntry
from .device.models import MainsEvent
from .supply_log import is_unset

_STORAGE_VERSION = 1


def _identity(event: MainsEvent) -> str:
    # An event's number can shift, and its end and peak can change while it lasts.
    return f"{event.type} {event.start}"


def _has_another_past(events: Sequence[MainsEvent], seen: Sequence[str]) -> bool:
    """Return whether a log goes back to before the newest event that was seen.

    One that was cleared holds only later events, unless its clock was lost or set
    back too. So a lone event, or one by an unset clock, is no evidence.
    """
    starts = (identity.partition(" ")[2] for identity in seen)
    newest = max((start for start in starts if start != str(None)), default="")
    return len(events) > 1 and any(
        not is_unset(event.start) and str(event.start) < newest for event in events
    )


class FiredEvents:
    """Remembers, across restarts, the events that the log held when last seen."""

    def __init__(self, hass: HomeAssistant, entry: SdaConfigEntry) -> None:
        """Prepare the store, without reading it."""
        self._hass = hass
        self._entry = entry
        self._store = Store[dict[str, Any]](
            hass, _STORAGE_VERSION, f"{DOMAIN}.{entry.entry_id}", atomic_writes=True
        )
        self._seen: list[str] | None = None
        self._place = str(endpoint_of(entry.data))
        self._has_moved = False

    async def async_load(self) -> None:
        """Read the store."""
        if stored := await self._store.async_load():
            self._seen = stored["seen"]
            # Release 0.1.0 stored a URL without its query.
            plain_place = self._place.partition("?")[0]
            self._has_moved = stored["place"] not in (self._place, plain_place)

    async def async_remove(self) -> None:
        """Delete the store."""
        await self._store.async_remove()

    @callback
    def async_take_new(self, events: Sequence[MainsEvent]) -> list[MainsEvent]:
        """Return the events not seen before: none, the first time ever."""
        identities = [_identity(event) for event in events]
        if identities == self._seen and not self._has_moved:
            return []
        # With none of the known events, it may be another conditioner.
        seen = self._seen or ()
        if set(identities).isdisjoint(seen) and (
            self._has_moved or _has_another_past(events, seen)
        ):
            self._seen = None
        self._has_moved = False
        # Counted, because two events can start in the same minute.
        unmatched = Counter(identities if self._seen is None else self._seen)
        new = []
        for identity, event in zip(identities, events, strict=True):
            unmatched[identity] -= 1
            if unmatched[identity] < 0:
                new.append(event)
        self._seen = identities
        self._entry.async_create_task(
            self._hass,
            self._store.async_save({"place": self._place, "seen": identities}),
        )
        return new
