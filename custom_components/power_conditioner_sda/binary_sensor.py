"""The binary sensors of an SDA power conditioner."""

from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.binary_sensor import (
    MAINS_PROBLEM,
    ConditionerBinarySensor,
    ConditionerBinarySensorDescription,
)
from .common.entity import async_add_when_found
from .coordinator import SdaConfigEntry
from .device.models import OUTLETS, BlockState, State

PARALLEL_UPDATES = 0

SdaBinarySensorDescription = ConditionerBinarySensorDescription[State]


def _resetting(block: int) -> SdaBinarySensorDescription:
    return SdaBinarySensorDescription(
        key=f"block_{block}_resetting",
        translation_key="resetting",
        outlet=block,
        entity_category=EntityCategory.DIAGNOSTIC,
        exists_fn=lambda state: state.can_reset(block),
        is_on_fn=lambda state: state.status.is_in(block, BlockState.RESETTING),
    )


SENSORS: tuple[SdaBinarySensorDescription, ...] = (
    MAINS_PROBLEM,
    *map(_resetting, OUTLETS),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: SdaConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the binary sensors."""
    async_add_when_found(
        entry.runtime_data, async_add_entities, ConditionerBinarySensor, SENSORS
    )
