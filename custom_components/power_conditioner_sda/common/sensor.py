# Copy of originals/conditioner_common/sensor.py, by scripts/sync-shared.
"""The kind of sensor that both conditioners have, and those of the mains."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import (
    UnitOfElectricPotential,
    UnitOfFrequency,
)
from homeassistant.helpers.typing import StateType

from ..device.conditioner import Mains
from .entity import ConditionerEntity, ConditionerEntityDescription
from .family import ConditionerState, Family


@dataclass(frozen=True, kw_only=True)
class ConditionerSensorDescription[StateT: ConditionerState](
    ConditionerEntityDescription[StateT], SensorEntityDescription
):
    """Describes a sensor."""

    value_fn: Callable[[StateT], StateType | datetime]


def mains_sensors(
    family: Family,
) -> tuple[ConditionerSensorDescription[Any], ...]:
    """Describe the sensors of the mains."""
    return (
        ConditionerSensorDescription(
            key="voltage",
            device_class=SensorDeviceClass.VOLTAGE,
            state_class=SensorStateClass.MEASUREMENT,
            native_unit_of_measurement=UnitOfElectricPotential.VOLT,
            suggested_display_precision=family.voltage_decimals,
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
            value_fn=lambda state: state.status.mains and state.status.mains.value,
        ),
    )


class ConditionerSensor(ConditionerEntity, SensorEntity):
    """A value that the conditioner reports."""

    entity_description: ConditionerSensorDescription[Any]

    @property
    @override
    def native_value(self) -> StateType | datetime:
        """Return the value."""
        return self.entity_description.value_fn(self.coordinator.data)
