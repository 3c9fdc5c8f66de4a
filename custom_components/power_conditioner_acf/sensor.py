"""The sensors of an ACF power conditioner."""

from homeassistant.components.sensor import SensorDeviceClass, SensorStateClass
from homeassistant.const import Platform, UnitOfElectricCurrent
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.entity import async_add_when_found
from .common.sensor import (
    ConditionerSensor,
    ConditionerSensorDescription,
    mains_sensors,
)
from .const import DOMAIN, FAMILY
from .coordinator import AcfConfigEntry
from .device.models import OUTLETS, State

PARALLEL_UPDATES = 0

AcfSensorDescription = ConditionerSensorDescription[State]


def _current(
    registry: er.EntityRegistry, entry_id: str, bank: int
) -> AcfSensorDescription:
    key = f"bank_{bank}_current"
    # A bank that has once shown a current has a meter, so its zero is a true one.
    has_shown_current = bool(
        registry.async_get_entity_id(Platform.SENSOR, DOMAIN, f"{entry_id}_{key}")
    )
    return AcfSensorDescription(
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
    entry: AcfConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the sensors."""
    registry = er.async_get(hass)
    currents = (_current(registry, entry.entry_id, bank) for bank in OUTLETS)
    sensors = (*mains_sensors(FAMILY), *currents)
    async_add_when_found(
        entry.runtime_data, async_add_entities, ConditionerSensor, sensors
    )
