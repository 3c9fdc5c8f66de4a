"""The live power that a source of the Energy dashboard shows."""

from typing import override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorStateClass,
)
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_platform

from ..const import DOMAIN
from ..coordinator import KonectEntry
from ..device.quantities import Measure
from ..entity import MeterEntity, sensor_of

POWER, INVERTED_POWER = "active_power", "active_power_inverted"


class InvertedPowerSensor(MeterEntity, SensorEntity):
    """The active power, with export positive. A solar source cannot invert one."""

    _attr_device_class = SensorDeviceClass.POWER
    _attr_state_class = SensorStateClass.MEASUREMENT
    _attr_native_unit_of_measurement = Measure.ACTIVE_POWER.unit
    _attr_suggested_display_precision = Measure.ACTIVE_POWER.digits

    def __init__(self, entry: KonectEntry) -> None:
        """Have the power polled, also if its own sensor is disabled."""
        super().__init__(entry, INVERTED_POWER, needs=POWER)

    @property
    @override
    def available(self) -> bool:
        return super().available and POWER in self.coordinator.data

    @property
    @override
    def native_value(self) -> float | None:
        power = self.coordinator.data.get(POWER)
        return 0 - power if isinstance(power, int | float) else None


async def add_inverted_power(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Make the sensor. From then on it comes with the entry's others."""
    if sensor_of(hass, entry, INVERTED_POWER):
        return
    for platform in entity_platform.async_get_platforms(hass, DOMAIN):
        # An unloaded platform stays in that list, without its entities.
        is_own = platform.config_entry is entry and platform.entities
        if is_own and platform.domain == Platform.SENSOR:
            await platform.async_add_entities([InvertedPowerSensor(entry)])
