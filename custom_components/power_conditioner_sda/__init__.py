"""The SDA power conditioner integration."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .common.dashboard import async_setup_dashboard
from .common.entry_data import endpoint_of, kept_on
from .common.link_records import async_get_link_record, async_remove_link_record
from .const import DOMAIN
from .coordinator import SdaConfigEntry, SdaCoordinator
from .device.client import Client
from .repairs import async_delete_scale_issue, async_update_scale_issue
from .services import async_setup_services
from .storage import FiredEvents

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = [
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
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
    return True


async def async_setup_entry(hass: HomeAssistant, entry: SdaConfigEntry) -> bool:
    """Set up a conditioner from its status. Its other features are found later."""
    client = Client(
        endpoint_of(entry.data),
        keep_on=kept_on(entry.options),
        record=async_get_link_record(hass, entry),
    )
    coordinator = SdaCoordinator(hass, entry, client)
    await coordinator.async_config_entry_first_refresh()
    entry.runtime_data = coordinator
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    async_update_scale_issue(hass, entry)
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
    async_delete_scale_issue(hass, entry)
    await FiredEvents(hass, entry).async_remove()
