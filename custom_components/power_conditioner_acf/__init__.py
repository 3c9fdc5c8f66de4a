"""The ACF power conditioner integration."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv, device_registry as dr
from homeassistant.helpers.typing import ConfigType

from .common.calendar import SUPPLY_EVENTS
from .common.coordinator import async_hasten_set_up
from .common.dashboard import async_setup_dashboard
from .common.entry_data import endpoint_of, kept_on
from .common.link_records import async_get_link_record, async_remove_link_record
from .common.repairs import async_follow_names
from .common.reset_action import async_register_reset_action
from .common.storing import async_remove_stored
from .const import DOMAIN, FAMILY
from .coordinator import AcfConfigEntry, AcfCoordinator
from .device.client import Client
from .storage import async_get_timer, async_remove_timer

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = [
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.CALENDAR,
    Platform.NUMBER,
    Platform.SENSOR,
    Platform.SWITCH,
]


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register the action and the dashboard."""
    async_register_reset_action(hass, FAMILY)
    async_setup_dashboard(hass, DOMAIN)
    async_follow_names(hass, DOMAIN)
    async_hasten_set_up(hass, DOMAIN)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: AcfConfigEntry) -> bool:
    """Set up a conditioner."""
    timer = await async_get_timer(hass, entry)
    client = Client(
        endpoint_of(entry.data),
        timer,
        keep_on=kept_on(entry.options),
        record=async_get_link_record(hass, entry),
    )
    coordinator = AcfCoordinator(hass, entry, FAMILY, client)
    await coordinator.async_config_entry_first_refresh()
    entry.runtime_data = coordinator
    dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id,
        identifiers={(DOMAIN, entry.entry_id)},
        name=entry.title,
        model=coordinator.data.model,
    )
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    return True


async def async_unload_entry(hass: HomeAssistant, entry: AcfConfigEntry) -> bool:
    """Unload a conditioner."""
    # First, so that nothing is sent or found while the platforms unload.
    await entry.runtime_data.async_shutdown()
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: AcfConfigEntry) -> None:
    """Forget what was kept about a conditioner."""
    async_remove_link_record(hass, entry)
    await async_remove_timer(hass, entry)
    await async_remove_stored(hass, entry, SUPPLY_EVENTS)
