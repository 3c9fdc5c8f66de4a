"""One serial line or socket, shared by the meters on it."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
import logging
import math
import random

from .errors import (
    BusyError,
    GarbledAnswerError,
    RefusedError,
    SecondClientError,
    UnsupportedError,
)
from .habits import Habits
from .listener import Listener, Strays
from .modbus import EXCEPTION_FLAG, READ_MODEL, Asked, Envelope, Function, Request
from .other_clients import Shape
from .wire.connection import Connection
from .wire.endpoint import Endpoint, SerialEndpoint
from .wire.errors import LinkError, NoAnswerError
from .wire.turns import Turns

_LOGGER = logging.getLogger(__name__)
# How long a meter may think, beyond the time that the bytes take.
_SERIAL_PATIENCE = 1.0
_NETWORK_PATIENCE = 1.5
# Whoever held the port before may have left a request, whose reply is still to come.
_OPENING_PAUSE = 0.1
# Gateways, converters and the meter itself can be deaf for a while after connecting.
# The first request is repeated at these seconds, and has until the last of them.
_SERIAL_WAKE_UP_CALLS = (0.55, 1.05, 1.2)
_NETWORK_WAKE_UP_CALLS = (0.55, 1.1, 1.6, 1.95)
# Until a connection is this old, its silence does not show that anything is wrong.
_SERIAL_WAKING_TIME = 3.0
_NETWORK_WAKING_TIME = 6.0
# If all took turns, each poll would last a whole round, and its first values be stale.
# With two, one is always waiting, so that bulk reads do not get in between.
_POLLS_AT_ONCE = 2
_BROADCAST_TURNAROUND = 0.2
_SHORTEST_SILENCE = 0.00175
_MOST_BYTES_KEPT = 1024
# A gateway's own line is out of sight: take it to be as slow as a Konect can be.
_SLOWEST_LINE = SerialEndpoint("", 9600, "8N2")
# Exception codes by which a gateway says that the meter kept silent.
_GATEWAY_SILENCE = (10, 11)
_REFUSALS: dict[int, type[LinkError]] = {
    1: UnsupportedError,
    2: UnsupportedError,
    3: UnsupportedError,
    6: BusyError,
}
# A meter gives every client the same reply to these.
_SAME_FOR_ALL = (Function.READ_DIGITAL, Function.READ_STATUS, Function.READ_MODEL)
# A reply that may be another client's is asked for again, after pauses. It must come
# so many times with no other like it in between, within so many tries.
_CROSS_CHECKS, _MOST_CROSS_CHECKS = 2, 5
_CROSS_CHECK_PAUSE = (0.08, 0.16)
# A reply is late if it takes this many seconds longer than the one before.
_NOTABLE_DELAY = 0.05


class Bus:
    """Exchanges one request for its reply. Callers hold a turn while they do."""

    def __init__(
        self, endpoint: Endpoint, framing: Envelope, habits: Habits | None = None
    ) -> None:
        """Prepare the bus, without opening it. `framing` is the protocol's envelope."""
        self.endpoint = endpoint
        self.envelope = self.framing = framing
        self.habits = habits or Habits()
        self.counters = self.habits.counters
        self.turns = Turns()
        self.scan_lock = asyncio.Lock()
        # The serial number at each address that has told it, and owes no reply since.
        self.in_step: dict[int, int] = {}
        # The seconds that the last answered exchange took.
        self.round_trip = 0.0
        self._polls = asyncio.Semaphore(_POLLS_AT_ONCE)
        self._connection = Connection(endpoint)
        self._loop = asyncio.get_running_loop()
        line = endpoint if isinstance(endpoint, SerialEndpoint) else _SLOWEST_LINE
        self._is_local = line is endpoint and "://" not in line.path
        self._character_time = line.character_time
        self._silence = max(3.5 * line.character_time, _SHORTEST_SILENCE)
        self.listener = Listener(framing, self.habits, line.character_time)
        self._abandoned: Asked | None = None
        # The address that answered the last request, if that was answered.
        self._answered_by: int | None = None
        self._is_awake = False
        self._usual_delay = math.inf
        self._opened_at = self._sent_at = self._timed_out_at = -math.inf

    @property
    def is_waking(self) -> bool:
        """Return whether the connection is so new that it may still be deaf."""
        limit = _SERIAL_WAKING_TIME if self._is_local else _NETWORK_WAKING_TIME
        return not self._is_awake and self._loop.time() - self._opened_at < limit

    async def connect(self) -> None:
        """Open the port or socket, unless it is open."""
        if not self._connection.is_open:
            self.in_step.clear()
            self._abandoned = self._answered_by = None
            await self._connection.open()
            self._opened_at, self._is_awake = self._loop.time(), False
            self._sent_at = self._timed_out_at = -math.inf
            self.counters["connections"] += 1

    async def close(self) -> None:
        """Release the port or socket for good, failing whoever waits."""
        self.turns.close()
        await self._connection.close()

    @asynccontextmanager
    async def polling(self) -> AsyncIterator[None]:
        """Wait for a place among the polls that share the line, and hold it."""
        async with self._polls:
            if not self.scan_lock.locked():
                yield
                return
        # A scan takes long turns. Only all polls together get their share.
        yield

    async def settle(self, *, is_write: bool = False) -> None:
        """Sort any stray bytes, and wait until the link is ready for a request."""
        if asked := self._abandoned:
            # Its sender was cancelled, and a request now would run into its reply.
            with suppress(NoAnswerError):
                await self._receive(asked)
            self._abandoned = None
        connection, start = self._connection, self._loop.time()
        pause = self.habits.pause.seconds(is_write=is_write)
        data = connection.take()
        while True:
            # Among other clients, the whole pause may never come.
            ready_at = min(connection.received_at + pause, start + 2 * pause)
            if self.envelope.is_rtu:
                quiet_at = connection.received_at + self._silence
                ready_at = max(ready_at, quiet_at, self._opened_at + _OPENING_PAUSE)
            is_endless = ready_at > start + 2 * pause + _SERIAL_PATIENCE
            if is_endless or self._loop.time() >= ready_at:
                break
            data = data[-8 * _MOST_BYTES_KEPT :] + await connection.receive(ready_at)
        if data:
            self._heed(self.listener.sort(data, connection.received_at))
        if is_endless:
            self.in_step.clear()
            raise GarbledAnswerError(str(self.endpoint))

    async def exchange(
        self, unit_id: int, request: Request, *, is_write: bool = False
    ) -> bytes:
        """Send a request on a settled line, and return its reply's data.

        A write goes out exactly once.
        """
        reply = await self._ask(unit_id, request, is_write)
        if not is_write and self.may_be_anothers(Shape.of(unit_id, reply)):
            await self._cross_check(unit_id, request, reply)
        if not reply[0] & EXCEPTION_FLAG:
            return reply[len(request.reply_head) :]
        self.counters["refusals"] += 1
        if reply[1] in _GATEWAY_SILENCE:
            self.in_step.pop(unit_id, None)
            raise NoAnswerError(str(self.endpoint))
        raise _REFUSALS.get(reply[1], RefusedError)(f"Modbus exception {reply[1]}")

    async def knock(self, unit_id: int, patience: float | None = None) -> bool | None:
        """Ask an address for its model, where silence is no fault.

        Return True if something answers there, False if a gateway says that nothing
        does, and None after silence.
        """
        asked = self._prepare(unit_id, READ_MODEL, False, patience)
        self._answered_by = None
        try:
            self._send(asked)
            reply = await self._receive(asked)
        except asyncio.CancelledError:
            self._abandoned = asked
            raise
        except NoAnswerError as err:
            self.in_step.pop(unit_id, None)
            return True if isinstance(err, GarbledAnswerError) else None
        return not (reply[0] & EXCEPTION_FLAG and reply[1] in _GATEWAY_SILENCE)

    async def broadcast(self, body: bytes) -> None:
        """Send to every unit, and give them time to act."""
        frame = self.envelope.wrap(0, body)
        self._answered_by = None
        self._connection.write(frame)
        await asyncio.sleep(_BROADCAST_TURNAROUND)
        data = self._connection.take().replace(frame, b"")
        self._heed(self.listener.sort(data, self._connection.received_at))

    def may_be_anothers(self, shape: Shape) -> bool:
        """Return whether a reply of this shape could be meant for another client."""
        return (
            self.envelope.is_rtu
            and shape in self.habits.others.shapes
            and shape.function not in _SAME_FOR_ALL
        )

    def forget_replies(self, unit_id: int) -> None:
        """Stop watching for copies of a unit's replies, once none can still come."""
        self.listener.forget(unit_id)

    async def _cross_check(self, unit_id: int, request: Request, reply: bytes) -> None:
        """Raise unless the same reply comes each time, and is not among its like."""
        shape, heard = Shape.of(unit_id, reply), self.habits.others.shapes
        start = 0 if reply[0] & EXCEPTION_FLAG else len(request.reply_head)
        start += request.ticking if start else 0
        undisturbed = 0
        for _ in range(_MOST_CROSS_CHECKS):
            times_heard = heard[shape]
            # At random, so as not to keep in time with the other client.
            await asyncio.sleep(random.uniform(*_CROSS_CHECK_PAUSE))
            await self.settle()
            again = await self._ask(unit_id, request, False)
            if again[start:] != reply[start:]:
                break
            undisturbed += heard[shape] == times_heard
            if undisturbed == _CROSS_CHECKS:
                return
        self.counters["doubtful_replies"] += 1
        self.in_step.pop(unit_id, None)
        raise SecondClientError(str(self.endpoint))

    async def _ask(self, unit_id: int, request: Request, is_write: bool) -> bytes:
        """Return the body of the reply, and learn from how the exchange goes."""
        asked = self._prepare(unit_id, request, is_write)
        is_first = self._sent_at < self._opened_at
        # Only a meter that has just answered tells anything about the pause.
        follows_reply, self._answered_by = self._answered_by == unit_id, None
        waited = self._loop.time() - self._connection.received_at
        try:
            self._send(asked)
            if is_first and request is READ_MODEL:
                await self._repeat_until_heard(asked)
            reply = await self._receive(asked)
        except BaseException as err:
            # The reply may yet come, and only an identity read tells when it has.
            self.in_step.pop(unit_id, None)
            if isinstance(err, asyncio.CancelledError):
                self._abandoned = asked
            reason = err.reason if isinstance(err, LinkError) else "cancelled"
            self.habits.log.note_failure(unit_id, request, reason, asked.received)
            if follows_reply and type(err) is NoAnswerError:
                self.habits.pause.note_loss(waited)
            if self._should_reconnect(err, is_write):
                await self._connection.drop()
            raise
        self.habits.log.note_reply(unit_id, request, reply)
        if follows_reply:
            self.habits.pause.note_answer(waited)
        self._note_answer(unit_id)
        return reply

    def _prepare(
        self,
        unit_id: int,
        request: Request,
        is_write: bool,
        patience: float | None = None,
    ) -> Asked:
        frame = self.envelope.wrap(unit_id, request.body)
        size = len(frame) + len(request.reply_head) + (request.reply_size or 0) + 3
        if patience is None:
            patience = _SERIAL_PATIENCE if self._is_local else _NETWORK_PATIENCE
        deadline = self._loop.time() + size * self._character_time + patience
        return Asked(unit_id, request, frame, is_write, deadline)

    def _send(self, asked: Asked) -> None:
        self.counters["requests"] += 1
        self.habits.others.note_own_request()
        self._sent_at = self._loop.time()
        self._connection.write(asked.frame)

    async def _repeat_until_heard(self, asked: Asked) -> None:
        *calls, end = (
            _SERIAL_WAKE_UP_CALLS if self._is_local else _NETWORK_WAKE_UP_CALLS
        )
        for seconds in calls:
            if (call_at := self._opened_at + seconds) < self._loop.time():
                continue
            if await self._listen(asked, call_at) or self._is_reply_under_way(asked):
                return
            self.listener.expect_late_reply(asked)
            self._send(asked)
            asked.deadline = max(asked.deadline, self._opened_at + end)

    def _is_reply_under_way(self, asked: Asked) -> bool:
        return len(asked.received.replace(asked.frame, b"")) > 2

    async def _listen(self, asked: Asked, until: float) -> bytes | None:
        """Return the reply's body, unless the given time comes first."""
        reply = self.listener.find_reply(asked) if asked.received else None
        while (
            not reply
            and self._loop.time() < until
            and (data := await self._connection.receive(until))
        ):
            asked.received = asked.received[-_MOST_BYTES_KEPT:] + data
            reply = self.listener.find_reply(asked)
        return reply

    async def _receive(self, asked: Asked) -> bytes:
        try:
            reply = await self._listen(asked, asked.deadline)
        except BaseException:
            self.listener.expect_late_reply(asked)
            raise
        is_copy = (
            reply and self.envelope.is_rtu and self.listener.may_be_copy(asked, reply)
        )
        if is_copy or not reply:
            self.listener.expect_late_reply(asked)
        strays = self.listener.sort_rest(asked, reply)
        self._heed(strays)
        if reply and not is_copy:
            if self._may_stand_in(asked, reply, strays):
                self.listener.expect_late_reply(asked)
                self.counters["doubtful_replies"] += 1
                raise SecondClientError(str(self.endpoint))
            return reply
        if not (is_copy or strays.is_noisy or asked.unit_id in strays.senders):
            self.counters["timeouts"] += 1
            raise NoAnswerError(str(self.endpoint))
        self.counters["possible_copies" if is_copy else "bad_frames"] += 1
        if self.habits.log.may_show_noise and asked.request is READ_MODEL:
            _LOGGER.debug(
                "No valid reply to %s: %s",
                asked.frame.hex(" "),
                asked.received.hex(" "),
            )
        raise GarbledAnswerError(str(self.endpoint))

    def _may_stand_in(self, asked: Asked, reply: bytes, strays: Strays) -> bool:
        """Return whether our reply may be lost, and this one another client's.

        It would be the first of its shape to be heard, so nothing else gives it away.
        """
        if asked.is_write or not self.envelope.is_rtu or not self.habits.others.shapes:
            return False
        characters = len(asked.frame) + len(asked.received)
        delay = self._loop.time() - self._sent_at - characters * self._character_time
        usual, self._usual_delay = self._usual_delay, delay
        is_odd = strays.noise >= len(reply) or delay > max(usual, 0) + _NOTABLE_DELAY
        return is_odd and reply[0] not in _SAME_FOR_ALL

    def _heed(self, strays: Strays) -> None:
        # With a transaction id, no stray frame can pose as a later reply.
        if self.envelope.is_rtu:
            for unit_id in strays.out_of_step:
                self.in_step.pop(unit_id, None)

    def _note_answer(self, unit_id: int) -> None:
        self._answered_by = unit_id
        self.round_trip = self._loop.time() - self._sent_at
        seconds = self._sent_at - self._opened_at
        if not self._is_awake and seconds < _NETWORK_WAKING_TIME:
            seconds = round(seconds, 1) if seconds > 2 * _OPENING_PAUSE else 0.0
            known = self.habits.deaf_for
            self.habits.deaf_for = seconds if known is None else min(known, seconds)
        self._is_awake = True

    def _should_reconnect(self, error: BaseException, is_write: bool) -> bool:
        """Return whether the socket may be dead, or may hold an undelivered write."""
        if self._is_local:
            return False
        if not isinstance(error, NoAnswerError) or self.is_waking:
            return is_write
        # One silent meter is no reason to cut off the others behind a gateway.
        previous, self._timed_out_at = self._timed_out_at, self._loop.time()
        return is_write or previous > self._connection.received_at
