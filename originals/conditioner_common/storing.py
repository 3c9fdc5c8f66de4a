"""An entity that gathers something from the polls, and keeps it across restarts."""

import logging
import math
from typing import Any, ClassVar, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store

from .coordinator import ConditionerCoordinator
from .entity import ConditionerEntity

_LOGGER = logging.getLogger(__name__)


def _store(
    hass: HomeAssistant, entry: ConfigEntry, key: str, version: int = 1
) -> Store[dict[str, Any]]:
    name = f"{entry.domain}.{entry.entry_id}.{key}"
    return Store(hass, version, name, atomic_writes=True)


async def async_remove_stored(
    hass: HomeAssistant, entry: ConfigEntry, *keys: str
) -> None:
    """Delete what the entities with these keys have kept."""
    for key in keys:
        await _store(hass, entry, key).async_remove()


class StoringEntity[CoordinatorT: ConditionerCoordinator[Any]](
    ConditionerEntity[CoordinatorT]
):
    """Has a file of its own. A restored state would be up to 15 minutes old."""

    _STORAGE_VERSION: ClassVar[int]
    _store: Store[dict[str, Any]]
    _is_loaded = False
    _read_at: float | None = None

    @property
    def _scan_interval(self) -> float:
        return self.coordinator.scan_interval.total_seconds()

    def _restore(self, stored: dict[str, Any]) -> None:
        """Take up what `_to_store` once returned."""
        raise NotImplementedError

    def _to_store(self) -> dict[str, Any]:
        """Return what must be kept."""
        raise NotImplementedError

    def _note_reading(self, seconds: float) -> None:
        """Take in a status that came so long after the last. A gap is infinite."""

    def _note_update(self) -> None:
        """Follow any change of the coordinator's, after the reading if there is one."""
        self.async_write_ha_state()

    @override
    async def async_added_to_hass(self) -> None:
        """Read the file. One that cannot be read is left as it is."""
        entry, key = self.coordinator.config_entry, self.entity_description.key
        self._store = _store(self.hass, entry, key, self._STORAGE_VERSION)
        try:
            stored = await self._store.async_load()
        except HomeAssistantError as err:
            _LOGGER.error(
                "%s is off, as its file cannot be read: %s", self.entity_id, err
            )
            return
        if stored:
            self._restore(stored)
        self._is_loaded = True
        await super().async_added_to_hass()
        # Home Assistant does not remove entities when it stops.
        self.async_on_remove(
            self.hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._async_save)
        )
        self._handle_coordinator_update()

    @override
    async def async_will_remove_from_hass(self) -> None:
        """Leave everything in the file, where a reload will look for it."""
        await super().async_will_remove_from_hass()
        if self._is_loaded:
            await self._async_save()

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        before, self._read_at = self._read_at, self.coordinator.read_at
        if self._read_at is not None and self._read_at != before:
            self._note_reading(math.inf if before is None else self._read_at - before)
        self._note_update()

    async def _async_save(self, _: Event | None = None) -> None:
        await self._store.async_save(self._to_store())
