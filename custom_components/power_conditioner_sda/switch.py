"""The switches of an SDA power conditioner."""

import asyncio
from collections import deque
from dataclasses import dataclass, field
from typing import Any, override

from homeassistant.components.switch import SwitchDeviceClass
from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_SERVICE_DATA,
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
from .const import FAMILY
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
    for kind, switches in (
        (OutletSwitch, map(_block, OUTLETS)),
        (MasterSwitch, [MASTER]),
        (ConditionerSwitch, SWITCHES),
        (WriteOnlySwitch, [ACCESS_CONTROL]),
    ):
        async_add_when_found(entry.runtime_data, async_add_entities, kind, switches)


@dataclass
class _Scene:
    """The switches that a scene calls, which it does in one turn of the event loop.

    A script gives its later actions the same context, so that alone tells nothing.
    """

    context: Context
    called: list[str] = field(default_factory=list)
    has_called_all: bool = False


class MasterSwitch(ConditionerSwitch):
    """The whole conditioner.

    A scene can have it on just because some block was on. It would then power the
    blocks that the scene has off, so there it leaves the work to the blocks.
    """

    coordinator: SdaCoordinator
    _scenes: deque[_Scene]

    @property
    @override
    def is_on(self) -> bool | None:
        """Return whether any block is on, allowing for the commands under way."""
        if queued := self.coordinator.queued_outlets():
            return self.coordinator.client.master_with(queued)
        return self._confirmed()

    @override
    async def async_added_to_hass(self) -> None:
        """Follow the scenes that are activated."""
        await super().async_added_to_hass()
        self._scenes = deque(maxlen=_SCENES_REMEMBERED)
        self.async_on_remove(
            self.hass.bus.async_listen(EVENT_CALL_SERVICE, self._note_call)
        )

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        """Switch on, unless this is the call of a scene that switches blocks too."""
        scene = self._last_scene(self._context)
        if scene and self.entity_id in scene.called:
            scene.called.remove(self.entity_id)
            # Let its other calls arrive.
            await asyncio.sleep(0)
            if any(
                isinstance(entity, OutletSwitch) and entity_id in scene.called
                for entity_id, entity in self.platform.entities.items()
            ):
                return
        await super().async_turn_on()

    @override
    async def _async_set(self, on: bool) -> None:
        blocks = {FAMILY.outlet_key(block): on for block in OUTLETS}
        await self.coordinator.async_command(self._async_write(on), blocks)

    def _last_scene(self, context: Context | None) -> _Scene | None:
        return next((s for s in reversed(self._scenes) if s.context == context), None)

    @callback
    def _note_call(self, event: Event) -> None:
        if event.data[ATTR_DOMAIN] == Platform.SCENE:
            self._scenes.append(_Scene(event.context))
        elif (scene := self._last_scene(event.context)) and not scene.has_called_all:
            # A scene names one switch at a time, whereas a script's target is a list.
            target = event.data[ATTR_SERVICE_DATA].get(ATTR_ENTITY_ID)
            if isinstance(target, str) and target in self.platform.entities:
                scene.called.append(target)
                self.hass.loop.call_soon(setattr, scene, "has_called_all", True)
