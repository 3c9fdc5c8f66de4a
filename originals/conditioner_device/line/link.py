"""A conditioner's one queue, and what is repeated when a reply does not come."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from ..dialect import Dialect, Kind, Request
from ..traffic import Traffic
from ..wire.connection import Connection
from ..wire.endpoint import Endpoint
from ..wire.errors import (
    ConnectionLostError,
    LinkClosedError,
    LinkError,
    NoAnswerError,
    OutcomeUnknownError,
    QueueFullError,
    WrongDeviceError,
)
from ..wire.turns import COMMAND_LIMIT, COMMAND_PATIENCE, Priority, Turns
from .errors import OtherClientError, TooLateError
from .exchanger import REPLY_WINDOW, Exchanger
from .habits import LONGEST_PAUSE, Habits

_SILENCE = (NoAnswerError, ConnectionLostError)
# A gateway can vanish without closing its socket. One lost poll does not show that.
_SILENT_POLLS_UNTIL_REDIAL = 2


class Link:
    """Serves commands and reads, one at a time, over a serial port or a socket.

    A command has one deadline, counted from its call. Nothing that it sends goes out
    after that, and nothing stays in a socket once it has failed.
    """

    def __init__(
        self,
        endpoint: Endpoint,
        dialect: Dialect,
        traffic: Traffic | None = None,
        habits: Habits | None = None,
    ) -> None:
        """Prepare the link, without opening it."""
        self.connection = Connection(endpoint)
        self.traffic = traffic or Traffic()
        self.habits = habits or Habits()
        self._dialect = dialect
        self._line = Exchanger(self.connection, dialect, self.traffic, self.habits)
        self._loop = asyncio.get_running_loop()
        self._turns = Turns()
        # These two belong to the command that holds the line.
        self._deadline = float("inf")
        self._has_written = False
        # The read that is on the wire, if it is no part of a command.
        self.reading: Request | None = None

    async def identify(self) -> None:
        """Check, with reads only, that a conditioner of this family answers."""
        status, heard_before = self._dialect.status, self.traffic.bytes_from_peer
        async with self.command():
            try:
                await (self.ask(status) if self._line.is_awake else self._wake())
            except _SILENCE as err:
                with suppress(LinkError):
                    await self._line.wait_for_line()
                    foreign = Request(Kind.READ, self._dialect.foreign_status, ())
                    await self._line.exchange(foreign)
                if self.traffic.bytes_from_peer > heard_before:
                    raise WrongDeviceError(str(self.connection.endpoint)) from err
                raise

    async def read(
        self, request: Request, priority: Priority = Priority.POLL
    ) -> list[bytes]:
        """Return the replies to a read, giving way to commands before each frame."""
        while True:
            await self.pause(self._time_for_late_replies())
            if self._turns.waiting(priority) >= COMMAND_LIMIT:
                raise QueueFullError
            async with self._turns.turn(priority):
                await self._line.wait_for_line()
                if self._is_command_waiting() or self._time_for_late_replies():
                    continue
                self.reading = request
                try:
                    if replies := await self._read_or_prepare(request):
                        return replies
                except NoAnswerError:
                    if self._line.may_yet_wake:
                        continue
                    if self._line.silences >= _SILENT_POLLS_UNTIL_REDIAL:
                        await self._hang_up()
                    raise
                finally:
                    self.reading = None

    @asynccontextmanager
    async def command(self) -> AsyncIterator[None]:
        """Hold the line for one command, which may take several requests."""
        deadline = self._loop.time() + COMMAND_PATIENCE
        async with self._turns.turn(Priority.COMMAND):
            self._deadline, self._has_written = deadline, False
            if self.connection.can_deliver_late:
                # What goes out cannot be taken back, so see first that it can arrive.
                self._line.is_awake = False
            try:
                yield
            except BaseException as err:
                if self._line.late:
                    await self._hang_up()
                is_cut_off = isinstance(err, LinkError) and self._has_written
                if is_cut_off and not isinstance(err, LinkClosedError):
                    raise OutcomeUnknownError(str(self.connection.endpoint)) from err
                raise

    async def ask(self, request: Request) -> bytes:
        """Within a command, return the reply to a request that is safe to repeat."""
        await self.prepare(request)
        with suppress(*_SILENCE):
            return await self._send(request)
        if request.kind is not Kind.OPTIONAL_READ:
            await self._hang_up()
        await self._line.wait_for_line(must_arrive=True)
        if not self._line.is_awake:
            await self._wake()
            await self._line.wait_for_line(must_arrive=True)
        reply = await self._send(request)
        # This may have been the first try's reply, with the second's still to come.
        self._line.late.expect(request)
        return reply

    async def prepare(self, request: Request) -> None:
        """Within a command, get to where the request can go out at once."""
        await self._line.wait_for_line()
        is_in_doubt = self._line.late.could_answer(request)
        if is_in_doubt or not self._line.is_awake:
            self.traffic.counters.update(resynchronisations=1)
            await self._wake()
            if is_in_doubt:
                await self.pause(REPLY_WINDOW)
        await self._line.wait_for_line(must_arrive=request.kind is Kind.RESET)
        self._check_deadline(request)

    async def send_once(self, request: Request) -> bool:
        """Send a prepared request, never twice, and return whether it was answered."""
        try:
            await self._send(request)
        except _SILENCE:
            return False
        return True

    async def pause(self, seconds: float) -> None:
        """Sleep, but fail as soon as the link is closed."""
        await self._line.sleep(seconds)

    async def close(self) -> None:
        """Release the port for good, and fail whoever is waiting."""
        self._turns.close()
        await self._line.close()

    async def _read_or_prepare(self, request: Request) -> list[bytes]:
        """Return the replies, or none if another read had to go first."""
        line, status = self._line, self._dialect.status
        is_pause_unknown = self._loop.time() >= self.habits.pause.test_at
        if is_pause_unknown and self._dialect.frame_gap < LONGEST_PAUSE:
            await self._test_pause()
        elif line.late.could_answer(request) or not (
            line.is_awake or request is status
        ):
            # A line keeps its order: this flushes out what is still on its way.
            self.traffic.counters.update(resynchronisations=1)
            await line.exchange(status, self._is_command_waiting)
        else:
            self._refuse_lookalike(request)
            return await line.exchange(request, self._is_command_waiting)
        return []

    async def _test_pause(self) -> None:
        """Find out with a read, and not with a command, whether a pause is needed."""
        await self._line.exchange(self._dialect.status, self._is_command_waiting)
        with suppress(NoAnswerError):
            await self._line.exchange(self._dialect.status, lambda: True)
        self.habits.pause.note_test(
            was_answered=not self._line.silences, now=self._loop.time()
        )

    async def _wake(self) -> None:
        """Get a status through, so that the next request finds the line listening."""
        while True:
            await self._line.wait_for_line()
            try:
                await self._send(self._dialect.status)
            except NoAnswerError:
                if not self._line.may_yet_wake:
                    raise
            else:
                return

    async def _send(self, request: Request) -> bytes:
        self._check_deadline(request)
        self._refuse_lookalike(request)
        self._has_written |= request.changes_something
        return (await self._line.exchange(request))[-1]

    def _check_deadline(self, request: Request) -> None:
        # A read that confirms a write is never too late.
        is_confirming = self._has_written and not request.changes_something
        if self._loop.time() > self._deadline and not is_confirming:
            raise TooLateError(str(self.connection.endpoint))

    def _refuse_lookalike(self, request: Request) -> None:
        if self.habits.other_client.could_mislead(request, self._loop.time()):
            raise OtherClientError(str(self.connection.endpoint))

    async def _hang_up(self) -> None:
        """End a socket that may be dead, together with all that it still holds."""
        # A serial port holds nothing back, and may be powering a converter.
        if not self.connection.is_local:
            await self.connection.drop()

    def _is_command_waiting(self) -> bool:
        return self._turns.waiting(Priority.COMMAND) > 0

    def _time_for_late_replies(self) -> float:
        if self.habits.other_client:
            # The silence would never come, and each of its statuses is news too.
            return 0
        passed_at = self._line.late.passed_at(self.connection.received_at)
        # A timer may fire a hair early.
        return max(0, round(passed_at - self._loop.time(), 3))
