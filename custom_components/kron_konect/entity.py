"""What every entity of a meter shares."""

from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .const import DOMAIN
from .coordinator import KonectCoordinator, KonectEntry
from .device.encodings import Value
from .device.quantities import QUANTITIES, Measure, Quantity
from .presentation import quantity_names

_DIAGNOSTIC = (Measure.COUNT, Measure.TEXT, Measure.FAULTS)


def quantities_of(entry: KonectEntry) -> list[Quantity]:
    """Return the quantities that a meter's model and firmware have."""
    return list(filter(entry.runtime_data.meter.unit.identity.has, QUANTITIES.values()))


def is_read_only(entry: KonectEntry) -> bool:
    """Return whether a meter is of a model that has only readings and energies."""
    return entry.runtime_data.meter.unit.identity.model.is_read_only


@callback
def sensor_of(
    hass: HomeAssistant, entry: ConfigEntry, key: str
) -> er.RegistryEntry | None:
    """Return one of an entry's sensors, if it has been made."""
    registry, unique_id = er.async_get(hass), f"{entry.unique_id}_{key}"
    entity_id = registry.async_get_entity_id(Platform.SENSOR, DOMAIN, unique_id)
    return registry.async_get(entity_id) if entity_id else None


class KonectEntity(Entity):
    """An entity of one meter."""

    _attr_has_entity_name = True

    def _identify(self, entry: KonectEntry, key: str) -> None:
        """Give the entity its id, its name and its device."""
        identity = entry.runtime_data.meter.unit.identity
        self._attr_unique_id = f"{entry.unique_id}_{key}"
        self._attr_translation_key = key
        self._attr_device_info = DeviceInfo(
            identifiers={(DOMAIN, str(entry.unique_id))},
            manufacturer="Kron",
            model=identity.model.name,
            serial_number=str(identity.serial_number),
            sw_version=identity.version,
        )


class MeterEntity(CoordinatorEntity[KonectCoordinator], KonectEntity):
    """An entity that is available while the meter answers."""

    def __init__(self, entry: KonectEntry, key: str, needs: str | None = None) -> None:
        """Name the entity, and the reading that it needs polled."""
        super().__init__(entry.runtime_data.coordinator, needs)
        self._identify(entry, key)


class ReadingEntity(MeterEntity):
    """An entity that shows one reading, which is polled only while it is enabled."""

    def __init__(self, entry: KonectEntry, key: str) -> None:
        """Describe the entity from its quantity's row."""
        super().__init__(entry, key, needs=key)
        self.key = key
        self._attr_entity_registry_enabled_default = (
            key in self.coordinator.default_keys
        )
        if quantity := QUANTITIES.get(key):
            self._attr_translation_key = quantity_names.translation_key(quantity)
            self._attr_translation_placeholders = quantity_names.placeholders(quantity)
            if quantity.measure in _DIAGNOSTIC:
                self._attr_entity_category = EntityCategory.DIAGNOSTIC

    @property
    def reading(self) -> Value:
        """Return the latest reading."""
        return self.coordinator.data.get(self.key)

    @property
    @override
    def available(self) -> bool:
        return super().available and self.key in self.coordinator.data
