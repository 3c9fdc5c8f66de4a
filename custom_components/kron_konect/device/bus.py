"""One serial line or socket, shared by the meters on it."""

import asyncio
from collections import Counter, OrderedDict
from contextlib import suppress
from dataclasses import dataclass
import logging

from .errors import BusyError, GarbledAnswerError, RefusedError, UnsupportedError
from .modbus import EXCEPTION_FLAG, READ_MODEL, Framing, Request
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
_BROADCAST_TURNAROUND = 0.2
_SHORTEST_SILENCE = 0.00175
_SHORTEST_FRAME = 5
_LONGEST_FRAME = 260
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
# For how many seconds a second copy of a reply is watched for.
_COPY_WATCH = 10.0


@dataclass(slots=True)
class _Asked:
    """A request on the wire, and what has come back so far."""

    frame: bytes
    request: Request
    deadline: float
    received: bytes = b""


class Bus:
    """Exchanges one request for its reply. Callers hold a turn while they do."""

    def __init__(self, endpoint: Endpoint, framing: Framing) -> None:
        """Prepare the bus, without opening it."""
        self.endpoint = endpoint
        self.framing = framing
        self.turns = Turns()
        self.counters: Counter[str] = Counter()
        # The serial number at each address that has told it, and owes no reply since.
        self.in_step: dict[int, int] = {}
        self._connection = Connection(endpoint)
        self._loop = asyncio.get_running_loop()
        line = endpoint if isinstance(endpoint, SerialEndpoint) else _SLOWEST_LINE
        self._is_local = line is endpoint and "://" not in line.path
        self._character_time = line.character_time
        self._silence = max(3.5 * line.character_time, _SHORTEST_SILENCE)
        # Each recent reply, with its request and its time; the oldest first.
        self._recent: OrderedDict[bytes, tuple[bytes, float]] = OrderedDict()
        self._abandoned: _Asked | None = None
        self._last_unit = 0
        self._usable_at = float("-inf")
        self._timed_out_at = float("-inf")

    async def connect(self) -> None:
        """Open the port or socket, unless it is open."""
        if not self._connection.is_open:
            self.in_step.clear()
            await self._connection.open()
            self._timed_out_at = float("-inf")
            self._usable_at = self._loop.time() + _OPENING_PAUSE
            self.counters["connections"] += 1

    async def close(self) -> None:
        """Release the port or socket for good, failing whoever waits."""
        self.turns.close()
        await self._connection.close()

    async def settle(self) -> None:
        """Discard stray bytes and, on RTU, wait until the line has been silent."""
        if self._abandoned:
            # Its sender was cancelled, and a request now would run into its reply.
            with suppress(NoAnswerError):
                await self._receive(self._abandoned)
            self._abandoned = None
        give_up = self._loop.time() + _SERIAL_PATIENCE
        stray = len(self._connection.take())
        while self.framing.is_rtu:
            quiet_at = max(
                self._connection.received_at + self._silence, self._usable_at
            )
            if self._loop.time() >= quiet_at:
                break
            if quiet_at > give_up:
                self.in_step.clear()
                raise GarbledAnswerError(str(self.endpoint))
            stray += len(await self._connection.receive(quiet_at))
        self._note_stray(stray)

    async def exchange(
        self, unit_id: int, request: Request, *, is_write: bool = False
    ) -> bytes:
        """Send a request once, on a settled line, and return its reply's data."""
        frame = self.framing.wrap(unit_id, request.body)
        asked = _Asked(frame, request, self._deadline(frame, request))
        self._last_unit = unit_id
        self.counters["requests"] += 1
        try:
            self._connection.write(frame)
            reply = await self._receive(asked)
        except BaseException as err:
            # The reply may yet come, and only an identity read tells when it has.
            self.in_step.pop(unit_id, None)
            if isinstance(err, asyncio.CancelledError):
                self._abandoned = asked
            if self._should_redial(err, is_write):
                await self._connection.drop()
            raise
        if not reply[0] & EXCEPTION_FLAG:
            return reply[len(request.reply_head) :]
        self.counters["refusals"] += 1
        if reply[1] in _GATEWAY_SILENCE:
            self.in_step.pop(unit_id, None)
            raise NoAnswerError(str(self.endpoint))
        raise _REFUSALS.get(reply[1], RefusedError)(f"Modbus exception {reply[1]}")

    async def broadcast(self, body: bytes) -> None:
        """Send to every unit, and give them time to act."""
        self._connection.write(self.framing.wrap(0, body))
        await asyncio.sleep(_BROADCAST_TURNAROUND)

    def forget_replies(self, unit_id: int) -> None:
        """Stop watching for copies of a unit's replies, once none can still come."""
        for addressed in [seen for seen in self._recent if seen[0] == unit_id]:
            del self._recent[addressed]

    def _deadline(self, frame: bytes, request: Request) -> float:
        size = len(frame) + len(request.reply_head) + (request.reply_size or 0) + 3
        patience = _SERIAL_PATIENCE if self._is_local else _NETWORK_PATIENCE
        return self._loop.time() + size * self._character_time + patience

    async def _receive(self, asked: _Asked) -> bytes:
        while self._loop.time() < asked.deadline and (
            data := await self._connection.receive(asked.deadline)
        ):
            asked.received = asked.received[-_LONGEST_FRAME:] + data
            for reply in self.framing.replies(asked.frame, asked.received):
                if asked.request.is_answered_by(reply):
                    if self.framing.is_rtu:
                        self._reject_copy(asked.frame, reply)
                        self._note_stray(len(asked.received) - len(reply) - 3)
                    return reply
        self.counters["bad_frames" if asked.received else "timeouts"] += 1
        # Only this one: an adapter can echo a request, and a write can hold a secret.
        if asked.request is READ_MODEL:
            _LOGGER.debug(
                "No valid reply to %s: %s",
                asked.frame.hex(" "),
                asked.received.hex(" "),
            )
        error = GarbledAnswerError if asked.received else NoAnswerError
        raise error(str(self.endpoint))

    def _reject_copy(self, frame: bytes, reply: bytes) -> None:
        """Refuse what may be the second copy of another request's reply."""
        now, recent = self._loop.time(), self._recent
        while recent and next(iter(recent.values()))[1] < now - _COPY_WATCH:
            recent.popitem(last=False)
        addressed = frame[:1] + reply
        asked, _ = recent.pop(addressed, (frame, now))
        if asked != frame:
            self.counters["possible_copies"] += 1
            raise GarbledAnswerError(str(self.endpoint))
        recent[addressed] = frame, now

    def _note_stray(self, size: int) -> None:
        if size:
            self.counters["stray_bytes"] += size
        # Many RS-485 adapters make a byte of noise each time they turn around.
        if size >= _SHORTEST_FRAME and self.framing.is_rtu:
            self.in_step.pop(self._last_unit, None)

    def _should_redial(self, error: BaseException, is_write: bool) -> bool:
        """Return whether the socket may be dead, or may hold an undelivered write."""
        if self._is_local:
            return False
        if not isinstance(error, NoAnswerError):
            return is_write
        # One silent meter is no reason to cut off the others behind a gateway.
        previous, self._timed_out_at = self._timed_out_at, self._loop.time()
        return is_write or previous > self._connection.received_at
