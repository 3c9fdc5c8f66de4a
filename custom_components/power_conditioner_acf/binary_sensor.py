"""The binary sensors of an ACF power conditioner."""

from homeassistant.components.binary_sensor import BinarySensorDeviceClass
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.binary_sensor import (
    MAINS_PROBLEM,
    ConditionerBinarySensor,
    ConditionerBinarySensorDescription,
)
from .common.entity import async_add_when_found
from .coordinator import AcfConfigEntry
from .device.models import State

PARALLEL_UPDATES = 0

AcfBinarySensorDescription = ConditionerBinarySensorDescription[State]

SENSORS: tuple[AcfBinarySensorDescription, ...] = (
    MAINS_PROBLEM,
    AcfBinarySensorDescription(
        key="ground_fault",
        device_class=BinarySensorDeviceClass.PROBLEM,
        is_on_fn=lambda state: state.status.ground_fault,
    ),
    AcfBinarySensorDescription(
        key="wiring_fault",
        device_class=BinarySensorDeviceClass.PROBLEM,
        is_on_fn=lambda state: state.status.wiring_fault,
    ),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: AcfConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the binary sensors."""
    async_add_when_found(
        entry.runtime_data, async_add_entities, ConditionerBinarySensor, SENSORS
    )
