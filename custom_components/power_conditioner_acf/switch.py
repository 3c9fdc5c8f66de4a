"""The switches of an ACF power conditioner."""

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
from .coordinator import AcfConfigEntry
from .device.client import Client
from .device.models import OUTLETS, State, Switch

PARALLEL_UPDATES = 0

AcfSwitchDescription = ConditionerSwitchDescription[State, Client]


def _bank(bank: int) -> AcfSwitchDescription:
    return AcfSwitchDescription(
        key=f"bank_{bank}",
        translation_key="bank",
        outlet=bank,
        device_class=SwitchDeviceClass.OUTLET,
        exists_fn=lambda state: bank in state.banks,
        is_on_fn=lambda state: state.banks[bank][Switch.POWER],
        set_fn=lambda client, on: client.set_switch(bank, Switch.POWER, on),
    )


def _protection(bank: int, protection: Switch) -> AcfSwitchDescription:
    return AcfSwitchDescription(
        key=f"bank_{bank}_{protection}",
        translation_key=protection.value,
        outlet=bank,
        entity_category=EntityCategory.CONFIG,
        exists_fn=lambda state: bank in state.banks,
        is_on_fn=lambda state: state.banks[bank][protection],
        set_fn=lambda client, on: client.set_switch(bank, protection, on),
    )


PROTECTIONS = tuple(
    _protection(bank, protection)
    for bank in OUTLETS
    for protection in (Switch.OVERVOLTAGE_PROTECTION, Switch.UNDERVOLTAGE_PROTECTION)
)

LED_DIMMING = AcfSwitchDescription(
    key="led_dimming",
    entity_category=EntityCategory.CONFIG,
    set_fn=lambda client, on: client.set_led_dimming(on),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: AcfConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the switches."""
    for kind, switches in (
        (OutletSwitch, map(_bank, OUTLETS)),
        (ConditionerSwitch, PROTECTIONS),
        (WriteOnlySwitch, [LED_DIMMING]),
    ):
        async_add_when_found(entry.runtime_data, async_add_entities, kind, switches)
