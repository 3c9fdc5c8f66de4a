"""The kinds of switch and number that both have. The same file in both conditioners."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any, override

from homeassistant.components.number import (
    NumberDeviceClass,
    NumberEntityDescription,
    NumberMode,
    RestoreNumber,
)
from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.const import EntityCategory, UnitOfTime
from homeassistant.helpers.restore_state import RestoredExtraData, RestoreEntity

from .const import OUTLET
from .device.client import Client
from .device.models import MAX_OFF_TIME, OUTLETS, State
from .entity import ConditionerEntity, ConditionerEntityDescription
from .helpers import whole_number


@dataclass(frozen=True, kw_only=True)
class ConditionerSwitchDescription(
    ConditionerEntityDescription, SwitchEntityDescription
):
    """Describes a switch."""

    is_on_fn: Callable[[State], bool | None] = lambda _: None
    set_fn: Callable[[Client, bool], Awaitable[None]]


class ConditionerSwitch(ConditionerEntity, SwitchEntity):
    """A switch whose state the conditioner reports."""

    entity_description: ConditionerSwitchDescription

    @property
    @override
    def is_on(self) -> bool | None:
        """Return the state."""
        return self.entity_description.is_on_fn(self.coordinator.data)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        """Switch on."""
        await self._async_set(True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        """Switch off."""
        await self._async_set(False)

    async def _async_set(self, on: bool) -> None:
        with self.coordinator.translated_errors():
            await self.entity_description.set_fn(self.coordinator.client, on)


class OutletSwitch(ConditionerSwitch):
    """A block or bank of outlets: what the reset action takes as its target."""

    async def async_reset(self, seconds: int) -> None:
        """Switch off, and on again."""
        with self.coordinator.translated_errors():
            await self.coordinator.client.reset(self.entity_description.outlet, seconds)


class WriteOnlySwitch(ConditionerSwitch, RestoreEntity):
    """A setting that cannot be read. It shows what was last confirmed."""

    _attr_assumed_state = True

    @property
    @override
    def is_on(self) -> bool | None:
        """Return the last state that was written."""
        return self._attr_is_on

    @property
    @override
    def extra_restore_state_data(self) -> RestoredExtraData:
        """Keep the state even if the entity is unavailable at shutdown."""
        return RestoredExtraData({"is_on": self.is_on})

    @override
    async def async_added_to_hass(self) -> None:
        """Restore the state, without writing it to the conditioner."""
        await super().async_added_to_hass()
        if stored := await self.async_get_last_extra_data():
            self._attr_is_on = stored.as_dict().get("is_on")

    @override
    async def _async_set(self, on: bool) -> None:
        await super()._async_set(on)
        self._attr_is_on = on
        self.async_write_ha_state()


@dataclass(frozen=True, kw_only=True)
class ConditionerNumberDescription(
    ConditionerEntityDescription, NumberEntityDescription
):
    """Describes a number."""


def _off_time(outlet: int) -> ConditionerNumberDescription:
    return ConditionerNumberDescription(
        key=f"{OUTLET}_{outlet}_off_time",
        translation_key="off_time",
        outlet=outlet,
        entity_category=EntityCategory.CONFIG,
        device_class=NumberDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.SECONDS,
        native_min_value=0,
        native_max_value=MAX_OFF_TIME,
        mode=NumberMode.BOX,
        exists_fn=lambda state: state.can_reset(outlet),
    )


OFF_TIMES = tuple(map(_off_time, OUTLETS))


class OffTimeNumber(ConditionerEntity, RestoreNumber):
    """For how long a reset button switches off. Home Assistant keeps it."""

    entity_description: ConditionerNumberDescription

    @property
    @override
    def native_value(self) -> int:
        """Return the seconds."""
        return self.coordinator.off_times[self.entity_description.outlet]

    @override
    async def async_added_to_hass(self) -> None:
        """Restore the seconds."""
        await super().async_added_to_hass()
        stored = await self.async_get_last_number_data()
        if stored and stored.native_value is not None:
            outlet = self.entity_description.outlet
            self.coordinator.off_times[outlet] = int(stored.native_value)

    @override
    async def async_set_native_value(self, value: float) -> None:
        """Set the seconds."""
        seconds = whole_number(value, MAX_OFF_TIME, "seconds")
        self.coordinator.off_times[self.entity_description.outlet] = seconds
        self.async_write_ha_state()
