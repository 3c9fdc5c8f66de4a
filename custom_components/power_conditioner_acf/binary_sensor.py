"""The binary sensors of an ACF power conditioner."""

from homeassistant.components.binary_sensor import BinarySensorDeviceClass
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import ConditionerConfigEntry
from .entity import async_add_when_found
from .readings import (
    MAINS_PROBLEM,
    ConditionerBinarySensor,
    ConditionerBinarySensorDescription,
)

PARALLEL_UPDATES = 0

SENSORS = (
    MAINS_PROBLEM,
    ConditionerBinarySensorDescription(
        key="ground_fault",
        device_class=BinarySensorDeviceClass.PROBLEM,
        is_on_fn=lambda state: state.status.ground_fault,
    ),
    ConditionerBinarySensorDescription(
        key="wiring_fault",
        device_class=BinarySensorDeviceClass.PROBLEM,
        is_on_fn=lambda state: state.status.wiring_fault,
    ),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ConditionerConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the binary sensors."""
    async_add_when_found(entry, async_add_entities, ConditionerBinarySensor, SENSORS)
