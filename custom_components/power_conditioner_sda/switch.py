"""The switches of an SDA power conditioner."""

from homeassistant.components.switch import SwitchDeviceClass
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .controls import (
    ConditionerSwitch,
    ConditionerSwitchDescription,
    OutletSwitch,
    WriteOnlySwitch,
)
from .coordinator import ConditionerConfigEntry
from .device.models import OUTLETS, TIMERS, BlockState, Feature, Sleep, Timer
from .entity import async_add_when_found

PARALLEL_UPDATES = 0


def _is_enabled(setting: Sleep | Timer | None) -> bool | None:
    return setting.enabled if setting else None


def _block(block: int) -> ConditionerSwitchDescription:
    return ConditionerSwitchDescription(
        key=f"block_{block}",
        translation_key="block",
        outlet=block,
        device_class=SwitchDeviceClass.OUTLET,
        is_on_fn=lambda state: state.status.blocks[block] is BlockState.ON,
        set_fn=lambda client, on: client.set_outlet(block, on),
    )


def _timer(timer: Feature) -> ConditionerSwitchDescription:
    return ConditionerSwitchDescription(
        key=f"{timer}_timer",
        entity_category=EntityCategory.CONFIG,
        exists_fn=lambda state: state.settings.timer(timer) is not None,
        is_on_fn=lambda state: _is_enabled(state.settings.timer(timer)),
        set_fn=lambda client, on: client.settings.set_timer(timer, enabled=on),
    )


SWITCHES = (
    ConditionerSwitchDescription(
        key="master",
        # Not an outlet, so that the reset action's picker does not offer it.
        device_class=SwitchDeviceClass.SWITCH,
        is_on_fn=lambda state: state.master,
        set_fn=lambda client, on: client.set_master(on),
    ),
    ConditionerSwitchDescription(
        key="sleep",
        entity_category=EntityCategory.CONFIG,
        exists_fn=lambda state: state.settings.sleep is not None,
        is_on_fn=lambda state: _is_enabled(state.settings.sleep),
        set_fn=lambda client, on: client.settings.set_sleep(enabled=on),
    ),
    *map(_timer, TIMERS),
)

ACCESS_CONTROL = ConditionerSwitchDescription(
    key="access_control",
    entity_category=EntityCategory.CONFIG,
    entity_registry_enabled_default=False,
    exists_fn=lambda state: state.settings.has_firmware_1_19,
    set_fn=lambda client, on: client.set_access_control(on),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ConditionerConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the switches."""
    async_add_when_found(entry, async_add_entities, OutletSwitch, map(_block, OUTLETS))
    async_add_when_found(entry, async_add_entities, ConditionerSwitch, SWITCHES)
    async_add_when_found(entry, async_add_entities, WriteOnlySwitch, [ACCESS_CONTROL])
