"""The off time of each reset button."""

from dataclasses import dataclass
from typing import Any, override

from homeassistant.components.number import (
    NumberDeviceClass,
    NumberEntityDescription,
    NumberMode,
    RestoreNumber,
)
from homeassistant.const import (
    EntityCategory,
    UnitOfTime,
)

from .entity import ConditionerEntity, ConditionerEntityDescription
from .family import ConditionerState, Family
from .typed_fields import whole_number


@dataclass(frozen=True, kw_only=True)
class ConditionerNumberDescription[StateT: ConditionerState](
    ConditionerEntityDescription[StateT], NumberEntityDescription
):
    """Describes a number."""


def off_time(family: Family, outlet: int) -> ConditionerNumberDescription[Any]:
    """Describe the off time of an outlet's reset button."""
    return ConditionerNumberDescription(
        key=f"{family.outlet_key(outlet)}_off_time",
        translation_key="off_time",
        outlet=outlet,
        entity_category=EntityCategory.CONFIG,
        device_class=NumberDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.SECONDS,
        native_min_value=0,
        native_max_value=family.max_off_time,
        mode=NumberMode.BOX,
        exists_fn=lambda state: state.can_reset(outlet),
    )


class OffTimeNumber(ConditionerEntity, RestoreNumber):
    """For how long a reset button switches off. Home Assistant keeps it."""

    entity_description: ConditionerNumberDescription[Any]

    @property
    @override
    def native_value(self) -> int:
        """Return the seconds."""
        return self.coordinator.off_times[self.outlet]

    @override
    async def async_added_to_hass(self) -> None:
        """Restore the seconds."""
        await super().async_added_to_hass()
        stored = await self.async_get_last_number_data()
        if stored and stored.native_value is not None:
            self.coordinator.off_times[self.outlet] = int(stored.native_value)

    @override
    async def async_set_native_value(self, value: float) -> None:
        """Set the seconds."""
        family = self.coordinator.family
        seconds = whole_number(family.domain, value, family.max_off_time, "seconds")
        self.coordinator.off_times[self.outlet] = seconds
        self.async_write_ha_state()
