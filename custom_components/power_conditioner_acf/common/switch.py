# Copy of originals/conditioner_common/switch.py, by scripts/sync-shared.
"""The kinds of switch that both conditioners have."""

from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from typing import Any, override

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.helpers.restore_state import RestoredExtraData, RestoreEntity

from .entity import ConditionerEntity, ConditionerEntityDescription
from .family import ConditionerState


@dataclass(frozen=True, kw_only=True)
class ConditionerSwitchDescription[StateT: ConditionerState, ClientT](
    ConditionerEntityDescription[StateT], SwitchEntityDescription
):
    """Describes a switch."""

    is_on_fn: Callable[[StateT], bool | None] = lambda _: None
    set_fn: Callable[[ClientT, bool], Coroutine[Any, Any, None]]


class ConditionerSwitch(ConditionerEntity, SwitchEntity):
    """A switch whose state the conditioner reports."""

    entity_description: ConditionerSwitchDescription[Any, Any]

    @property
    @override
    def is_on(self) -> bool | None:
        """Return the state, allowing for the commands that are under way."""
        return self.coordinator.queued(self.entity_description.key, self._confirmed())

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        """Switch on."""
        await self._async_set(True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        """Switch off."""
        await self._async_set(False)

    def _confirmed(self) -> bool | None:
        return self.entity_description.is_on_fn(self.coordinator.data)

    async def _async_set(self, on: bool) -> None:
        values = {self.entity_description.key: on}
        await self.coordinator.async_command(self._async_write(on), values)

    async def _async_write(self, on: bool) -> None:
        await self.entity_description.set_fn(self.coordinator.client, on)


class OutletSwitch(ConditionerSwitch):
    """A block or bank of outlets: what the reset action takes as its target."""

    @property
    @override
    def is_on(self) -> bool | None:
        """Return the state, allowing for the commands that are under way."""
        return self.coordinator.queued_outlets().get(self.outlet, self._confirmed())

    @property
    @override
    def extra_state_attributes(self) -> dict[str, bool]:
        """Return whether it must stay on, and whether a reset runs or is queued."""
        return {
            "keep_on": self.outlet in self.coordinator.client.keep_on,
            "resetting": self.coordinator.is_resetting(self.outlet),
        }


class WriteOnlySwitch(ConditionerSwitch, RestoreEntity):
    """A setting that cannot be read. It shows what was last confirmed."""

    _attr_assumed_state = True

    @property
    @override
    def extra_restore_state_data(self) -> RestoredExtraData:
        """Keep the state even if the entity is unavailable at shutdown."""
        return RestoredExtraData({"is_on": self._attr_is_on})

    @override
    async def async_added_to_hass(self) -> None:
        """Restore the state, without writing it to the conditioner."""
        await super().async_added_to_hass()
        if stored := await self.async_get_last_extra_data():
            self._attr_is_on = stored.as_dict().get("is_on")

    @override
    def _confirmed(self) -> bool | None:
        return self._attr_is_on

    @override
    async def _async_write(self, on: bool) -> None:
        await super()._async_write(on)
        self._attr_is_on = on
