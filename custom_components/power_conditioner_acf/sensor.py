"""The sensors of an ACF power conditioner."""

from homeassistant.components.sensor import SensorDeviceClass, SensorStateClass
from homeassistant.const import Platform, UnitOfElectricCurrent
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import DOMAIN
from .coordinator import ConditionerConfigEntry
from .device.models import OUTLETS
from .entity import async_add_when_found
from .readings import MAINS_SENSORS, ConditionerSensor, ConditionerSensorDescription

PARALLEL_UPDATES = 0


def _current(
    registry: er.EntityRegistry, entry_id: str, bank: int
) -> ConditionerSensorDescription:
    key = f"bank_{bank}_current"
    # A bank that has once shown a current has a meter, so its zero is a true one.
    has_shown_current = bool(
        registry.async_get_entity_id(Platform.SENSOR, DOMAIN, f"{entry_id}_{key}")
    )
    return ConditionerSensorDescription(
        key=key,
        translation_key="current",
        outlet=bank,
        device_class=SensorDeviceClass.CURRENT,
        state_class=SensorStateClass.MEASUREMENT,
        native_unit_of_measurement=UnitOfElectricCurrent.AMPERE,
        suggested_display_precision=1,
        exists_fn=lambda state: (
            bank in state.banks and (has_shown_current or bank in state.metered_banks)
        ),
        value_fn=lambda state: state.status.currents[bank],
    )


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ConditionerConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the sensors."""
    registry = er.async_get(hass)
    currents = (_current(registry, entry.entry_id, bank) for bank in OUTLETS)
    sensors = (*MAINS_SENSORS, *currents)
    async_add_when_found(entry, async_add_entities, ConditionerSensor, sensors)
