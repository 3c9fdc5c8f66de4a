"""The coordinator of an SDA power conditioner."""

from contextlib import suppress

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import callback
from homeassistant.helpers import device_registry as dr

from .common.coordinator import ConditionerCoordinator
from .const import DOMAIN, LOGGER
from .device.client import Client
from .device.models import State, Version
from .device.wire.errors import LinkClosedError, LinkError

type SdaConfigEntry = ConfigEntry[SdaCoordinator]

# With the reads themselves, a change on the front panel shows within a minute.
_INTERVAL = 30
# Nothing is sent during an outage, but the settings are due as soon as it ends.
_OUTAGE_INTERVAL = 5


class SdaCoordinator(ConditionerCoordinator[State]):
    """Polls the blocks and the mains."""

    client: Client


async def async_poll_settings(coordinator: SdaCoordinator) -> None:
    """Find the conditioner's features and follow them, until the link is closed."""
    client, entry = coordinator.client, coordinator.config_entry
    _async_follow_version(coordinator)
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
            is_there = coordinator.last_update_success
            await client.link.pause(_INTERVAL if is_there else _OUTAGE_INTERVAL)


@callback
def _async_follow_version(coordinator: SdaCoordinator) -> None:
    """Put the model and firmware in the device registry once they are known."""
    entry = coordinator.config_entry
    registered: Version | None = None

    @callback
    def register() -> None:
        nonlocal registered
        if (version := coordinator.data.settings.version) and version != registered:
            registered = version
            dr.async_get(coordinator.hass).async_get_or_create(
                config_entry_id=entry.entry_id,
                identifiers={(DOMAIN, entry.entry_id)},
                model=version.model,
                sw_version=version.firmware,
            )

    entry.async_on_unload(coordinator.async_add_listener(register))
