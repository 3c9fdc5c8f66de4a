# Copy of originals/conditioner_common/binary_sensor.py, by scripts/sync-shared.
"""The kind of binary sensor that both conditioners have, and that of the mains."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, override

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
    BinarySensorEntityDescription,
)

from ..device.conditioner import Mains
from .entity import ConditionerEntity, ConditionerEntityDescription
from .family import ConditionerState


@dataclass(frozen=True, kw_only=True)
class ConditionerBinarySensorDescription[StateT: ConditionerState](
    ConditionerEntityDescription[StateT], BinarySensorEntityDescription
):
    """Describes a binary sensor."""

    is_on_fn: Callable[[StateT], bool | None]


MAINS_PROBLEM = ConditionerBinarySensorDescription[Any](
    key="mains_problem",
    device_class=BinarySensorDeviceClass.PROBLEM,
    is_on_fn=lambda state: (
        state.status.mains and state.status.mains is not Mains.NORMAL
    ),
)


class ConditionerBinarySensor(ConditionerEntity, BinarySensorEntity):
    """A flag that the conditioner reports."""

    entity_description: ConditionerBinarySensorDescription[Any]

    @property
    @override
    def is_on(self) -> bool | None:
        """Return the flag."""
        return self.entity_description.is_on_fn(self.coordinator.data)
