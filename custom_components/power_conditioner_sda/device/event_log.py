"""A copy of the event log, kept fresh without reading all of it each time."""

import asyncio
from contextlib import suppress

from . import frames
from .agreement import read_until_agreed
from .conditioner import Mains
from .line.link import Link
from .models import MainsEvent
from .wire.errors import NoAnswerError
from .wire.turns import Priority

# Reading everything now and then catches what the spot checks cannot.
_FULL_READ_INTERVAL = 3600
# One bad frame spoils a whole read.
_TRIES = 3


def _age_order(event: MainsEvent) -> tuple[bool, object]:
    return event.start is not None, event.start or 0


class EventLog:
    """The events, by their number in the device."""

    def __init__(self, link: Link) -> None:
        """Start with nothing read."""
        self._link = link
        self._loop = asyncio.get_running_loop()
        self._events: dict[int, MainsEvent] | None = None
        self._fresh_until = 0.0
        self._mains: Mains | None = Mains.NORMAL
        self._lengths: tuple[int, ...] = frames.READ_EVENT_LENGTHS

    def note_mains(self, mains: Mains | None) -> None:
        """Have the next refresh read everything, if the mains status has changed."""
        if mains is not self._mains:
            self._mains, self._fresh_until = mains, 0.0

    async def refresh(self, count: int) -> tuple[MainsEvent, ...]:
        """Return the events, oldest first, given how many the device now holds."""
        events = self._events
        if (
            events is None
            or len(events) != count
            or self._loop.time() >= self._fresh_until
            or await self._has_changed(events)
        ):
            return await self.read()
        return self._oldest_first()

    async def read(self) -> tuple[MainsEvent, ...]:
        """Read the whole log, and return it oldest first."""
        self._events = await read_until_agreed(self._read_all, self._events)
        self._fresh_until = self._loop.time() + _FULL_READ_INTERVAL
        return self._oldest_first()

    def _oldest_first(self) -> tuple[MainsEvent, ...]:
        return tuple(sorted((self._events or {}).values(), key=_age_order))

    async def _read_all(self) -> dict[int, MainsEvent]:
        for _ in range(_TRIES):
            with suppress(NoAnswerError):
                replies = await self._link.read(frames.READ_LOG, Priority.BULK)
                return frames.decode_log(replies)
        raise NoAnswerError

    async def _has_changed(self, events: dict[int, MainsEvent]) -> bool:
        """Check the places that change while the count stays the same."""
        if not events:
            return False
        numbers = list(events)
        newest = max(reversed(numbers), key=lambda number: _age_order(events[number]))
        # Whether a full log shifts or wraps, the place after the newest changes.
        watched = {numbers[(numbers.index(newest) + 1) % len(numbers)]}
        if events[newest].end is None:
            watched.add(newest)
        for number in watched:
            if await self._read_one(number) not in (None, events[number]):
                return True
        return False

    async def _read_one(self, number: int) -> MainsEvent | None:
        for length in self._lengths:
            with suppress(NoAnswerError):
                request = frames.read_event(number, length)
                replies = await self._link.read(request, Priority.BULK)
                self._lengths = (length,)
                return frames.decode_event(replies[-1])
        return None
