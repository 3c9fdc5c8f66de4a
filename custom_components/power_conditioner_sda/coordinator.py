"""The two coordinators of an SDA power conditioner: status, and settings."""

from datetime import timedelta
from typing import override

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from .common.coordinator import ConditionerCoordinator
from .common.repairs import async_show_repair
from .const import DOMAIN, FAMILY, ISSUE_SWITCH_OFF, LOGGER
from .device.client import Client
from .device.models import Settings, State, Version
from .device.wire.errors import LinkClosedError, LinkError

type SdaConfigEntry = ConfigEntry[SdaCoordinator]

# With the reads themselves, a change on the front panel shows within a minute.
_SETTINGS_INTERVAL = timedelta(seconds=30)


def client_of(entry: SdaConfigEntry) -> Client:
    """Return an entry's client. Without one, fail as a command would."""
    if entry.state is not ConfigEntryState.LOADED:
        raise LinkClosedError
    return entry.runtime_data.client


class SdaCoordinator(ConditionerCoordinator[State]):
    """Polls the blocks and the mains, and publishes all that the client knows."""

    client: Client

    def __init__(
        self, hass: HomeAssistant, entry: SdaConfigEntry, client: Client
    ) -> None:
        """Take charge of the client, until the entry is unloaded."""
        super().__init__(hass, entry, FAMILY, client)
        self.settings = SdaSettingsCoordinator(self)

    @override
    async def async_shutdown(self) -> None:
        """Stop both kinds of poll."""
        await self.settings.async_shutdown()
        await super().async_shutdown()


class SdaSettingsCoordinator(DataUpdateCoordinator[Settings]):
    """Finds the model's features, and polls its settings and its event log."""

    config_entry: SdaConfigEntry

    def __init__(self, status: SdaCoordinator) -> None:
        """Prepare, without polling."""
        super().__init__(
            status.hass,
            LOGGER,
            config_entry=status.config_entry,
            name=f"{DOMAIN} settings",
            update_interval=_SETTINGS_INTERVAL,
            always_update=False,
        )
        self._status = status
        self._was_available = False
        self._registered: Version | None = None

    @callback
    def async_start(self) -> None:
        """Start polling, in the background: the first round can take half a minute."""
        on_unload = self.config_entry.async_on_unload
        on_unload(self.async_add_listener(self._async_review))
        on_unload(self._status.async_add_listener(self._async_follow_status))
        self._async_follow_status()

    @override
    async def _async_update_data(self) -> Settings:
        settings = self._status.client.settings
        try:
            while self._status.last_update_success:
                await settings.refresh()
                if not settings.is_probing:
                    break
        except LinkError as err:
            # Only the status poll decides, and logs, that the conditioner is gone.
            LOGGER.debug("Cannot read the settings: %r", err)
        return settings.current

    @callback
    def _async_follow_status(self) -> None:
        status = self._status
        has_returned = status.last_update_success and not self._was_available
        self._was_available = status.last_update_success
        if has_returned:
            self.config_entry.async_create_background_task(
                self.hass, self.async_refresh(), self.name
            )
        self._async_review()

    @callback
    def _async_review(self) -> None:
        """Show what the settings mean for the device page and for the repairs."""
        client, entry = self._status.client, self.config_entry
        settings, entry_id = client.settings.current, entry.entry_id
        # Neither an outage nor a reload ends the risk: only a reading does.
        is_at_risk = settings.will_switch_off
        if client.keep_on and (is_at_risk or client.settings.knows_switch_offs):
            async_show_repair(
                self.hass, entry, ISSUE_SWITCH_OFF, is_at_risk, is_fixable=True
            )
        if settings.version and settings.version != self._registered:
            self._registered = settings.version
            dr.async_get(self.hass).async_get_or_create(
                config_entry_id=entry_id,
                identifiers={(DOMAIN, entry_id)},
                model=settings.version.model or FAMILY.title,
                sw_version=settings.version.firmware,
            )
