# Copy of originals/conditioner_common/coordinator.py, by scripts/sync-shared.
"""Polls a conditioner."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
import logging
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_SCAN_INTERVAL, EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed

from ..device.wire.errors import DeviceError, OutcomeUnknownError
from .entry_data import DEFAULT_SCAN_INTERVAL
from .family import ConditionerClient, ConditionerState, Family

_LOGGER = logging.getLogger(__name__)
_DEFAULT_OFF_TIME = 10
_FAILURES_UNTIL_UNAVAILABLE = 3
# While an outlet is switching or resetting.
_QUICK_INTERVAL = timedelta(seconds=2)


class ConditionerCoordinator[StateT: ConditionerState](DataUpdateCoordinator[StateT]):
    """Publishes the client's state, after polls and after commands."""

    config_entry: ConfigEntry

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        family: Family,
        client: ConditionerClient[StateT],
    ) -> None:
        """Take charge of the client, until the entry is unloaded."""
        self._scan_interval = timedelta(
            seconds=entry.options.get(CONF_SCAN_INTERVAL, DEFAULT_SCAN_INTERVAL)
        )
        super().__init__(
            hass,
            _LOGGER,
            config_entry=entry,
            name=family.domain,
            update_interval=self._scan_interval,
        )
        self.family = family
        self.client = client
        # The seconds for which each outlet's reset button switches it off.
        self.off_times: dict[int, int] = defaultdict(lambda: _DEFAULT_OFF_TIME)
        # The first poll has no state to fall back on.
        self._failures_left = 1
        client.on_change = self._publish
        # Home Assistant does not unload entries when it stops.
        entry.async_on_unload(
            hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._async_stop)
        )

    @contextmanager
    def translated_errors(self) -> Iterator[None]:
        """Call the client, and poll soon after a command of unknown outcome."""
        with self._raising(HomeAssistantError):
            try:
                yield
            except OutcomeUnknownError:
                self._poll_within(_QUICK_INTERVAL)
                raise

    @override
    async def async_shutdown(self) -> None:
        """Stop polling, release the port, and fail the actions that wait."""
        await super().async_shutdown()
        await self.client.close()

    @contextmanager
    def _raising(self, error: type[HomeAssistantError]) -> Iterator[None]:
        """Turn the device's errors into Home Assistant's."""
        try:
            yield
        except DeviceError as err:
            endpoint = self.client.link.connection.endpoint
            raise error(
                translation_domain=self.family.domain,
                translation_key=err.reason,
                translation_placeholders={"endpoint": str(endpoint)},
            ) from err

    async def _async_stop(self, event: Event) -> None:
        await self.async_shutdown()

    @override
    async def _async_update_data(self) -> StateT:
        try:
            with self._raising(UpdateFailed):
                await self.client.poll()
        except UpdateFailed as err:
            self._failures_left -= 1
            if self._failures_left <= 0:
                self.update_interval = self._scan_interval
                self.client.note_outage()
                raise
            _LOGGER.debug("Keeping the last state: %s", err)
        else:
            self._failures_left = _FAILURES_UNTIL_UNAVAILABLE
            self.update_interval = self._next_interval()
        return self.client.state

    def _next_interval(self) -> timedelta:
        if self.client.is_settling:
            return min(self._scan_interval, _QUICK_INTERVAL)
        return self._scan_interval

    @callback
    def _publish(self) -> None:
        # async_set_updated_data would let a run of commands put polls off for ever.
        self.data = self.client.state
        self.async_update_listeners()
        if self.client.is_settling:
            self._poll_within(_QUICK_INTERVAL)

    @callback
    def _poll_within(self, interval: timedelta) -> None:
        if self.update_interval and self.update_interval > interval:
            self.update_interval = interval
            self._schedule_refresh()
