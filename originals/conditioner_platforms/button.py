"""A reset button for each block or bank."""

from dataclasses import dataclass
from typing import Any, override

from homeassistant.components.button import (
    ButtonDeviceClass,
    ButtonEntity,
    ButtonEntityDescription,
)
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.entity import (
    ConditionerEntity,
    ConditionerEntityDescription,
    async_add_when_found,
)
from .const import FAMILY

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class ResetButtonDescription(
    ConditionerEntityDescription[Any], ButtonEntityDescription
):
    """Describes a reset button."""


def _describe(outlet: int) -> ResetButtonDescription:
    return ResetButtonDescription(
        key=f"{FAMILY.outlet_key(outlet)}_reset",
        translation_key="reset",
        outlet=outlet,
        device_class=ButtonDeviceClass.RESTART,
        exists_fn=lambda state: state.can_reset(outlet),
    )


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the buttons."""
    buttons = map(_describe, FAMILY.outlets)
    async_add_when_found(entry.runtime_data, async_add_entities, ResetButton, buttons)


class ResetButton(ConditionerEntity, ButtonEntity):
    """Switches an outlet off for its off time, and on again."""

    entity_description: ResetButtonDescription

    @property
    @override
    def available(self) -> bool:
        """Stay available in an outage, when a press would be skipped in silence."""
        return self.entity_description.exists_fn(self.coordinator.data)

    @override
    async def async_press(self) -> None:
        """Start the reset."""
        if not self.coordinator.last_update_success:
            raise HomeAssistantError(
                translation_domain=self.coordinator.family.domain,
                translation_key="reset_of_silent",
            )
        seconds = self.coordinator.off_times[self.outlet]
        await self.coordinator.async_reset(self.outlet, seconds)
