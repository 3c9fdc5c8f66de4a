"""Polls a meter for what its enabled entities need, and decides when it is away."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
import logging
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_SCAN_INTERVAL
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed
from homeassistant.util import dt as dt_util

from .const import DEFAULT_SCAN_INTERVAL
from .device.encodings import Value
from .device.errors import RefusedError, SecondClientError, WrongMeterError
from .device.meter import Meter, counters_reset_by
from .device.poller import CLOCK_DRIFT
from .device.quantities import QUANTITIES
from .device.settings_table import SETTINGS
from .device.wire.errors import LinkError
from .device.wire.turns import Priority
from .documents.bills import Bills
from .documents.outlook import OutlookCoordinator
from .helpers import translated
from .history.sync import History
from .issues import Issue, clear_issue, raise_issue, set_issue
from .presentation.default_entities import default_keys
from .presentation.spectrum import Spectrum
from .roster import roster_of

_LOGGER = logging.getLogger(__name__)
# Entities keep their state through this many failed polls in a row.
_FAILURES_TOLERATED = 2
# After a failed poll, the next begins within this many seconds of it. Home Assistant
# may add half a second.
_LONGEST_RETRY = 14.0
_MOST_DRIFT = 120
_FAULT_ISSUES = (Issue.PHASE_FAULT, Issue.CLOCK_BATTERY, Issue.MEMORY_FAULT)
_WIRING = {"type": SETTINGS["measurement"]["connection_type"]}


@dataclass(frozen=True)
class Runtime:
    """The parts of one loaded entry."""

    meter: Meter
    coordinator: KonectCoordinator
    history: History
    spectrum: Spectrum
    bills: Bills
    outlook: OutlookCoordinator

    async def set_clock(self) -> None:
        """Set the meter's clock, once the history knows how wrong it was."""
        await self.history.sight_clock()
        await self.coordinator.set_clock()


type KonectEntry = ConfigEntry[Runtime]


@callback
def _explain_outage(hass: HomeAssistant, entry: ConfigEntry, error: LinkError) -> None:
    """Raise the repair for an error whose cause the owner can remove."""
    if isinstance(error, WrongMeterError):
        roster_of(hass).note_answer(str(entry.unique_id), int(str(error)))
        raise_issue(hass, entry, Issue.WRONG_METER, {"found": str(error)})
    set_issue(
        hass, entry, Issue.SECOND_CLIENT, error.reason == SecondClientError.reason
    )


