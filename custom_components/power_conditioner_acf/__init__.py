"""The ACF power conditioner integration."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN
from .coordinator import ConditionerConfigEntry, ConditionerCoordinator
from .device.client import Client, ResetTimer
from .helpers import endpoint_from
from .reset_action import async_register_reset_action

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = [
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.NUMBER,
    Platform.SENSOR,
    Platform.SWITCH,
]

# By entry id. Not runtime data, because a conditioner's timer runs on through a reload.
_RESET_TIMERS: HassKey[dict[str, ResetTimer]] = HassKey(DOMAIN)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register the action."""
    hass.data[_RESET_TIMERS] = {}
    async_register_reset_action(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: ConditionerConfigEntry) -> bool:
    """Set up a conditioner."""
    timer = hass.data[_RESET_TIMERS].setdefault(entry.entry_id, ResetTimer())
    client = Client(endpoint_from(entry.data), timer)
    coordinator = ConditionerCoordinator(hass, entry, client)
    await coordinator.async_config_entry_first_refresh()
    entry.runtime_data = coordinator
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    return True


async def async_unload_entry(
    hass: HomeAssistant, entry: ConditionerConfigEntry
) -> bool:
    """Unload a conditioner."""
    # First, so that nothing is sent or found while the platforms unload.
    await entry.runtime_data.async_shutdown()
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)
