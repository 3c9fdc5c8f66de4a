"""The days that the complaint's button covers. Nothing is written to the meter."""

from datetime import date, timedelta
from typing import override

from homeassistant.components.date import DateEntity
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.util import dt as dt_util

from .actions.complaint import USUAL_DAYS
from .coordinator import KonectEntry
from .entity import KonectEntity, is_read_only

PARALLEL_UPDATES = 0
# How soon after midnight a day that was not chosen moves on.
_REFRESH = timedelta(minutes=5)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: KonectEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the first and the last day, for a meter that has a history."""
    if not is_read_only(entry):
        async_add_entities(ComplaintDay(entry, key) for key in USUAL_DAYS)


class ComplaintDay(KonectEntity, DateEntity):
    """Follows the calendar until a day is chosen, which lasts until a reload."""

    _attr_should_poll = False

    def __init__(self, entry: KonectEntry, key: str) -> None:
        """Name the entity."""
        self._identify(entry, key)
        self._usual = USUAL_DAYS[key]
        self._chosen: date | None = None

    @property
    @override
    def native_value(self) -> date:
        return self._chosen or self._usual(dt_util.now().date())

    @override
    async def async_added_to_hass(self) -> None:
        self.async_on_remove(async_track_time_interval(self.hass, self._show, _REFRESH))

    @callback
    def _show(self, _: object) -> None:
        self.async_write_ha_state()

    @override
    async def async_set_value(self, value: date) -> None:
        self._chosen = value
        self.async_write_ha_state()
