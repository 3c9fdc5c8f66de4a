"""The numbers of an ACF power conditioner."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .controls import OFF_TIMES, OffTimeNumber
from .coordinator import ConditionerConfigEntry
from .entity import async_add_when_found

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ConditionerConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the numbers."""
    async_add_when_found(entry, async_add_entities, OffTimeNumber, OFF_TIMES)
