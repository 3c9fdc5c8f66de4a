# Copy of originals/conditioner_device/conditioner.py, by scripts/sync-shared.
"""What the two families' clients share."""

import asyncio
from collections.abc import Callable, Mapping
from enum import StrEnum

from .dialect import Dialect
from .serial_link import SerialLink
from .wire.endpoint import Endpoint
from .wire.errors import LinkClosedError, LinkError, OutcomeUnknownError

_LOOKS_FOR_A_RESET = 2


class Mains(StrEnum):
    """How the mains voltage stands against the conditioner's limits."""

    NORMAL = "normal"
    OVERVOLTAGE = "overvoltage"
    UNDERVOLTAGE = "undervoltage"


class Commanded[KeyT, ValueT]:
    """States that the device has confirmed, and its status may not show yet."""

    def __init__(self, patience: float) -> None:
        """Set for how many seconds a command outweighs the status."""
        self._patience = patience
        self._loop = asyncio.get_running_loop()
        self._pending: dict[KeyT, tuple[ValueT, float]] = {}

    def __bool__(self) -> bool:
        """Return whether any status is still awaited."""
        return bool(self._pending)

    def expect(self, key: KeyT, value: ValueT) -> None:
        """Note a confirmed command."""
        self._pending[key] = value, self._loop.time() + self._patience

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


class Conditioner:
    """A client that keeps the device's state, changing it in the order of the wire.

    A reply is applied before anything else can run, so a poll that was under way
    can never undo a command that was confirmed after it.
    """

    def __init__(self, endpoint: Endpoint, dialect: Dialect) -> None:
        """Prepare the client, without opening the link."""
        self.link = SerialLink(endpoint, dialect)
        # Called when the state changes other than by a poll.
        self.on_change: Callable[[], None] = lambda: None
        self._status_request = dialect.status

    async def close(self) -> None:
        """Release the port for good, and fail whoever is waiting."""
        await self.link.close()

    def note_outage(self) -> None:
        """Drop what must not outlast an outage."""

    async def _look_for_reset(self, shows_it: Callable[[bytes], bool]) -> None:
        """Within a command, confirm by the status a reset that had no good echo."""
        try:
            for _ in range(_LOOKS_FOR_A_RESET):
                if shows_it(await self.link.ask(self._status_request)):
                    return
        except LinkClosedError:
            raise
        except LinkError as err:
            raise OutcomeUnknownError from err
        raise OutcomeUnknownError
