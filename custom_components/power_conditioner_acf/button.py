"""A reset button per block or bank. The same file in both conditioners."""

from dataclasses import dataclass
from typing import override

from homeassistant.components.button import (
    ButtonDeviceClass,
    ButtonEntity,
    ButtonEntityDescription,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import OUTLET
from .coordinator import ConditionerConfigEntry
from .device.models import OUTLETS
from .entity import (
    ConditionerEntity,
    ConditionerEntityDescription,
    async_add_when_found,
)

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class ResetButtonDescription(ConditionerEntityDescription, ButtonEntityDescription):
    """Describes a reset button."""


def _reset(outlet: int) -> ResetButtonDescription:
    return ResetButtonDescription(
        key=f"{OUTLET}_{outlet}_reset",
        translation_key="reset",
        outlet=outlet,
        device_class=ButtonDeviceClass.RESTART,
        exists_fn=lambda state: state.can_reset(outlet),
    )


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ConditionerConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the buttons."""
    async_add_when_found(entry, async_add_entities, ResetButton, map(_reset, OUTLETS))


class ResetButton(ConditionerEntity, ButtonEntity):
    """Switches an outlet off for its off time, and on again."""

    entity_description: ResetButtonDescription

    @override
    async def async_press(self) -> None:
        """Start the reset."""
        outlet = self.entity_description.outlet
        seconds = self.coordinator.off_times[outlet]
        with self.coordinator.translated_errors():
            await self.coordinator.client.reset(outlet, seconds)
