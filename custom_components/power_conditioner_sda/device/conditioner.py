# Copy of originals/conditioner_device/conditioner.py, by scripts/sync-shared.
"""What the two families' clients share."""

import asyncio
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import ClassVar

from .dialect import Dialect, Fields
from .line.errors import KeptOnError, ResetWithdrawnError
from .line.habits import Habits
from .line.link import Link
from .line.second_look import SecondLook
from .traffic import Traffic
from .wire.endpoint import Endpoint
from .wire.errors import OutcomeUnknownError

# After waiting this many seconds, a reset may no longer be what its sender wants.
_NOTABLE_WAIT = 1
_LOOKS_FOR_A_RESET = 2


class Mains(StrEnum):
    """How the mains voltage stands against the conditioner's limits."""

    NORMAL = "normal"
    OVERVOLTAGE = "overvoltage"
    UNDERVOLTAGE = "undervoltage"


class AwaitedStates[KeyT, ValueT]:
    """States that the device has confirmed, and its status may not show yet."""

    def __init__(self, patience: float) -> None:
        """Set for how many seconds a command outweighs the status."""
        self._patience = patience
        self._loop = asyncio.get_running_loop()
        self._pending: dict[KeyT, tuple[ValueT, float]] = {}

    def __bool__(self) -> bool:
        """Return whether any status is still awaited."""
        return bool(self._pending)

    def expect(self, key: KeyT, value: ValueT, patience: float | None = None) -> None:
        """Note a confirmed command. With a patience of 0, the next status decides."""
        patience = self._patience if patience is None else patience
        self._pending[key] = value, self._loop.time() + patience

    def forget(self, key: KeyT) -> None:
        """Believe the status again."""
        self._pending.pop(key, None)

    def overlay(self, reported: Mapping[KeyT, ValueT]) -> dict[KeyT, ValueT]:
        """Return the states to show, given those of a new status."""
        self._pending = {
            key: (value, until)
            for key, (value, until) in self._pending.items()
            if reported.get(key, value) != value and self._loop.time() < until
        }
        return {**reported, **{key: value for key, (value, _) in self._pending.items()}}


Commanded = AwaitedStates


@dataclass
class LinkRecord:
    """What is known of a link. It can be handed from one client to the next."""

    traffic: Traffic = field(default_factory=Traffic)
    habits: Habits = field(default_factory=Habits)


class Conditioner:
    """A client that keeps the device's state, changing it in the order of the wire.

    A reply is applied before anything else can run, so a poll that was under way
    can never undo a command that was confirmed after it.
    """

    # By the name of each reading, the largest change that is no leap.
    reading_steps: ClassVar[Mapping[str, float]] = {}
    # Decodes a status reply.
    _fields: ClassVar[staticmethod[[bytes], Fields]]

    def __init__(
        self,
        endpoint: Endpoint,
        dialect: Dialect,
        *,
        keep_on: Collection[int] = (),
        record: LinkRecord | None = None,
    ) -> None:
        """Prepare the client, without opening the link."""
        record = record or LinkRecord()
        self.link = Link(endpoint, dialect, record.traffic, record.habits)
        # The outlets that no command may leave off.
        self.keep_on = frozenset(keep_on)
        # Called when the state changes other than by a poll.
        self.on_change: Callable[[], None] = lambda: None
        self._loop = asyncio.get_running_loop()
        self._status_request = dialect.status
        self._second_look = SecondLook(self.reading_steps)
        # When a poll last found each outlet off with no command behind it.
        self._went_off_at: dict[int, float] = {}

    async def poll(self) -> None:
        """Read the outlets and the mains. What has changed is read twice."""

        async def look() -> Fields:
            return self._fields((await self.link.read(self._status_request))[-1])

        fields = await self._second_look.read(look)
        were_on = self._outlets_on()
        self._apply(fields)
        for outlet in were_on - self._outlets_on():
            self._went_off_at[outlet] = self._loop.time()

    async def close(self) -> None:
        """Release the port for good, and fail whoever is waiting."""
        await self.link.close()

    def note_outage(self) -> None:
        """Drop what must not outlast an outage."""

    def _apply(self, fields: Fields) -> None:
        """Take in a status that is believed."""
        raise NotImplementedError

    def _outlets_on(self) -> set[int]:
        """Return the outlets that the state shows on."""
        raise NotImplementedError

    def _check_may_go_off(self, outlets: Iterable[int]) -> None:
        if not self.keep_on.isdisjoint(outlets):
            raise KeptOnError

    def _has_waited(self, asked_at: float) -> bool:
        return self._loop.time() - asked_at > _NOTABLE_WAIT

    async def _check_reset_is_wanted(
        self, outlet: int, asked_at: float, shows_off: Callable[[bytes], bool]
    ) -> bytes:
        """Within a command, read the status just before a reset, and return it.

        A reset ends with its outlet on. So it is refused if someone has switched
        the outlet off while it waited.
        """
        was_on = self._has_waited(asked_at) and (
            outlet in self._outlets_on() or self._went_off_at.get(outlet, 0) > asked_at
        )
        status = await self.link.ask(self._status_request)
        if was_on and shows_off(status):
            status = await self.link.ask(self._status_request)
            if shows_off(status):
                raise ResetWithdrawnError
        return status

    async def _look_for_reset(self, shows_it: Callable[[bytes], bool]) -> None:
        """Within a command, confirm by the status a reset that had no good echo."""
        for _ in range(_LOOKS_FOR_A_RESET):
            if shows_it(await self.link.ask(self._status_request)):
                return
        raise OutcomeUnknownError
