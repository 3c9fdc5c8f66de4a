"""The times of an SDA power conditioner's two timers."""

from dataclasses import dataclass
from datetime import time
from typing import override

from homeassistant.components.time import TimeEntity, TimeEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.entity import (
    ConditionerEntity,
    ConditionerEntityDescription,
    async_add_when_found,
)
from .coordinator import SdaConfigEntry, SdaCoordinator
from .device.models import TIMERS, Feature, State

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class TimerTimeDescription(ConditionerEntityDescription[State], TimeEntityDescription):
    """Describes a timer's time."""

    timer: Feature


def _time(timer: Feature) -> TimerTimeDescription:
    return TimerTimeDescription(
        key=f"{timer}_time",
        timer=timer,
        entity_category=EntityCategory.CONFIG,
        exists_fn=lambda state: state.settings.timer(timer) is not None,
    )


async def async_setup_entry(
    hass: HomeAssistant,
    entry: SdaConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the times."""
    async_add_when_found(
        entry.runtime_data, async_add_entities, TimerTime, map(_time, TIMERS)
    )


class TimerTime(ConditionerEntity[SdaCoordinator], TimeEntity):
    """When a timer switches, by the conditioner's clock."""

    entity_description: TimerTimeDescription

    @property
    @override
    def native_value(self) -> time | None:
        """Return the time."""
        timer = self.coordinator.data.settings.timer(self.entity_description.timer)
        return timer.at if timer else None

    @override
    async def async_set_value(self, value: time) -> None:
        """Set the time, leaving the timer on or off."""
        with self.coordinator.translated_errors():
            await self.coordinator.client.settings.set_timer(
                self.entity_description.timer, at=value
            )
