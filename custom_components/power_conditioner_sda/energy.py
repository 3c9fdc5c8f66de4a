"""The energy sensor, which adds up the power."""

from dataclasses import dataclass
from typing import Any, override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import UnitOfEnergy
from homeassistant.core import CoreState

from .common.entity import ConditionerEntityDescription
from .common.storing import StoringEntity
from .coordinator import SdaCoordinator
from .device.models import State

_JOULES_PER_KWH = 3_600_000
# The seconds by which a poll may be late. Beyond that, nobody was watching.
_LATENESS = 30
_SAVE_INTERVAL = 30


@dataclass(frozen=True, kw_only=True)
class EnergyDescription(ConditionerEntityDescription[State], SensorEntityDescription):
    """Describes the sensor."""


ENERGY = EnergyDescription(
    key="energy",
    device_class=SensorDeviceClass.ENERGY,
    state_class=SensorStateClass.TOTAL_INCREASING,
    native_unit_of_measurement=UnitOfEnergy.KILO_WATT_HOUR,
    suggested_display_precision=2,
)


class EnergySensor(StoringEntity[SdaCoordinator], SensorEntity):
    """Counts from each reading to the next, at the mean of their two powers.

    It shows only a total that is on the disk. So a crash loses the last half
    minute, but the state never falls, which the statistics would take for negative
    use or for a new meter.
    """

    _STORAGE_VERSION = 1
    entity_description: EnergyDescription

    def __init__(self, coordinator: SdaCoordinator, scale: float) -> None:
        """Start from zero. `scale` is the watts per unit of the raw power."""
        super().__init__(coordinator, ENERGY)
        self._scale = scale
        self._watts = self._counted = self._saved = 0.0
        self._saved_at = coordinator.hass.loop.time()

    @property
    @override
    def available(self) -> bool:
        """Return whether the conditioner answers, and the total is known."""
        return super().available and self._is_loaded

    @property
    @override
    def native_value(self) -> float:
        """Return the kilowatt-hours."""
        return round(self._saved, 4)

    @override
    def _restore(self, stored: dict[str, Any]) -> None:
        self._counted = self._saved = stored["kwh"]

    @override
    def _to_store(self) -> dict[str, Any]:
        return {"kwh": self._counted}

    @override
    def _note_reading(self, seconds: float) -> None:
        before = self._watts
        self._watts = self.coordinator.data.status.raw_power * self._scale
        if seconds <= self._scan_interval + _LATENESS:
            self._counted += (before + self._watts) / 2 * seconds / _JOULES_PER_KWH

    @override
    def _note_update(self) -> None:
        now = self.hass.loop.time()
        is_due = now - self._saved_at >= _SAVE_INTERVAL or self._read_at is None
        if is_due and self._counted > self._saved:
            self._saved_at = now
            entry = self.coordinator.config_entry
            entry.async_create_task(self.hass, self._async_publish())
        super()._note_update()

    async def _async_publish(self) -> None:
        await self._async_save()
        # A write that fails is only logged, and while stopping it is put off.
        stored = await self._store.async_load()
        if stored and self.hass.state is not CoreState.stopping:
            self._saved = max(self._saved, stored["kwh"])
            self.async_write_ha_state()
