"""The numbers of an ACF power conditioner."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.entity import async_add_when_found
from .common.number import OffTimeNumber, off_time
from .const import FAMILY
from .coordinator import AcfConfigEntry

PARALLEL_UPDATES = 0

OFF_TIMES = tuple(off_time(FAMILY, outlet) for outlet in FAMILY.outlets)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: AcfConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the numbers."""
    async_add_when_found(
        entry.runtime_data, async_add_entities, OffTimeNumber, OFF_TIMES
    )
