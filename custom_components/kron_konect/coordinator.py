"""Polls a meter for what its enabled entities need."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
import logging
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_SCAN_INTERVAL
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed
from homeassistant.util import dt as dt_util

from .const import DEFAULT_SCAN_INTERVAL
from .device.encodings import Value
from .device.errors import WrongMeterError
from .device.meter import Meter, counters_reset_by
from .device.poller import CLOCK_DRIFT
from .device.quantities import QUANTITIES
from .device.settings_table import SETTINGS
from .device.wire.errors import LinkError
from .device.wire.turns import Priority
from .helpers import translated_errors
from .history.sync import History
from .issues import Issue, clear_issue, raise_issue, set_issue
from .presentation.default_entities import default_keys
from .presentation.spectrum import Spectrum

_LOGGER = logging.getLogger(__name__)
_FAILURES_TOLERATED = 2
# A dead meter is asked less and less often, up to this many seconds less.
_LONGEST_BACKOFF = 24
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

    async def set_clock(self) -> None:
        """Set the meter's clock, once the history knows how wrong it was."""
        await self.history.sight_clock()
        await self.coordinator.set_clock()


type KonectEntry = ConfigEntry[Runtime]


class KonectCoordinator(DataUpdateCoordinator[Mapping[str, Value]]):
    """The latest readings, by key. An entity's context is the key that it needs."""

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
        self.default_keys: frozenset[str] = frozenset()
        self.failures = 0
        # When each value in the data was read, by the loop's clock.
        self.read_at: Mapping[str, float] = {}
        # The keys of which the data is the first reading since a reset from here.
        self.just_reset: frozenset[str] = frozenset()
        self._resets_sent: set[str] = set()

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

    @override
    async def _async_setup(self) -> None:
        with translated_errors(UpdateFailed):
            wiring = await self.meter.settings.read(_WIRING, Priority.POLL)
        self.default_keys = default_keys(wiring["type"])

    @override
    async def _async_update_data(self) -> Mapping[str, Value]:
        poller = self.meter.poller
        is_first = self.data is None
        wanted = set(self._first_keys() if is_first else self.async_contexts())
        if resets := frozenset(self._resets_sent):
            poller.expire()
        with translated_errors(UpdateFailed):
            try:
                await poller.poll(wanted, dt_util.get_default_time_zone())
            except LinkError as err:
                if self._tolerate(err) and not is_first:
                    return self.data
                raise
        self.failures = 0
        self.update_interval = timedelta(seconds=self._interval)
        self._report_issues(wanted)
        self.read_at = dict(poller.read_at)
        self.just_reset = resets
        self._resets_sent -= resets
        return dict(poller.values)

    def _first_keys(self) -> Iterable[str]:
        """Yield what the entities will need, before any of them exists."""
        registry = er.async_get(self.hass)
        prefix = f"{self.config_entry.unique_id}_"
        enabled = dict.fromkeys(self.default_keys, True) | {
            entity.unique_id.removeprefix(prefix): not entity.disabled
            for entity in er.async_entries_for_config_entry(
                registry, self.config_entry.entry_id
            )
        }
        for key, is_enabled in enabled.items():
            # Hardware that is absent may keep silent, which would hold up the set-up.
            is_core = key in QUANTITIES and not QUANTITIES[key].hardware
            if is_enabled and (is_core or key == CLOCK_DRIFT):
                yield key

    def _tolerate(self, error: LinkError) -> bool:
        """Count a failed poll; return whether the entities keep their state."""
        self.failures += 1
        if isinstance(error, WrongMeterError):
            found = {"found": str(error)}
            raise_issue(self.hass, self.config_entry, Issue.WRONG_METER, found)
        elif self.failures <= _FAILURES_TOLERATED:
            return True
        backoff = min(2 ** min(self.failures - 1, 8), _LONGEST_BACKOFF)
        self.update_interval = timedelta(seconds=self._interval + backoff)
        # What was read before an outage must not come back as if it were new.
        self.meter.poller.forget()
        return False

    def _report_issues(self, wanted: set[str]) -> None:
        hass, entry, poller = self.hass, self.config_entry, self.meter.poller
        clear_issue(hass, entry, Issue.WRONG_METER)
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
