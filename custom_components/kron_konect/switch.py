"""Switches: the meter's two digital outputs."""

from typing import Any, override

from homeassistant.components.switch import SwitchDeviceClass, SwitchEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import KonectEntry
from .device.meter import OUTPUTS
from .entity import ReadingEntity, is_read_only
from .helpers import translated_errors

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: KonectEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add a meter's switches."""
    if not is_read_only(entry):
        async_add_entities(OutputSwitch(entry, key) for key in OUTPUTS)


class OutputSwitch(ReadingEntity, SwitchEntity):
    """A digital output."""

    _attr_device_class = SwitchDeviceClass.SWITCH

    @property
    @override
    def is_on(self) -> bool:
        return bool(self.reading)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        with translated_errors():
            await self.coordinator.set_output(self.key, True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        with translated_errors():
            await self.coordinator.set_output(self.key, False)
