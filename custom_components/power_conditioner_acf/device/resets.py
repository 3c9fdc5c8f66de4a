"""The resets that wait for an ACF's one timer."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
import math

from .line.errors import ResetWithdrawnError
from .line.link import Link
from .wire.errors import DeviceError, LinkClosedError, LinkError, OutcomeUnknownError
from .wire.turns import Priority, Turns

# A reset that starts early takes over the timer, and leaves the last bank off. So
# allow for a slow clock in the conditioner, and for the request's time on its way.
_CLOCK_TOLERANCE = 1.02
_RESET_MARGIN = 1
# Seconds between two checks on a reset that waits.
_CHECK_INTERVAL = 1
# After this many seconds, a bank that is on may have been switched on at the panel.
_PANEL_TIME = 10


class AlreadyResettingError(DeviceError):
    """The bank is resetting, or waits to."""

    reason = "already_resetting"


def timer_duration(seconds: int) -> float:
    """Return for how long a reset may hold the timer."""
    return seconds * _CLOCK_TOLERANCE + _RESET_MARGIN


@dataclass
class ResetTimer:
    """The one timer that serves all of a conditioner's resets. It outlives a client."""

    # In the event loop's time.
    free_at: float = 0
    # Called after each change, with the seconds for which the timer stays taken.
    on_occupied: Callable[[float], None] = lambda _: None
    # The bank that is off until `ends_at`, if there is one.
    bank: int | None = None
    ends_at: float = 0
    # Whether the last reset may never have reached the conditioner.
    is_in_doubt: bool = False
    sent_at: float = math.inf

    def occupy(self, seconds: int, bank: int | None = None) -> None:
        """Note that a reset may have begun."""
        now = asyncio.get_running_loop().time()
        self.free_at, self.ends_at = now + timer_duration(seconds), now + seconds
        self.bank, self.is_in_doubt, self.sent_at = bank, True, now
        self._changed()

    def confirm(self) -> None:
        """Note that the reset has begun."""
        self.is_in_doubt = False
        self._changed()

    def is_resetting(self, bank: int) -> bool:
        """Return whether the bank is off, and will come back by itself."""
        return bank == self.bank and asyncio.get_running_loop().time() < self.ends_at

    def note_held_up(self, seconds: int) -> None:
        """Note that the reset may have begun only now."""
        self.free_at = asyncio.get_running_loop().time() + timer_duration(seconds)
        self._changed()

    def note_may_be_switched_on(self, bank: int) -> None:
        """Note a command after which a bank that is on says nothing of its reset."""
        if self.is_resetting(bank):
            self.confirm()

    def note_ended(self, bank: int) -> None:
        """Note that a bank no longer resets. The timer may run on."""
        if bank == self.bank:
            self.bank = None
            self._changed()

    def note_seen_on(self, bank: int) -> None:
        """Note that a bank is on. Soon after a reset in doubt, that never began."""
        # Close to its end, the conditioner's own clock may simply be ahead.
        now = asyncio.get_running_loop().time()
        left = self.ends_at - now
        if (
            self.is_in_doubt
            and bank == self.bank
            and now - self.sent_at < _PANEL_TIME
            and left > self.free_at - self.ends_at
        ):
            self.free_at = now
        self.note_ended(bank)

    def _changed(self) -> None:
        self.on_occupied(self.free_at - asyncio.get_running_loop().time())


class ResetQueue:
    """Lets resets start one after another, and at most one wait for each bank."""

    def __init__(
        self,
        link: Link,
        timer: ResetTimer,
        is_on: Callable[[int], bool] = lambda _: False,
    ) -> None:
        """Start with none waiting. `is_on` tells how a bank was last seen."""
        self._link = link
        self._timer = timer
        self._is_on = is_on
        self._loop = asyncio.get_running_loop()
        self._turns = Turns()
        self._waiting: dict[int, asyncio.Timeout] = {}
        self._starting: int | None = None

    @asynccontextmanager
    async def turn(self, bank: int, seconds: int) -> AsyncIterator[None]:
        """Hold the timer, once it is free, to start a bank's reset."""
        if bank in self._waiting or bank == self._starting:
            raise AlreadyResettingError
        self._check_not_resetting(bank)
        # A time-out that never comes by itself: withdrawing brings it forward.
        wait = self._waiting[bank] = asyncio.timeout(None)
        try:
            # Not as a command, which would lose patience long before 255 s.
            async with wait, self._turns.turn(Priority.BULK):
                while (left := round(self._timer.free_at - self._loop.time(), 3)) > 0:
                    await self._link.pause(min(left, _CHECK_INTERVAL))
                    self._check_not_resetting(bank)
                if self._waiting.get(bank) is not wait:
                    raise ResetWithdrawnError
                del self._waiting[bank]
                self._starting = bank
                try:
                    yield
                except LinkError as err:
                    if not isinstance(err, OutcomeUnknownError | LinkClosedError):
                        self.withdraw_all()
                    raise
                finally:
                    self._starting = None
        except TimeoutError as err:
            raise ResetWithdrawnError from err
        finally:
            if self._waiting.get(bank) is wait:
                del self._waiting[bank]

    def note_switched(self, bank: int, on: bool) -> None:
        """Note a later command for a bank. A reset would switch it on again."""
        if not on:
            self._withdraw(bank)

    def withdraw_all(self) -> None:
        """Fail every reset that waits."""
        for bank in list(self._waiting):
            self._withdraw(bank)

    def close(self) -> None:
        """Fail every reset that waits, and any that comes."""
        self._turns.close()

    def _check_not_resetting(self, bank: int) -> None:
        # While a reset is in doubt and its bank looks on, the next poll decides.
        if self._timer.is_resetting(bank) and not self._is_on(bank):
            raise AlreadyResettingError

    def _withdraw(self, bank: int) -> None:
        if wait := self._waiting.pop(bank, None):
            wait.reschedule(0)
