"""The event that fires for each new entry in the conditioner's log."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import override

from homeassistant.components.event import EventEntity, EventEntityDescription
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.start import async_at_started
from homeassistant.util import dt as dt_util

from .common.entity import (
    ConditionerEntity,
    ConditionerEntityDescription,
    async_add_when_found,
)
from .const import LOGGER
from .coordinator import SdaConfigEntry, SdaCoordinator
from .device.conditioner import Mains
from .device.models import State
from .storage import FiredEvents

PARALLEL_UPDATES = 0

# Seconds for automations to arm their triggers, and for this entity to get a state.
_ARMING_DELAY = 1


@dataclass(frozen=True, kw_only=True)
class MainsEventDescription(
    ConditionerEntityDescription[State], EventEntityDescription
):
    """Describes the event."""


MAINS_EVENT = MainsEventDescription(
    key="mains_event",
    event_types=[Mains.OVERVOLTAGE.value, Mains.UNDERVOLTAGE.value],
    exists_fn=lambda state: state.settings.events is not None,
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: SdaConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the event."""
    fired = FiredEvents(hass, entry)
    try:
        await fired.async_load()
    except HomeAssistantError as err:
        LOGGER.error("Mains events are off, as their record cannot be read: %s", err)
        return
    entity_class = partial(MainsEventEntity, fired=fired)
    async_add_when_found(
        entry.runtime_data, async_add_entities, entity_class, [MAINS_EVENT]
    )


class MainsEventEntity(ConditionerEntity[SdaCoordinator], EventEntity):
    """Fires once for each over- or undervoltage that the conditioner logs."""

    entity_description: MainsEventDescription

    def __init__(
        self,
        coordinator: SdaCoordinator,
        description: MainsEventDescription,
        fired: FiredEvents,
    ) -> None:
        """Start unarmed."""
        super().__init__(coordinator, description)
        self._fired = fired
        self._is_armed = False

    @override
    async def async_added_to_hass(self) -> None:
        """Hold events back until an automation can hear them."""
        await super().async_added_to_hass()
        self.async_on_remove(async_at_started(self.hass, self._arm_soon))

    @callback
    def _arm_soon(self, hass: HomeAssistant) -> None:
        self.async_on_remove(async_call_later(hass, _ARMING_DELAY, self._arm))

    @callback
    def _arm(self, now: datetime) -> None:
        self._is_armed = True
        self._handle_coordinator_update()

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        # Written first, because triggers ignore a change from unavailable.
        self.async_write_ha_state()
        if self._is_armed and self.available:
            events = self.coordinator.data.settings.events or ()
            for event in self._fired.async_take_new(events):
                if event.type is None:
                    continue
                self._trigger_event(
                    event.type.value, event.describe(dt_util.get_default_time_zone())
                )
                self.async_write_ha_state()
