"""The sensors that both have, and their kinds. The same file in both conditioners."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import override

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import UnitOfElectricPotential, UnitOfFrequency
from homeassistant.helpers.typing import StateType

from .const import VOLTAGE_DECIMALS
from .device.conditioner import Mains
from .device.models import State
from .entity import ConditionerEntity, ConditionerEntityDescription


@dataclass(frozen=True, kw_only=True)
class ConditionerSensorDescription(
    ConditionerEntityDescription, SensorEntityDescription
):
    """Describes a sensor."""

    value_fn: Callable[[State], StateType | datetime]


@dataclass(frozen=True, kw_only=True)
class ConditionerBinarySensorDescription(
    ConditionerEntityDescription, BinarySensorEntityDescription
):
    """Describes a binary sensor."""

    is_on_fn: Callable[[State], bool]


MAINS_SENSORS = (
    ConditionerSensorDescription(
        key="voltage",
        device_class=SensorDeviceClass.VOLTAGE,
        state_class=SensorStateClass.MEASUREMENT,
        native_unit_of_measurement=UnitOfElectricPotential.VOLT,
        suggested_display_precision=VOLTAGE_DECIMALS,
        value_fn=lambda state: state.status.voltage,
    ),
    ConditionerSensorDescription(
        key="frequency",
        device_class=SensorDeviceClass.FREQUENCY,
        state_class=SensorStateClass.MEASUREMENT,
        native_unit_of_measurement=UnitOfFrequency.HERTZ,
        suggested_display_precision=0,
        value_fn=lambda state: state.status.frequency,
    ),
    ConditionerSensorDescription(
        key="mains",
        device_class=SensorDeviceClass.ENUM,
        options=[mains.value for mains in Mains],
        value_fn=lambda state: state.status.mains.value,
    ),
)

MAINS_PROBLEM = ConditionerBinarySensorDescription(
    key="mains_problem",
    device_class=BinarySensorDeviceClass.PROBLEM,
    is_on_fn=lambda state: state.status.mains is not Mains.NORMAL,
)


class ConditionerSensor(ConditionerEntity, SensorEntity):
    """A value that the conditioner reports."""

    entity_description: ConditionerSensorDescription

    @property
    @override
    def native_value(self) -> StateType | datetime:
        """Return the value."""
        return self.entity_description.value_fn(self.coordinator.data)


class ConditionerBinarySensor(ConditionerEntity, BinarySensorEntity):
    """A flag that the conditioner reports."""

    entity_description: ConditionerBinarySensorDescription

    @property
    @override
    def is_on(self) -> bool:
        """Return the flag."""
        return self.entity_description.is_on_fn(self.coordinator.data)
