"""The reset buttons of an SDA power conditioner."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.button import ResetButton, reset_button
from .common.entity import async_add_when_found
from .const import FAMILY
from .coordinator import SdaConfigEntry

PARALLEL_UPDATES = 0

BUTTONS = tuple(reset_button(FAMILY, block) for block in FAMILY.outlets)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: SdaConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the buttons."""
    async_add_when_found(entry.runtime_data, async_add_entities, ResetButton, BUTTONS)
