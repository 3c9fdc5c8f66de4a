"""The binary sensors of an SDA power conditioner."""

from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import ConditionerConfigEntry
from .device.models import OUTLETS, BlockState
from .entity import async_add_when_found
from .readings import (
    MAINS_PROBLEM,
    ConditionerBinarySensor,
    ConditionerBinarySensorDescription,
)

PARALLEL_UPDATES = 0


def _resetting(block: int) -> ConditionerBinarySensorDescription:
    return ConditionerBinarySensorDescription(
        key=f"block_{block}_resetting",
        translation_key="resetting",
        outlet=block,
        entity_category=EntityCategory.DIAGNOSTIC,
        exists_fn=lambda state: state.can_reset(block),
        is_on_fn=lambda state: state.status.blocks[block] is BlockState.RESETTING,
    )


SENSORS = (MAINS_PROBLEM, *map(_resetting, OUTLETS))


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ConditionerConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the binary sensors."""
    async_add_when_found(entry, async_add_entities, ConditionerBinarySensor, SENSORS)
