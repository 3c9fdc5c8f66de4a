"""One request and its replies, at a moment when the line can take it."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from ..dialect import Dialect, Kind, Request
from ..traffic import Traffic
from ..wire.connection import Connection
from ..wire.errors import ConnectionLostError, LinkClosedError, NoAnswerError
from .habits import LONGEST_PAUSE, Habits
from .late_replies import LateReplies

_NEVER = float("-inf")
# Seconds for a reply, and as many again while no command waits. No longer than the
# SDA's gap between frames, so that silence never delays a command.
REPLY_WINDOW = 0.6
# The device counts its gap from when a frame reached it: after the frame's own time
# on the wire at the soonest, and later when its reply shows that it was held up.
_LEAST_TRANSIT = 0.01
_MOST_TRANSIT = 0.04
_BYTES_PER_REQUEST = 16384


class Exchanger:
    """Opens the connection, paces frames, and learns from what comes back.

    It sends each request once. Only one caller may use it at a time.
    """

    def __init__(
        self, connection: Connection, dialect: Dialect, traffic: Traffic, habits: Habits
    ) -> None:
        """Prepare, without opening the connection."""
        self.late = LateReplies(dialect.status)
        # Whether the conditioner has answered since the connection was opened.
        self.is_awake = False
        # How many requests in a row went unanswered that every model answers.
        self.silences = 0
        self._connection = connection
        self._dialect = dialect
        self._traffic = traffic
        self._habits = habits
        self._loop = asyncio.get_running_loop()
        self._closed = asyncio.Event()
        self._free_at = self._replied_at = self._sent_at = self._wakes_by = _NEVER
        self._last_replies: list[bytes] = []

    @property
    def may_yet_wake(self) -> bool:
        """Return whether the last request may have met a line that is still deaf."""
        return not self.is_awake and self._sent_at < self._wakes_by

    async def sleep(self, seconds: float) -> None:
        """Sleep, but fail as soon as the link is closed."""
        if seconds > 0:
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await self._closed.wait()
        if self._closed.is_set():
            raise LinkClosedError

    async def close(self) -> None:
        """Release the port for good, and fail whoever is sleeping."""
        self._closed.set()
        await self._connection.close()

    async def wait_for_line(self, *, must_arrive: bool = False) -> None:
        """Open the connection if need be, and wait until a frame may be sent."""
        if pause := self._habits.pause.seconds:
            pause = LONGEST_PAUSE if must_arrive else pause
        await self._sleep_until(max(self._free_at, self._replied_at + pause))
        if not self._connection.is_open:
            await self._open()
        if self._habits.other_client:
            # Its requests count towards the gap too, and only their replies show.
            for _ in range(2):
                gap = max(self._dialect.frame_gap, pause)
                await self._sleep_until(self._connection.received_at + gap)

    async def exchange(
        self, request: Request, should_yield: Callable[[], bool] = bool
    ) -> list[bytes]:
        """Send a request, and return its replies."""
        self._traffic.record_stray(stray := self._connection.take())
        unasked = self._unasked(stray)
        self._connection.write(request.frame)
        is_waking = self.may_yet_wake
        self._sent_at = sent_at = self._loop.time()
        self._keep_gap(sent_at + _LEAST_TRANSIT)
        self.late.note_sent(request, sent_at)
        # A reset that is not echoed must be looked for before it is over.
        is_brief = request.kind is Kind.RESET or is_waking
        heard = bytearray()
        replies: list[bytes] = []
        try:
            replies = await self._listen(
                request, heard, lambda: is_brief or should_yield()
            )
        finally:
            seconds = self._loop.time() - sent_at
            self._traffic.record(request.frame, bytes(heard), seconds, bool(replies))
        self._learn(request, bytes(heard), replies, unasked)
        if not replies:
            self.silences += not is_waking and request.kind is not Kind.OPTIONAL_READ
            if is_waking and not self.may_yet_wake:
                self._habits.note_never_woke()
            raise NoAnswerError(str(self._connection.endpoint))
        self.is_awake, self.silences = True, 0
        self._replied_at, self._last_replies = self._connection.received_at, replies
        self._keep_gap(min(self._replied_at, sent_at + _MOST_TRANSIT))
        self.late.note_answered(request, self._loop.time())
        return replies

    async def _open(self) -> None:
        is_first_use = not self._connection.times_opened
        await self._connection.open()
        self._traffic.times_opened += 1
        self.is_awake, self.silences, self._sent_at = False, 0, _NEVER
        self._wakes_by = self._loop.time() + self._habits.waking_time
        if is_first_use:
            # The set-up form, or this entry before a reload, may just have spoken.
            self._keep_gap(self._loop.time() + _LEAST_TRANSIT)
            await self._sleep_until(self._free_at)

    async def _sleep_until(self, moment: float) -> None:
        await self.sleep(moment - self._loop.time())

    def _keep_gap(self, since: float) -> None:
        if gap := self._dialect.frame_gap:
            self._free_at = max(self._free_at, since + gap)

    def _unasked(self, data: bytes) -> list[bytes]:
        """Return the frames that are neither a late reply nor a second copy."""
        frames = self._dialect.find_frames(data)
        if len(self._last_replies) > 1:
            # The copy of a reply of several frames does not follow frame by frame.
            frames = [frame for frame in frames if frame not in self._last_replies]
        return [frame for frame in frames if not self.late.account_for(frame)]

    def _one_per_reply(self, frames: list[bytes]) -> list[bytes]:
        """Keep each status, and one frame of each other kind: a log has many."""
        prefixes = self._dialect.status.reply_prefixes
        others = {f[:3]: f for f in frames if not f.startswith(prefixes)}
        return [*(f for f in frames if f.startswith(prefixes)), *others.values()]

    def _learn(
        self, request: Request, heard: bytes, replies: list[bytes], unasked: list[bytes]
    ) -> None:
        habits = self._habits
        if request.kind is Kind.READ:
            habits.echo.note_read(request.frame, heard, replies[0] if replies else None)
        rest = habits.echo.removed_from(heard, request.frame)
        self._traffic.counters.update(bytes_echoed=len(heard) - len(rest))
        if not rest and self.is_awake:
            habits.pause.note_loss(self._sent_at - self._replied_at)
        habits.other_client.note_exchange(
            self._one_per_reply(unasked + self._unasked(rest)),
            was_lost=not replies and request.kind is not Kind.OPTIONAL_READ,
            now=self._loop.time(),
        )

    async def _listen(
        self, request: Request, heard: bytearray, should_stop: Callable[[], bool]
    ) -> list[bytes]:
        """Wait for the replies. Each new one starts the time-out afresh."""
        deadline = self._loop.time() + REPLY_WINDOW
        is_extended, count = False, 0
        while len(heard) < _BYTES_PER_REQUEST:
            in_time = await self._receive_burst(heard, deadline)
            data = self._habits.echo.removed_from(bytes(heard), request.frame)
            replies = self._dialect.find_replies(request, data)
            if request.is_complete(replies):
                return replies
            if len(replies) > count:
                count, deadline = len(replies), self._loop.time() + REPLY_WINDOW
            elif not in_time:
                if is_extended or should_stop():
                    break
                is_extended, deadline = True, deadline + REPLY_WINDOW
        return []

    async def _receive_burst(self, heard: bytearray, deadline: float) -> bool:
        """Add bytes until the line falls silent; return whether time is left."""
        if not (data := await self._connection.receive(deadline)):
            return False
        heard += data
        with suppress(ConnectionLostError):
            while (
                self._dialect.settle_time
                and data
                and len(heard) < _BYTES_PER_REQUEST
                and (now := self._loop.time()) < deadline
            ):
                data = await self._connection.receive(now + self._dialect.settle_time)
                heard += data
        return self._loop.time() < deadline
