"""The SDA power conditioner integration."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .common.calendar import SUPPLY_EVENTS
from .common.coordinator import async_hasten_set_up
from .common.dashboard import async_setup_dashboard
from .common.entry_data import endpoint_of, kept_on
from .common.link_records import async_get_link_record, async_remove_link_record
from .common.repairs import async_follow_names, async_show_repair
from .common.storing import async_remove_stored
from .const import DOMAIN, ISSUE_SCALES, ISSUE_SWITCH_OFF, SCALE_OPTIONS, scales_of
from .coordinator import SdaConfigEntry, SdaCoordinator
from .device.client import Client
from .energy import ENERGY
from .services import async_setup_services
from .storage import FiredEvents

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = [
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.CALENDAR,
    Platform.EVENT,
    Platform.NUMBER,
    Platform.SENSOR,
    Platform.SWITCH,
    Platform.TIME,
]


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register the actions and the dashboard."""
    async_setup_services(hass)
    async_setup_dashboard(hass, DOMAIN)
    async_follow_names(hass, DOMAIN)
    async_hasten_set_up(hass, DOMAIN)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: SdaConfigEntry) -> bool:
    """Set up a conditioner from its status. Its other features are found later."""
    client = Client(
        endpoint_of(entry.data),
        keep_on=kept_on(entry.options),
        record=async_get_link_record(hass, entry),
    )
    if not client.keep_on:
        async_show_repair(hass, entry, ISSUE_SWITCH_OFF, False)
    coordinator = SdaCoordinator(hass, entry, client)
    await coordinator.async_config_entry_first_refresh()
    entry.runtime_data = coordinator
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    lacks_a_scale = len(scales_of(entry.options)) < len(SCALE_OPTIONS)
    async_show_repair(hass, entry, ISSUE_SCALES, lacks_a_scale, is_fixable=True)
    coordinator.settings.async_start()
    return True


async def async_unload_entry(hass: HomeAssistant, entry: SdaConfigEntry) -> bool:
    """Unload a conditioner."""
    # First, so that nothing is sent or found while the platforms unload.
    await entry.runtime_data.async_shutdown()
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: SdaConfigEntry) -> None:
    """Forget what was kept about a conditioner."""
    async_remove_link_record(hass, entry)
    for key in (ISSUE_SCALES, ISSUE_SWITCH_OFF):
        async_show_repair(hass, entry, key, False)
    await FiredEvents(hass, entry).async_remove()
    await async_remove_stored(hass, entry, ENERGY.key, SUPPLY_EVENTS)
