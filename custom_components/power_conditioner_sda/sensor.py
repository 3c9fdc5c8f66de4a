"""The sensors of an SDA power conditioner."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

from homeassistant.components.sensor import SensorDeviceClass, SensorStateClass
from homeassistant.const import (
    EntityCategory,
    UnitOfElectricCurrent,
    UnitOfElectricPotential,
    UnitOfPower,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .common.entity import async_add_when_found
from .common.sensor import (
    ConditionerSensor,
    ConditionerSensorDescription,
    mains_sensors,
)
from .const import CONF_CURRENT_SCALE, CONF_POWER_SCALE, FAMILY, scales_of
from .coordinator import SdaConfigEntry
from .device.models import OUTLETS, Protection, ProtectionMode, State
from .energy import EnergySensor

PARALLEL_UPDATES = 0

SdaSensorDescription = ConditionerSensorDescription[State]

_LIMITS: dict[str, Callable[[Protection], Mapping[int, int]]] = {
    "overvoltage_limit": lambda protection: protection.overvoltage,
    "undervoltage_limit": lambda protection: protection.undervoltage,
}


def _load(options: Mapping[str, Any]) -> tuple[SdaSensorDescription, ...]:
    amperes: float = options.get(CONF_CURRENT_SCALE, 1)
    watts: float = options.get(CONF_POWER_SCALE, 1)
    return (
        SdaSensorDescription(
            key="current",
            device_class=SensorDeviceClass.CURRENT,
            state_class=SensorStateClass.MEASUREMENT,
            native_unit_of_measurement=UnitOfElectricCurrent.AMPERE,
            suggested_display_precision=1,
            value_fn=lambda state: round(state.status.raw_current * amperes, 3),
        ),
        SdaSensorDescription(
            key="power",
            device_class=SensorDeviceClass.POWER,
            state_class=SensorStateClass.MEASUREMENT,
            native_unit_of_measurement=UnitOfPower.WATT,
            suggested_display_precision=0,
            value_fn=lambda state: round(state.status.raw_power * watts, 3),
        ),
    )


def _limit(block: int, name: str) -> SdaSensorDescription:
    return SdaSensorDescription(
        key=f"block_{block}_{name}",
        translation_key=name,
        outlet=block,
        entity_category=EntityCategory.DIAGNOSTIC,
        entity_registry_enabled_default=False,
        device_class=SensorDeviceClass.VOLTAGE,
        native_unit_of_measurement=UnitOfElectricPotential.VOLT,
        suggested_display_precision=0,
        exists_fn=lambda state: state.settings.protection is not None,
        value_fn=lambda state: (
            _LIMITS[name](found)[block]
            if (found := state.settings.protection)
            else None
        ),
    )


def _last_event(state: State) -> datetime | None:
    events = state.settings.events
    start = events[-1].start if events else None
    return start.replace(tzinfo=dt_util.get_default_time_zone()) if start else None


SENSORS: tuple[SdaSensorDescription, ...] = (
    *mains_sensors(FAMILY),
    SdaSensorDescription(
        key="protection_mode",
        entity_category=EntityCategory.DIAGNOSTIC,
        device_class=SensorDeviceClass.ENUM,
        options=[mode.value for mode in ProtectionMode],
        exists_fn=lambda state: state.settings.protection is not None,
        value_fn=lambda state: (
            found.mode.value
            if (found := state.settings.protection) and found.mode
            else None
        ),
    ),
    *(_limit(block, name) for block in OUTLETS for name in _LIMITS),
    SdaSensorDescription(
        key="event_count",
        entity_category=EntityCategory.DIAGNOSTIC,
        exists_fn=lambda state: state.settings.events is not None,
        value_fn=lambda state: len(state.settings.events or ()),
    ),
    SdaSensorDescription(
        key="last_event",
        entity_category=EntityCategory.DIAGNOSTIC,
        device_class=SensorDeviceClass.TIMESTAMP,
        exists_fn=lambda state: state.settings.events is not None,
        value_fn=_last_event,
    ),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: SdaConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the sensors."""
    scales = scales_of(entry.options)
    if scale := scales.get(CONF_POWER_SCALE):
        async_add_entities([EnergySensor(entry.runtime_data, scale)])
    sensors = (*_load(scales), *SENSORS)
    async_add_when_found(
        entry.runtime_data, async_add_entities, ConditionerSensor, sensors
    )