class KonectCoordinator(DataUpdateCoordinator[Mapping[str, Value]]):
    """Holds the latest readings in `data`, by key.

    Each entity listens with its key as the context. Only those keys are polled, so a
    disabled entity costs nothing.
    """

    config_entry: ConfigEntry

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, meter: Meter) -> None:
        """Prepare polling."""
        self._interval = entry.options.get(CONF_SCAN_INTERVAL, DEFAULT_SCAN_INTERVAL)
        super().__init__(
            hass,
            _LOGGER,
            config_entry=entry,
            name=entry.title,
            update_interval=timedelta(seconds=self._interval),
        )
        self.meter = meter
        self.data = {}
        self.default_keys = default_keys(None)
        # Whether any poll has succeeded. Until then the identity may be from memory.
        self.has_answered = False
        # Whether to wait for a slow gateway. A reload should give up on silence soon.
        self.is_patient = bool(meter.unit.bus.habits.deaf_for)
        self.failures = 0
        # When each value in the data was read, by the loop's clock.
        self.read_at: Mapping[str, float] = {}
        # The counters that were reset from here just before the data was read.
        self.just_reset: frozenset[str] = frozenset()
        self._resets_sent: set[str] = set()
        # Given each poll's values, or None. Listeners miss all but a first failure.
        self.followers: list[Callable[[Mapping[str, Value] | None], None]] = []

    async def set_output(self, key: str, on: bool) -> None:
        """Switch an output, and show it at once."""
        await self.meter.set_output(key, on)
        self.data = {**self.data, key: on}
        self.async_update_listeners()

    async def set_clock(self) -> None:
        """Set the meter's clock, and show its drift anew."""
        await self.meter.set_clock(dt_util.get_default_time_zone())
        await self.async_refresh()

    async def reset_counter(self, counter: str) -> None:
        """Reset a counter, whose fall is then believed at once."""
        await self.meter.reset_counter(counter)
        self._resets_sent.update(counters_reset_by(counter))
        await self.async_refresh()

    async def _get_acquainted(self) -> None:
        """Find out who answers, and how it is wired."""
        unit, is_patient, self.is_patient = self.meter.unit, self.is_patient, True
        await unit.identify(attempts=2 if is_patient else 1)
        identity = await unit.find_firmware()
        # Another model may not say how it is wired.
        may_refuse = [RefusedError] if identity.model.is_read_only else []
        with suppress(*may_refuse):
            wiring = await self.meter.settings.read(_WIRING, Priority.POLL)
            self.default_keys = default_keys(wiring["type"])

    @override
    async def _async_update_data(self) -> Mapping[str, Value]:
        poller = self.meter.poller
        is_first = not self.has_answered
        if resets := frozenset(self._resets_sent):
            poller.expire()
        started_at = self.hass.loop.time()
        try:
            if is_first:
                await self._get_acquainted()
            wanted = set(self._first_keys() if is_first else self.async_contexts())
            await poller.poll(wanted, dt_util.get_default_time_zone())
        except LinkError as err:
            is_tolerated = self._count_failure(err) and not is_first
            wait = self._wait_to_retry(self.hass.loop.time() - started_at)
            if is_tolerated:
                self.update_interval = timedelta(seconds=wait)
                return self.data
            _explain_outage(self.hass, self.config_entry, err)
            # What was read before an outage must not come back as if it were new.
            poller.forget()
            raise translated(err, partial(UpdateFailed, retry_after=wait)) from err
        self.failures, self.has_answered = 0, True
        self.update_interval = timedelta(seconds=self._interval)
        self._report_issues(wanted)
        self.read_at = dict(poller.read_at)
        self.just_reset = resets
        self._resets_sent -= resets
        return dict(poller.values)

    @callback
    @override
    def _async_refresh_finished(self) -> None:
        has_failed = self.failures or not self.last_update_success
        for follow in self.followers:
            follow(None if has_failed else self.data)

    def _first_keys(self) -> Iterable[str]:
        """Yield what the entities will need, before any of them exists."""
        registry = er.async_get(self.hass)
        identity = self.meter.unit.identity
        prefix = f"{self.config_entry.unique_id}_"
        enabled = dict.fromkeys(self.default_keys, True) | {
            entity.unique_id.removeprefix(prefix): not entity.disabled
            for entity in er.async_entries_for_config_entry(
                registry, self.config_entry.entry_id
            )
        }
        for key, is_enabled in enabled.items():
            if quantity := QUANTITIES.get(key):
                # Absent hardware may keep silent, which would hold up the set-up.
                is_there = identity.has(quantity) and not quantity.hardware
            else:
                is_there = key == CLOCK_DRIFT and not identity.model.is_read_only
            if is_enabled and is_there:
                yield key

    def _count_failure(self, error: LinkError) -> bool:
        """Count a failed poll, and return whether the entities keep their state."""
        if isinstance(error, WrongMeterError):
            self.failures += 1
            return False
        if self.meter.may_be_restarting and self.last_update_success:
            return True
        self.failures += 1
        return self.failures <= _FAILURES_TOLERATED

    def _wait_to_retry(self, seconds_spent: float) -> float:
        """Ask a silent meter every 15 seconds at least, whatever the interval."""
        lasted = self.failures - _FAILURES_TOLERATED
        backoff = 2 ** min(lasted, 4) if lasted > 0 else 0
        seconds = min(self._interval + backoff, _LONGEST_RETRY - seconds_spent)
        return max(seconds, 1)

    def _report_issues(self, wanted: set[str]) -> None:
        hass, entry, poller = self.hass, self.config_entry, self.meter.poller
        serial_number = self.meter.unit.identity.serial_number
        roster_of(hass).note_answer(str(entry.unique_id), serial_number)
        clear_issue(hass, entry, Issue.WRONG_METER)
        is_crowded = not poller.crowded_out.isdisjoint(wanted)
        set_issue(hass, entry, Issue.SECOND_CLIENT, is_crowded)
        set_issue(hass, entry, Issue.FLOAT_ORDER, poller.float_error is not None)
        # A repair whose entity is disabled has nothing left to clear it.
        faults = poller.values.get("problem") if "problem" in wanted else ()
        if isinstance(faults, tuple):
            for issue in _FAULT_ISSUES:
                set_issue(hass, entry, issue, issue in faults)
        if CLOCK_DRIFT in poller.values or CLOCK_DRIFT not in wanted:
            drift = poller.values[CLOCK_DRIFT] if CLOCK_DRIFT in wanted else 0
            is_right = isinstance(drift, int) and abs(drift) <= _MOST_DRIFT
            set_issue(hass, entry, Issue.CLOCK_DRIFT, not is_right)
