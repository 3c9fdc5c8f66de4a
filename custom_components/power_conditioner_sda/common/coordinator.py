# Copy of originals/conditioner_common/coordinator.py, by scripts/sync-shared.
"""Polls a conditioner."""

import asyncio
from collections import defaultdict
from collections.abc import Coroutine, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
import logging
from typing import Any, override

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import CONF_SCAN_INTERVAL, EVENT_HOMEASSISTANT_STOP
from homeassistant.core import CALLBACK_TYPE, Event, HassJob, HomeAssistant, callback
from homeassistant.exceptions import (
    HomeAssistantError,
    ServiceValidationError,
)
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed
from homeassistant.util.async_ import create_eager_task

from ..device.line.errors import KeptOnError
from ..device.wire.errors import DeviceError, OutcomeUnknownError
from .entry_data import DEFAULT_SCAN_INTERVAL
from .family import ConditionerClient, ConditionerState, Family
from .repairs import async_show_repair

_LOGGER = logging.getLogger(__name__)
_DEFAULT_OFF_TIME = 10
_FAILURES_UNTIL_UNAVAILABLE = 3
# While an outlet is switching or resetting.
_QUICK_INTERVAL = timedelta(seconds=2)
# After a failure. With the time that an attempt takes, one starts at least every 15 s.
_RETRY_INTERVAL = timedelta(seconds=9)


@callback
def async_hasten_set_up(hass: HomeAssistant, domain: str) -> None:
    """Try a failed set-up again soon. A silent conditioner cannot say that it is back.

    Home Assistant's own pauses grow to ten minutes, and can only be made longer.
    """
    timers: dict[str, CALLBACK_TYPE] = {}

    @callback
    def on_change(_: ConfigEntryChange, entry: ConfigEntry) -> None:
        if cancel := timers.pop(entry.entry_id, None):
            cancel()
        if entry.domain == domain and entry.state is ConfigEntryState.SETUP_RETRY:
            reload = hass.config_entries.async_schedule_reload
            retry = callback(lambda _: reload(entry.entry_id))
            timers[entry.entry_id] = async_call_later(
                hass, _RETRY_INTERVAL, HassJob(retry, cancel_on_shutdown=True)
            )

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, on_change)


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
        self.scan_interval = timedelta(
            seconds=entry.options.get(CONF_SCAN_INTERVAL, DEFAULT_SCAN_INTERVAL)
        )
        super().__init__(
            hass,
            _LOGGER,
            config_entry=entry,
            name=family.domain,
            update_interval=self.scan_interval,
        )
        self.family = family
        self.client = client
        # The loop's time of the last poll, or None if that one failed.
        self.read_at: float | None = None
        # The seconds for which each outlet's reset button switches it off.
        self.off_times: dict[int, int] = defaultdict(lambda: _DEFAULT_OFF_TIME)
        # The commands that await their turn or their reply, oldest first.
        self._queued: dict[asyncio.Task[None], Mapping[str, Any]] = {}
        # The first poll has no state to fall back on.
        self._failures_left = 1
        client.on_change = self._publish
        # Home Assistant does not unload entries when it stops.
        entry.async_on_unload(
            hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._async_stop)
        )

    @contextmanager
    def translated_errors(self) -> Iterator[None]:
        """Call the client, and poll soon after a command whose outcome is unknown."""
        with self._raising(HomeAssistantError):
            try:
                yield
            except OutcomeUnknownError, asyncio.CancelledError:
                self._poll_within(_QUICK_INTERVAL)
                raise

    async def async_command(
        self, command: Coroutine[Any, Any, None], values: Mapping[str, Any]
    ) -> None:
        """Run a command, and meanwhile show the values that it sets, by entity key.

        A toggle or a scene decides by the state shown. If that ignored a command
        that still waits, the next one would be repeated or skipped.
        """
        with self.translated_errors():
            task = create_eager_task(command)
            if task.done():
                # What is refused at once is never shown.
                return task.result()
            self._queued[task] = values
            self.async_update_listeners()
            try:
                return await task
            finally:
                del self._queued[task]
                self.async_update_listeners()

    def queued[T](self, key: str, otherwise: T) -> T:
        """Return the value that the last command under way sets an entity to."""
        queue = reversed(self._queued.values())
        return next((values[key] for values in queue if key in values), otherwise)

    def queued_outlets(self) -> dict[int, bool]:
        """Return the outlets that the commands under way will have on, or off."""
        outlets = {}
        for outlet in self.family.outlets:
            on: bool | None = self.queued(self.family.outlet_key(outlet), None)
            if on is not None and not (on and self.data.may_be_cut_off(outlet)):
                outlets[outlet] = on
        return outlets

    async def async_reset(self, outlet: int, seconds: int) -> None:
        """Switch an outlet off, and on again."""
        reset = self.client.reset(outlet, seconds)
        await self.async_command(reset, {f"reset_{outlet}": True})

    def is_resetting(self, outlet: int) -> bool:
        """Return whether a reset of the outlet runs or is queued."""
        return self.queued(f"reset_{outlet}", self.data.is_resetting(outlet))

    @override
    async def async_shutdown(self) -> None:
        """Stop polling, release the port, and fail the actions that wait."""
        await super().async_shutdown()
        await self.client.close()
        async_show_repair(self.hass, self.config_entry, "other_client", False)

    @contextmanager
    def _raising(self, error: type[HomeAssistantError]) -> Iterator[None]:
        """Turn the device's errors into Home Assistant's."""
        try:
            yield
        except DeviceError as err:
            endpoint = self.client.link.connection.endpoint
            raise (ServiceValidationError if isinstance(err, KeptOnError) else error)(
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
            self.read_at = None
            self._failures_left -= 1
            self.update_interval = min(self._next_interval(), _RETRY_INTERVAL)
            if self._failures_left <= 0:
                err.retry_after = min(self.scan_interval, _RETRY_INTERVAL).seconds
                self.client.note_outage()
                raise
            _LOGGER.debug("Keeping the last state: %s", err)
        else:
            self.read_at = self.hass.loop.time()
            self._failures_left = _FAILURES_UNTIL_UNAVAILABLE
            self.update_interval = self._next_interval()
        finally:
            other = self.client.link.habits.other_client
            is_in_the_way = other.is_in_the_way(self.hass.loop.time())
            async_show_repair(
                self.hass, self.config_entry, "other_client", is_in_the_way
            )
        return self.client.state

    def _next_interval(self) -> timedelta:
        if self.client.is_settling:
            return min(self.scan_interval, _QUICK_INTERVAL)
        return self.scan_interval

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
