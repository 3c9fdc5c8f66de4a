"""The numbers of an SDA power conditioner."""

from typing import override

from homeassistant.components.number import NumberDeviceClass, NumberEntity, NumberMode
from homeassistant.const import EntityCategory, UnitOfTime
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .controls import OFF_TIMES, ConditionerNumberDescription, OffTimeNumber
from .coordinator import ConditionerConfigEntry
from .device.models import MAX_SLEEP_MINUTES
from .entity import ConditionerEntity, async_add_when_found
from .helpers import whole_number

PARALLEL_UPDATES = 0

SLEEP_TIME = ConditionerNumberDescription(
    key="sleep_time",
    entity_category=EntityCategory.CONFIG,
    device_class=NumberDeviceClass.DURATION,
    native_unit_of_measurement=UnitOfTime.MINUTES,
    native_min_value=0,
    native_max_value=MAX_SLEEP_MINUTES,
    mode=NumberMode.BOX,
    exists_fn=lambda state: state.settings.sleep is not None,
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ConditionerConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the numbers."""
    async_add_when_found(entry, async_add_entities, OffTimeNumber, OFF_TIMES)
    async_add_when_found(entry, async_add_entities, SleepTimeNumber, [SLEEP_TIME])


class SleepTimeNumber(ConditionerEntity, NumberEntity):
    """The minutes of the sleep countdown."""

    entity_description: ConditionerNumberDescription

    @property
    @override
    def native_value(self) -> int | None:
        """Return the minutes."""
        sleep = self.coordinator.data.settings.sleep
        return sleep.minutes if sleep else None

    @override
    async def async_set_native_value(self, value: float) -> None:
        """Set the minutes, leaving the countdown on or off."""
        minutes = whole_number(value, MAX_SLEEP_MINUTES, "minutes")
        with self.coordinator.translated_errors():
            await self.coordinator.client.settings.set_sleep(minutes=minutes)
