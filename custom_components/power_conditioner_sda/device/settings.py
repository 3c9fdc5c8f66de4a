"""Finding out which optional features an SDA has, and reading and writing them."""

import asyncio
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import time
from typing import Any

from . import frames
from .agreement import read_until_agreed
from .errors import MissingFeatureError, RefusedCommandError
from .event_log import EventLog
from .models import Feature, MainsEvent, Settings, Sleep, Timer
from .serial_link import SerialLink
from .wire.errors import NoAnswerError
from .wire.turns import Priority

# A feature is missing once this many reads in a row went unanswered while the status
# was answered. It is still asked for now and then, in case that was bad luck.
_SILENCES = 3
_ROUNDS_BETWEEN_RETRIES = 20

_DECODERS: dict[Feature, Callable[[bytes], Any]] = {
    Feature.VERSION: frames.decode_version,
    Feature.PROTECTION: frames.decode_protection,
    Feature.SLEEP: frames.decode_sleep,
    Feature.POWER_ON: frames.decode_timer,
    Feature.POWER_OFF: frames.decode_timer,
    Feature.EVENTS: frames.decode_event_count,
}


class SettingsClient:
    """Keeps the settings of one conditioner."""

    def __init__(self, link: SerialLink, on_change: Callable[[], None]) -> None:
        """Start with nothing known."""
        self.current = Settings()
        self.log = EventLog(link)
        self._link = link
        self._on_change = on_change
        self._answered: set[Feature] = set()
        self._silences: Counter[Feature] = Counter()
        self._rounds = 0
        self._order = asyncio.Lock()

    @property
    def is_probing(self) -> bool:
        """Return whether any feature is neither found nor ruled out."""
        return any(self._is_undecided(feature) for feature in Feature)

    async def refresh(self) -> None:
        """Read each feature that is due."""
        self._rounds += 1
        is_full_round = self._rounds % _ROUNDS_BETWEEN_RETRIES == 0
        for feature in Feature:
            can_change = feature in self._answered and feature is not Feature.VERSION
            if can_change or is_full_round or self._is_undecided(feature):
                await self._refresh(feature)

    async def supports(self, *features: Feature) -> bool:
        """Return whether the device has any of the features, probing if need be."""
        async with self._order:
            while self._answered.isdisjoint(features):
                if not (undecided := [f for f in features if self._is_undecided(f)]):
                    return False
                await self._refresh(min(undecided, key=self._silences.__getitem__))
        return True

    async def keep_order(self) -> None:
        """Wait for earlier commands that are still probing, so as not to overtake."""
        async with self._order:
            pass

    def forget(self) -> None:
        """Drop sleep and the timers, until they have been read again."""
        self.current = replace(self.current, sleep=None, power_on=None, power_off=None)

    async def read_events(self) -> tuple[MainsEvent, ...]:
        """Read the whole event log, and return it oldest first."""
        await self._require(Feature.EVENTS)
        events = await self.log.read()
        self._store(Feature.EVENTS, events)
        return events

    async def set_sleep(
        self, *, minutes: int | None = None, enabled: bool | None = None
    ) -> None:
        """Set the countdown. A half that is not given stays as the device has it."""
        await self._require(Feature.SLEEP)
        async with self._link.command():
            if minutes is None or enabled is None:
                old: Sleep = await self._read_in_command(Feature.SLEEP)
                minutes = old.minutes if minutes is None else minutes
                enabled = old.enabled if enabled is None else enabled
            # The manual lets 0 minutes be written, and has replies start at 1.
            also_right = Sleep(max(minutes, 1), enabled)
            await self._write(Feature.SLEEP, Sleep(minutes, enabled), also_right)

    async def set_timer(
        self, timer: Feature, *, at: time | None = None, enabled: bool | None = None
    ) -> None:
        """Set a timer. A half that is not given stays as the device has it."""
        await self._require(timer)
        async with self._link.command():
            if at is None or enabled is None:
                old: Timer = await self._read_in_command(timer)
                at = old.at if at is None else at
                enabled = old.enabled if enabled is None else enabled
            await self._write(timer, Timer(time(at.hour, at.minute), enabled))

    def _is_undecided(self, feature: Feature) -> bool:
        return feature not in self._answered and self._silences[feature] < _SILENCES

    async def _require(self, feature: Feature) -> None:
        if not await self.supports(feature):
            raise MissingFeatureError

    async def _refresh(self, feature: Feature) -> None:
        try:
            value = await self._read(feature)
        except NoAnswerError:
            # Raises, and so counts nothing, if it is the link that is down.
            await self._link.read(frames.READ_STATUS, Priority.BULK)
            self._silences[feature] += 1
            if self._silences[feature] >= _SILENCES:
                self._store(feature, None)
        else:
            self._silences[feature] = 0
            self._store(feature, value)

    async def _read(self, feature: Feature) -> Any:
        async def read() -> Any:
            replies = await self._link.read(frames.READ_FEATURE[feature], Priority.BULK)
            self._answered.add(feature)
            return _DECODERS[feature](replies[-1])

        if feature is Feature.EVENTS:
            return await self.log.refresh(await read())
        return await read_until_agreed(read, getattr(self.current, feature))

    async def _read_in_command(self, feature: Feature) -> Any:
        async def read() -> Any:
            reply = await self._link.ask(frames.READ_FEATURE[feature])
            return _DECODERS[feature](reply)

        return await read_until_agreed(read, getattr(self.current, feature))

    async def _write(
        self, feature: Feature, value: Sleep | Timer, also_right: Sleep | None = None
    ) -> None:
        reply = await self._link.ask(frames.write_setting(feature, value))
        if (kept := _DECODERS[feature](reply)) != value:
            kept = await self._read_in_command(feature)
        self._store(feature, kept)
        if kept not in (value, also_right):
            raise RefusedCommandError

    def _store(self, feature: Feature, value: Any) -> None:
        if getattr(self.current, feature) != value:
            self.current = replace(self.current, **{feature.value: value})
            self._on_change()
