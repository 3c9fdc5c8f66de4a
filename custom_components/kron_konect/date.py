"""The days that the complaint's button covers. Nothing is written to the meter."""

from datetime import date, timedelta
from typing import override

from homeassistant.components.date import DateEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .actions.complaint import USUAL_DAYS
from .coordinator import KonectEntry
from .entity import KonectEntity, is_read_only

PARALLEL_UPDATES = 0
# Only so that a day which was not chosen moves on after midnight.
SCAN_INTERVAL = timedelta(minutes=5)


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

    def __init__(self, entry: KonectEntry, key: str) -> None:
        """Name the entity."""
        self._identify(entry, key)
        self._attr_translation_key = key
        self._usual = USUAL_DAYS[key]
        self._chosen: date | None = None

    @property
    @override
    def native_value(self) -> date:
        return self._chosen or self._usual(dt_util.now().date())

    @override
    async def async_set_value(self, value: date) -> None:
        self._chosen = value
