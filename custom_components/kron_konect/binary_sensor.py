"""Binary sensors: the digital inputs, the load's status, and the two error words."""

from typing import Any, override

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import KonectEntry
from .device.meter import OUTPUTS
from .device.quantities import Measure
from .entity import ReadingEntity, quantities_of

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: KonectEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add a meter's binary sensors."""
    kinds = {Measure.STATE: StateSensor, Measure.FAULTS: ProblemSensor}
    async_add_entities(
        kinds[quantity.measure](entry, quantity.key)
        for quantity in quantities_of(entry)
        if quantity.measure in kinds and quantity.key not in OUTPUTS
    )


class StateSensor(ReadingEntity, BinarySensorEntity):
    """Something that is on or off."""

    @property
    @override
    def is_on(self) -> bool:
        return bool(self.reading)


class ProblemSensor(StateSensor):
    """An error word, with its causes."""

    _attr_device_class = BinarySensorDeviceClass.PROBLEM

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        return {
            "causes": list(causes) if isinstance(causes := self.reading, tuple) else []
        }
