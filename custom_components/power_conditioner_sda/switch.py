"""The switches of an SDA power conditioner."""

from homeassistant.components.switch import SwitchDeviceClass
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.entity import async_add_when_found
from .common.switch import (
    ConditionerSwitch,
    ConditionerSwitchDescription,
    OutletSwitch,
    WriteOnlySwitch,
)
from .coordinator import SdaConfigEntry
from .device.client import Client
from .device.models import OUTLETS, TIMERS, BlockState, Feature, Sleep, State, Timer

PARALLEL_UPDATES = 0

SdaSwitchDescription = ConditionerSwitchDescription[State, Client]


def _is_enabled(setting: Sleep | Timer | None) -> bool | None:
    return setting.enabled if setting else None


def _block(block: int) -> SdaSwitchDescription:
    return SdaSwitchDescription(
        key=f"block_{block}",
        translation_key="block",
        outlet=block,
        device_class=SwitchDeviceClass.OUTLET,
        is_on_fn=lambda state: state.status.blocks[block] is BlockState.ON,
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


SWITCHES = (
    SdaSwitchDescription(
        key="master",
        # Not an outlet, so that the reset action's picker does not offer it.
        device_class=SwitchDeviceClass.SWITCH,
        is_on_fn=lambda state: state.master,
        set_fn=lambda client, on: client.set_master(on),
    ),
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
    async_add_when_found(
        entry.runtime_data, async_add_entities, OutletSwitch, map(_block, OUTLETS)
    )
    async_add_when_found(
        entry.runtime_data, async_add_entities, ConditionerSwitch, SWITCHES
    )
    async_add_when_found(
        entry.runtime_data, async_add_entities, WriteOnlySwitch, [ACCESS_CONTROL]
    )
