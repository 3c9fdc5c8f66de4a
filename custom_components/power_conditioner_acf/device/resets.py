"""The resets that wait for an ACF's one timer."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass

from .serial_link import SerialLink
from .wire.errors import LinkClosedError, LinkError, OutcomeUnknownError
from .wire.turns import Priority, Turns

# A reset that starts early takes over the timer, and leaves the last bank off. So
# allow for a slow clock in the conditioner, and for the request's time on its way.
_CLOCK_TOLERANCE = 1.02
_RESET_MARGIN = 1


class AlreadyResettingError(LinkError):
    """The bank is resetting, or waits to."""

    reason = "already_resetting"


class ResetWithdrawnError(LinkError):
    """The bank was switched off, or the link failed, while its reset waited."""

    reason = "reset_withdrawn"


def timer_duration(seconds: int) -> float:
    """Return for how long a reset may hold the timer."""
    return seconds * _CLOCK_TOLERANCE + _RESET_MARGIN


@dataclass
class ResetTimer:
    """The one timer that serves all of a conditioner's resets."""

    # In the event loop's time.
    free_at: float = 0
    on_occupied: Callable[[float], None] = lambda _: None

    def occupy(self, seconds: int) -> None:
        """Note that a reset may have begun."""
        duration = timer_duration(seconds)
        self.free_at = asyncio.get_running_loop().time() + duration
        self.on_occupied(duration)


class ResetQueue:
    """Lets resets start one after another, and at most one wait for each bank."""

    def __init__(self, link: SerialLink, timer: ResetTimer) -> None:
        """Start with none waiting."""
        self._link = link
        self._timer = timer
        self._loop = asyncio.get_running_loop()
        self._turns = Turns()
        self._waiting: dict[int, asyncio.Timeout] = {}
        self._ends_at: dict[int, float] = {}

    @asynccontextmanager
    async def turn(self, bank: int, seconds: int) -> AsyncIterator[None]:
        """Hold the timer, once it is free, to start a bank's reset."""
        if bank in self._waiting or self._loop.time() < self._ends_at.get(bank, 0):
            raise AlreadyResettingError
        # A time-out that never comes by itself: withdrawing brings it forward.
        wait = self._waiting[bank] = asyncio.timeout(None)
        try:
            # Not as a command, which would lose patience long before 255 s.
            async with wait, self._turns.turn(Priority.BULK):
                await self._link.pause(self._timer.free_at - self._loop.time())
                if self._waiting.get(bank) is not wait:
                    raise ResetWithdrawnError
                del self._waiting[bank]
                self._ends_at[bank] = float("inf")
                try:
                    yield
                except BaseException as err:
                    self._ends_at.pop(bank, None)
                    if _shows_dead_link(err):
                        self.withdraw_all()
                    raise
                self._ends_at[bank] = self._loop.time() + seconds
        except TimeoutError as err:
            raise ResetWithdrawnError from err
        finally:
            if self._waiting.get(bank) is wait:
                del self._waiting[bank]

    def note_switched(self, bank: int, on: bool) -> None:
        """Note a later command for a bank. A reset would switch it on again."""
        self._ends_at.pop(bank, None)
        if not on:
            self._withdraw(bank)

    def withdraw_all(self) -> None:
        """Fail every reset that waits."""
        for bank in list(self._waiting):
            self._withdraw(bank)

    def close(self) -> None:
        """Fail every reset that waits, and any that comes."""
        self._turns.close()

    def _withdraw(self, bank: int) -> None:
        if wait := self._waiting.pop(bank, None):
            wait.reschedule(0)


def _shows_dead_link(error: BaseException) -> bool:
    return isinstance(error, LinkError) and not isinstance(
        error, OutcomeUnknownError | LinkClosedError
    )
