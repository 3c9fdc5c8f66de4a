"""Takes the archive's facts to the statistics, and tries again while that fails."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
import logging

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util import dt as dt_util

from .archive import stored_hours
from .archive.access import Archive
from .derivation import Derivation
from .doubts import Doubts
from .errors import CancelledJobError, RecorderError
from .jobs import Jobs, retry_timer
from .outputs.recorder import has_recorder
from .outputs.statistics import Statistics, meter_name
from .reader import Reader

_LOGGER = logging.getLogger(__name__)


@dataclass
class Publisher:
    """Derives one meter's hours, and hands them to the recorder."""

    _hass: HomeAssistant
    _entry: ConfigEntry
    _archive: Archive
    _jobs: Jobs
    _reader: Reader
    _doubts: Doubts
    # Called whenever the hours have been brought up to date.
    followers: list[Callable[[], None]] = field(default_factory=list)
    _is_failing: bool = False

    def __post_init__(self) -> None:
        """Prepare, without reading anything."""
        hass, entry = self._hass, self._entry
        self._statistics = Statistics(hass, entry, self._archive)
        self._name = meter_name(hass, entry)
        self._retry = retry_timer(hass, entry, self._start)
        for undo in (
            hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._check_name),
            async_dispatcher_connect(
                hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._check_name
            ),
        ):
            entry.async_on_unload(undo)

    async def publish(self, *, afresh: bool = False) -> None:
        """Return once the recorder has every hour."""
        if not await self._jobs.run(self.try_to_publish(afresh=afresh)):
            raise RecorderError

    async def carry_over(self, key: str, sensor: str) -> None:
        """Give a total's statistic the past of the sensor whose place it takes."""
        if await has_recorder(self._hass):
            await self._statistics.adopt_inherited_hours()
            await self._statistics.carry_over(key, sensor)
            await self.publish()

    async def try_to_publish(self, *, afresh: bool = False) -> bool:
        """Return whether the recorder took every hour. Raise if it is away."""
        try:
            is_whole = await self._publish(afresh)
        except RecorderError:
            self._retry_later()
            raise
        if is_whole:
            self._is_failing = False
            self._retry.async_cancel()
        else:
            self._retry_later()
        return is_whole

    async def show_early(self) -> None:
        """Derive the hours so far, for the recorder to take during a read's turn."""
        if not self._statistics.lock.locked():
            await self._derive()
            self._jobs.start(self._statistics.update())

    async def _publish(self, afresh: bool) -> bool:
        if afresh:
            if not await has_recorder(self._hass):
                raise RecorderError
            async with self._statistics.lock:
                await self._archive.write(stored_hours.forget)
        try:
            await self._statistics.adopt_inherited_hours()
        except RecorderError:
            # The repairs need the hours, with or without a recorder.
            await self._derive_in_turn()
            raise
        await self._derive_in_turn()
        return await self._statistics.update(afresh=afresh)

    async def _derive_in_turn(self) -> None:
        async with self._reader.turn():
            await self._derive()

    async def _derive(self) -> None:
        """Bring the hours up to date. Hold the reader's turn."""
        async with self._statistics.lock:
            zone = dt_util.get_default_time_zone()
            derivation = await self._archive.write(Derivation, zone)
            while await self._archive.write(derivation.step):
                pass
        await self._doubts.load()
        for follow in self.followers:
            follow()

    @callback
    def _check_name(self, *_: object) -> None:
        old, self._name = self._name, meter_name(self._hass, self._entry)
        if self._name != old:
            self._start()

    @callback
    def _start(self) -> None:
        with suppress(CancelledJobError):
            self._jobs.start(self.try_to_publish())

    @callback
    def _retry_later(self) -> None:
        if not self._is_failing:
            _LOGGER.warning(
                "The recorder did not take the statistics of %s; trying again later",
                self._entry.title,
            )
        self._is_failing = True
        self._retry.async_schedule_call()
