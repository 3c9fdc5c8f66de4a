"""The switches of an SDA power conditioner."""

import asyncio
from collections import deque
from typing import Any, override

from homeassistant.components.switch import SwitchDeviceClass
from homeassistant.const import (
    ATTR_DOMAIN,
    EVENT_CALL_SERVICE,
    EntityCategory,
    Platform,
)
from homeassistant.core import Context, Event, HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.entity import async_add_when_found
from .common.switch import (
    ConditionerSwitch,
    ConditionerSwitchDescription,
    OutletSwitch,
    WriteOnlySwitch,
)
from .coordinator import SdaConfigEntry, SdaCoordinator
from .device.client import Client
from .device.models import OUTLETS, TIMERS, BlockState, Feature, Sleep, State, Timer

PARALLEL_UPDATES = 0

_SCENES_REMEMBERED = 16

SdaSwitchDescription = ConditionerSwitchDescription[State, Client]


def _is_enabled(setting: Sleep | Timer | None) -> bool | None:
    return setting.enabled if setting else None


def _block(block: int) -> SdaSwitchDescription:
    return SdaSwitchDescription(
        key=f"block_{block}",
        translation_key="block",
        outlet=block,
        device_class=SwitchDeviceClass.OUTLET,
        is_on_fn=lambda state: state.status.is_in(block, BlockState.ON),
        set_fn=lambda client, on: client.set_outlet(block, on),
    )


def _timer(timer: Feature) -> SdaSwitchDescription:
    return SdaSwitchDescription(
        key=f"{timer}_timer",
        entity_category=EntityCategory.CONFIG,
        exists_fn=lambda state: state.settings.timer(timer) is not None,
        is_on_fn=lambda state: _is_enabled(state.settings.timer(timer)),
        set_fn=lambda client, on: client.settings.set_timer(timer, enabled=on),
    )


MASTER = SdaSwitchDescription(
    key="master",
    # A device or an area as target, and a scene made from one, skip this category.
    entity_category=EntityCategory.CONFIG,
    # Not an outlet, so that the reset action's picker does not offer it.
    device_class=SwitchDeviceClass.SWITCH,
    is_on_fn=lambda state: state.master,
    set_fn=lambda client, on: client.set_master(on),
)

SWITCHES = (
    SdaSwitchDescription(
        key="sleep",
        entity_category=EntityCategory.CONFIG,
        exists_fn=lambda state: state.settings.sleep is not None,
        is_on_fn=lambda state: _is_enabled(state.settings.sleep),
        set_fn=lambda client, on: client.settings.set_sleep(enabled=on),
    ),
    *map(_timer, TIMERS),
)

ACCESS_CONTROL = SdaSwitchDescription(
    key="access_control",
    entity_category=EntityCategory.CONFIG,
    entity_registry_enabled_default=False,
    exists_fn=lambda state: state.settings.has_firmware_1_19,
    set_fn=lambda client, on: client.set_access_control(on),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: SdaConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the switches."""
    coordinator = entry.runtime_data
    async_add_when_found(
        coordinator, async_add_entities, BlockSwitch, map(_block, OUTLETS)
    )
    async_add_when_found(coordinator, async_add_entities, MasterSwitch, [MASTER])
    async_add_when_found(coordinator, async_add_entities, ConditionerSwitch, SWITCHES)
    async_add_when_found(
        coordinator, async_add_entities, WriteOnlySwitch, [ACCESS_CONTROL]
    )


class BlockSwitch(OutletSwitch):
    """A block of outlets."""

    # On whose behalf it is being switched on right now.
    turning_on_for: Context | None = None

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        """Switch on."""
        self.turning_on_for = self._context
        try:
            await super().async_turn_on()
        finally:
            self.turning_on_for = None


class MasterSwitch(ConditionerSwitch):
    """The whole conditioner.

    A scene can have it on just because some block was on. It would then power the
    blocks that the scene has off, so there it leaves the work to the blocks.
    """

    def __init__(
        self, coordinator: SdaCoordinator, description: SdaSwitchDescription
    ) -> None:
        """Start with no scene seen."""
        super().__init__(coordinator, description)
        self._scenes: deque[Context] = deque(maxlen=_SCENES_REMEMBERED)

    @override
    async def async_added_to_hass(self) -> None:
        """Follow the scenes that are activated."""

        @callback
        def note_scene(event: Event) -> None:
            if event.data[ATTR_DOMAIN] == Platform.SCENE:
                self._scenes.append(event.context)

        await super().async_added_to_hass()
        self.async_on_remove(self.hass.bus.async_listen(EVENT_CALL_SERVICE, note_scene))

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        """Switch on, unless the same scene is switching blocks on."""
        if (context := self._context) in self._scenes:
            # A scene starts its calls together. Let the others arrive.
            await asyncio.sleep(0)
            if any(
                isinstance(entity, BlockSwitch) and entity.turning_on_for == context
                for entity in self.platform.entities.values()
            ):
                return
        await super().async_turn_on()
