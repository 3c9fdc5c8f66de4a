"""Finding out which optional features an SDA has, and reading and writing them."""

from collections import Counter
from collections.abc import Awaitable, Callable
from dataclasses import replace
from datetime import time
from typing import Any

from . import frames
from .agreement import read_until_agreed
from .errors import MissingFeatureError, RefusedCommandError
from .event_log import EventLog
from .line.errors import KeptOnError, OtherClientError
from .line.link import Link
from .models import Feature, MainsEvent, Settings, Sleep, Timer
from .wire.errors import NoAnswerError
from .wire.turns import Priority

# A feature is missing once this many reads in a row went unanswered while the status
# was answered. It is still asked for now and then, in case that was bad luck.
_SILENCES = 3
_ROUNDS_BETWEEN_RETRIES = 20
# What makes the conditioner switch itself off.
_SWITCH_OFFS = (Feature.SLEEP, Feature.POWER_OFF)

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

    def __init__(
        self, link: Link, on_change: Callable[[], None], *, may_switch_off: bool = True
    ) -> None:
        """Start with nothing known."""
        self.current = Settings()
        self.log = EventLog(link)
        self._link = link
        self._on_change = on_change
        self._answered: set[Feature] = set()
        self._silences: Counter[Feature] = Counter()
        self._rounds = 0
        self._may_switch_off = may_switch_off

    @property
    def is_probing(self) -> bool:
        """Return whether any feature is neither found nor ruled out."""
        return any(self._is_undecided(feature) for feature in Feature)

    @property
    def knows_switch_offs(self) -> bool:
        """Return whether sleep and the power-off timer are each read, or ruled out."""
        return all(
            (setting := getattr(self.current, feature)) and setting.enabled is not None
            for feature in _SWITCH_OFFS
            if feature in self._answered or self._is_undecided(feature)
        )

    async def refresh(self) -> None:
        """Read each feature that is due."""
        self._rounds += 1
        is_full_round = self._rounds % _ROUNDS_BETWEEN_RETRIES == 0
        for feature in Feature:
            is_fixed = feature is Feature.VERSION and self.current.version is not None
            can_change = feature in self._answered and not is_fixed
            if can_change or is_full_round or self._is_undecided(feature):
                await self._refresh(feature)

    async def supports(self, *features: Feature) -> bool:
        """Return whether the device has any of the features, probing if need be."""
        return await self._supports(features, self._refresh)

    async def supports_in_command(self, *features: Feature) -> bool:
        """Return the same within a command, which so keeps its place and deadline."""
        return await self._supports(features, self._probe_in_command)

    async def keep_order(self) -> None:
        """Wait for the commands that were given before."""
        async with self._link.command():
            pass

    def forget(self) -> None:
        """Drop sleep and the timers, until they have been read again."""
        self.current = replace(self.current, sleep=None, power_on=None, power_off=None)

    async def read_events(self) -> tuple[MainsEvent, ...]:
        """Read the whole event log, and return it oldest first."""
        if not await self.supports(Feature.EVENTS):
            raise MissingFeatureError
        events = await self.log.read()
        self._store(Feature.EVENTS, events)
        return events

    async def read_switch_offs(self) -> list[Feature]:
        """Read sleep and the power-off timer, and return those that are not off."""
        found = []
        for feature in _SWITCH_OFFS:
            async with self._link.command():
                if await self.supports_in_command(feature):
                    self._store(
                        feature, setting := await self._read_in_command(feature)
                    )
                    if setting.enabled is not False:
                        found.append(feature)
        return found

    async def stop_switch_offs(self) -> None:
        """Turn off sleep and the power-off timer, keeping their times."""
        for feature in await self.read_switch_offs():
            kind = Sleep if feature is Feature.SLEEP else Timer
            await self._set(feature, kind(None, enabled=False))

    async def set_sleep(
        self, *, minutes: int | None = None, enabled: bool | None = None
    ) -> None:
        """Set the countdown. A half that is not given stays as the device has it."""
        await self._set(Feature.SLEEP, Sleep(minutes, enabled))

    async def set_timer(
        self, timer: Feature, *, at: time | None = None, enabled: bool | None = None
    ) -> None:
        """Set a timer. A half that is not given stays as the device has it."""
        await self._set(timer, Timer(at and time(at.hour, at.minute), enabled))

    def _is_undecided(self, feature: Feature) -> bool:
        return feature not in self._answered and self._silences[feature] < _SILENCES

    def _check_may_enable(self, feature: Feature, enabled: bool | None) -> None:
        if enabled and feature in _SWITCH_OFFS and not self._may_switch_off:
            raise KeptOnError

    async def _supports(
        self, features: tuple[Feature, ...], probe: Callable[[Feature], Awaitable[None]]
    ) -> bool:
        while self._answered.isdisjoint(features):
            if not (undecided := [f for f in features if self._is_undecided(f)]):
                return False
            await probe(min(undecided, key=self._silences.__getitem__))
        return True

    async def _probe_in_command(self, feature: Feature) -> None:
        request = frames.READ_FEATURE[feature]
        await self._link.prepare(request)
        try:
            is_answered = await self._link.send_once(request)
        except OtherClientError:
            # The other program gets replies to this very read.
            is_answered = True
        if is_answered:
            self._answered.add(feature)
        else:
            # Raises, and so counts nothing, if it is the link that is down.
            await self._link.ask(frames.READ_STATUS)
            self._silences[feature] += 1

    async def _refresh(self, feature: Feature) -> None:
        try:
            value = await self._read(feature)
        except OtherClientError:
            self._answered.add(feature)
            self._store(feature, None)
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

    async def _set(self, feature: Feature, value: Sleep | Timer) -> None:
        self._check_may_enable(feature, value.enabled)
        given = {name: half for name, half in vars(value).items() if half is not None}
        async with self._link.command():
            if not await self.supports_in_command(feature):
                raise MissingFeatureError
            if given != vars(value):
                value = replace(await self._read_in_command(feature), **given)
            await self._write(feature, value)

    async def _write(self, feature: Feature, value: Sleep | Timer) -> None:
        self._check_may_enable(feature, value.enabled)
        reply = await self._link.ask(frames.write_setting(feature, value))
        if (kept := _DECODERS[feature](reply)) != value:
            kept = await self._read_in_command(feature)
        self._store(feature, kept)
        # The manual lets 0 minutes be written, and has replies start at 1.
        is_zero = value == Sleep(0, value.enabled)
        if kept != value and not (is_zero and kept == Sleep(1, value.enabled)):
            raise RefusedCommandError

    def _store(self, feature: Feature, value: Any) -> None:
        if getattr(self.current, feature) != value:
            self.current = replace(self.current, **{feature.value: value})
            self._on_change()
