"""The numbers of an SDA power conditioner."""

from typing import override

from homeassistant.components.number import NumberDeviceClass, NumberEntity, NumberMode
from homeassistant.const import EntityCategory, UnitOfTime
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.entity import ConditionerEntity, async_add_when_found
from .common.number import ConditionerNumberDescription, OffTimeNumber, off_time
from .common.typed_fields import whole_number
from .const import DOMAIN, FAMILY
from .coordinator import SdaConfigEntry, SdaCoordinator
from .device.models import MAX_SLEEP_MINUTES, State

PARALLEL_UPDATES = 0

SdaNumberDescription = ConditionerNumberDescription[State]

OFF_TIMES = tuple(off_time(FAMILY, outlet) for outlet in FAMILY.outlets)

SLEEP_TIME = SdaNumberDescription(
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
    entry: SdaConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the numbers."""
    async_add_when_found(
        entry.runtime_data, async_add_entities, OffTimeNumber, OFF_TIMES
    )
    async_add_when_found(
        entry.runtime_data, async_add_entities, SleepTimeNumber, [SLEEP_TIME]
    )


class SleepTimeNumber(ConditionerEntity[SdaCoordinator], NumberEntity):
    """The minutes of the sleep countdown."""

    entity_description: SdaNumberDescription

    @property
    @override
    def native_value(self) -> int | None:
        """Return the minutes."""
        sleep = self.coordinator.data.settings.sleep
        return self.coordinator.queued(SLEEP_TIME.key, sleep.minutes if sleep else None)

    @override
    async def async_set_native_value(self, value: float) -> None:
        """Set the minutes, leaving the countdown on or off."""
        minutes = whole_number(DOMAIN, value, MAX_SLEEP_MINUTES, "minutes")
        command = self.coordinator.client.settings.set_sleep(minutes=minutes)
        await self.coordinator.async_command(command, {SLEEP_TIME.key: minutes})
