# Copy of originals/conditioner_device/serial_link.py, by scripts/sync-shared.
"""Requests and replies on a conditioner's line."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from .dialect import Dialect, Kind, Request
from .strays import Strays
from .traffic import Traffic
from .wire.connection import Connection
from .wire.endpoint import Endpoint
from .wire.errors import (
    ConnectionLostError,
    LinkClosedError,
    LinkError,
    NoAnswerError,
    OutcomeUnknownError,
    QueueFullError,
    WrongDeviceError,
)
from .wire.turns import COMMAND_LIMIT, Priority, Turns

_SILENCE = (NoAnswerError, ConnectionLostError)
# Seconds for a reply, and as many again while no command waits. No longer than the
# SDA's gap between frames, so that silence never delays a command.
_REPLY_WINDOW = 0.6
# The device counts its gap from when a frame reached it: after the frame's own time
# on the wire at the soonest, and later when its reply shows that it was held up.
_LEAST_TRANSIT = 0.01
_MOST_TRANSIT = 0.04
_BYTES_PER_REQUEST = 16384


class SerialLink:
    """Paces requests, matches replies, and reconnects when next used."""

    def __init__(self, endpoint: Endpoint, dialect: Dialect) -> None:
        """Prepare the link, without opening it."""
        self.connection = Connection(endpoint)
        self.traffic = Traffic()
        self._dialect = dialect
        self._loop = asyncio.get_running_loop()
        self._turns = Turns()
        self._closed = asyncio.Event()
        self._free_at = 0.0
        self._strays = Strays(dialect.status)

    async def identify(self) -> None:
        """Check, with reads only, that a conditioner of this family answers."""
        heard_before = self.traffic.counters["bytes_received"]
        with suppress(*_SILENCE):
            await self.read(self._dialect.status)
            return
        try:
            await self.read(self._dialect.status)
        except _SILENCE as err:
            with suppress(LinkError):
                await self.read(Request(Kind.READ, self._dialect.foreign_status, ()))
            if self.traffic.counters["bytes_received"] > heard_before:
                raise WrongDeviceError(str(self.connection.endpoint)) from err
            raise

    async def read(
        self, request: Request, priority: Priority = Priority.POLL
    ) -> list[bytes]:
        """Return the replies to a read, giving way to commands before each frame."""
        while True:
            await self.pause(self._time_for_strays())
            if self._turns.waiting(priority) >= COMMAND_LIMIT:
                raise QueueFullError
            async with self._turns.turn(priority):
                await self._wait_for_line()
                if self._turns.waiting(Priority.COMMAND) or self._time_for_strays():
                    continue
                if not self._strays.could_answer(request):
                    return await self._exchange(request, gives_way=True)
                await self._resynchronise(gives_way=True)

    @asynccontextmanager
    async def command(self) -> AsyncIterator[None]:
        """Hold the line for one command, which may take several requests."""
        async with self._turns.turn(Priority.COMMAND):
            try:
                yield
            except BaseException:
                # What is reported as failed must not be delivered later.
                if self._strays:
                    await self.connection.drop()
                raise

    async def ask(self, request: Request) -> bytes:
        """Within a command, return the reply to a request that is safe to repeat."""
        await self.prepare(request)
        with suppress(*_SILENCE):
            return (await self._exchange(request))[-1]
        try:
            await self._wait_for_line()
            reply = (await self._exchange(request))[-1]
        except LinkError as err:
            if request.kind is Kind.WRITE and not isinstance(err, LinkClosedError):
                raise OutcomeUnknownError(str(self.connection.endpoint)) from err
            raise
        # This may have been the first try's reply, with the second's still to come.
        self._strays.expect(request)
        return reply

    async def prepare(self, request: Request) -> None:
        """Within a command, get to where the request can go out at once."""
        await self._wait_for_line()
        if self._strays.could_answer(request):
            await self._resynchronise()
            await self.pause(_REPLY_WINDOW)
            await self._wait_for_line()

    async def send_once(self, request: Request) -> bool:
        """Send a prepared request, never twice, and return whether it was echoed."""
        try:
            await self._exchange(request)
        except _SILENCE:
            return False
        return True

    async def pause(self, seconds: float) -> None:
        """Sleep, but fail as soon as the link is closed."""
        if seconds > 0:
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await self._closed.wait()
        if self._closed.is_set():
            raise LinkClosedError

    async def close(self) -> None:
        """Release the port for good, and fail whoever is waiting."""
        self._closed.set()
        self._turns.close()
        await self.connection.close()

    async def _wait_for_line(self) -> None:
        await self.pause(self._free_at - self._loop.time())
        is_first_use = not self.connection.times_opened
        await self.connection.open()
        if is_first_use:
            # The set-up form, or this entry before a reload, may just have spoken.
            self._keep_gap(self._loop.time() + _LEAST_TRANSIT)
            await self.pause(self._free_at - self._loop.time())

    def _keep_gap(self, since: float) -> None:
        if gap := self._dialect.frame_gap:
            self._free_at = max(self._free_at, since + gap)

    async def _resynchronise(self, *, gives_way: bool = False) -> None:
        """Flush out what is still on its way, with a read whose answer is not used."""
        self.traffic.counters.update(resynchronisations=1)
        await self._exchange(self._dialect.status, gives_way=gives_way)

    def _time_for_strays(self) -> float:
        left = self._strays.passed_at(self.connection.received_at) - self._loop.time()
        # A timer may fire a hair early.
        return max(0, round(left, 3))

    async def _exchange(
        self, request: Request, *, gives_way: bool = False
    ) -> list[bytes]:
        self.traffic.record_stray(self.connection.take())
        self.connection.write(request.frame)
        sent_at = self._loop.time()
        self._keep_gap(sent_at + _LEAST_TRANSIT)
        self._strays.note_sent(request, sent_at)
        heard = bytearray()
        replies = None
        try:
            replies = await self._listen(request, heard, gives_way)
        finally:
            seconds = self._loop.time() - sent_at
            self.traffic.record(request.frame, bytes(heard), seconds, bool(replies))
        if not replies:
            raise NoAnswerError(str(self.connection.endpoint))
        self._keep_gap(min(self.connection.received_at, sent_at + _MOST_TRANSIT))
        self._strays.note_answered(request, self._loop.time())
        return replies

    async def _listen(
        self, request: Request, heard: bytearray, gives_way: bool
    ) -> list[bytes] | None:
        """Wait for the replies. Each new one starts the time-out afresh."""
        deadline = self._loop.time() + _REPLY_WINDOW
        # A reset that is not echoed must be looked for before it is over.
        may_extend = request.kind is not Kind.RESET
        count = 0
        while len(heard) < _BYTES_PER_REQUEST:
            in_time = await self._receive_burst(heard, deadline)
            frames = self._dialect.find_frames(bytes(heard))
            replies = [f for f in frames if f.startswith(request.reply_prefixes)]
            if request.is_complete(replies):
                return replies
            if len(replies) > count:
                count, deadline = len(replies), self._loop.time() + _REPLY_WINDOW
            elif not in_time:
                if gives_way and self._turns.waiting(Priority.COMMAND):
                    return None
                if not may_extend:
                    break
                may_extend, deadline = False, deadline + _REPLY_WINDOW
        # A gateway can vanish without closing its socket.
        if request.kind in (Kind.READ, Kind.WRITE):
            await self.connection.drop()
        return None

    async def _receive_burst(self, heard: bytearray, deadline: float) -> bool:
        """Add bytes until the line falls silent; return whether time is left."""
        if not (data := await self.connection.receive(deadline)):
            return False
        heard += data
        with suppress(ConnectionLostError):
            while (
                self._dialect.settle_time
                and data
                and len(heard) < _BYTES_PER_REQUEST
                and (now := self._loop.time()) < deadline
            ):
                data = await self.connection.receive(now + self._dialect.settle_time)
                heard += data
        return self._loop.time() < deadline
