"""The slow poll: model, firmware, protection, sleep, timers and the event log."""

from contextlib import suppress

from homeassistant.core import callback
from homeassistant.helpers import device_registry as dr

from .const import DOMAIN, LOGGER
from .coordinator import ConditionerCoordinator
from .device.wire.errors import LinkClosedError, LinkError

# With the reads themselves, a change on the front panel shows within a minute.
_INTERVAL = 30


async def async_poll_settings(coordinator: ConditionerCoordinator) -> None:
    """Find the conditioner's features and follow them, until the link is closed."""
    client, entry = coordinator.client, coordinator.config_entry
    entry.async_on_unload(
        coordinator.async_add_listener(lambda: _register_version(coordinator))
    )
    with suppress(LinkClosedError):
        while True:
            is_wanted = client.settings.is_probing or not entry.pref_disable_polling
            # Only the status poll decides, and logs, that the conditioner is gone.
            if is_wanted and coordinator.last_update_success:
                try:
                    await client.settings.refresh()
                except LinkError as err:
                    LOGGER.debug("Cannot read the settings: %r", err)
                else:
                    if client.settings.is_probing:
                        continue
            await client.link.pause(_INTERVAL)


@callback
def _register_version(coordinator: ConditionerCoordinator) -> None:
    if version := coordinator.data.settings.version:
        entry_id = coordinator.config_entry.entry_id
        dr.async_get(coordinator.hass).async_get_or_create(
            config_entry_id=entry_id,
            identifiers={(DOMAIN, entry_id)},
            model=version.model,
            sw_version=version.firmware,
        )
