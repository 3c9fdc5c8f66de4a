"""One stream of bytes between a client and an endpoint."""

import asyncio
from collections.abc import Callable
import math

from .device import Endpoint, Reply
from .distortion import pieces_of
from .faults import Fault, FaultKind, Faults
from .line import ROUNDING, Line
from .outbox import Outbox
from .quirks import Quirks

BABBLE_PERIOD = 0.02
BABBLE_BYTES = 1024


class Connection:
    """Cuts what arrives into frames, and times the replies."""

    def __init__(
        self,
        endpoint: Endpoint,
        write: Callable[[bytes], None],
        *,
        line_speed: bool,
        quirks: Quirks | None = None,
    ) -> None:
        """Serve `endpoint`, sending its replies through `write`."""
        self._loop = asyncio.get_running_loop()
        self._endpoint = endpoint
        self._write = write
        self._line_speed = line_speed
        self._quirks = quirks or Quirks()
        self.opened_at = -math.inf
        self._replied_at = -math.inf
        self._outbox = Outbox(self._write_reply, precise=line_speed)
        self._buffer = bytearray()
        self._last_arrival = -math.inf
        # A device answers in order, but a late one holds up no other on its bus.
        self._busy_until: dict[Faults, float] = {}
        self._babble: asyncio.TimerHandle | None = None

    def feed(self, data: bytes, sender: Line | None) -> None:
        """Take bytes from a client whose port is set to `sender`."""
        now, quirks = self._loop.time(), self._quirks
        if now + ROUNDING < max(
            self.opened_at + quirks.deaf_for,
            self._replied_at + quirks.pause_after_reply,
        ):
            quirks.dropped += 1
            return
        if quirks.echo:
            self._write(data)
        if now - self._last_arrival > self._endpoint.frame_gap:
            self._buffer.clear()
        self._last_arrival = now
        self._buffer += data
        while self._buffer and (frame := self._endpoint.take_frame(self._buffer)):
            reply = self._endpoint.answer(frame, now, sender)
            if reply and not self._babble:
                self._send(reply, len(frame), now)

    def close(self) -> None:
        """Send nothing more."""
        self._outbox.clear()
        if self._babble:
            self._babble.cancel()

    def _write_reply(self, data: bytes) -> None:
        self._replied_at = self._loop.time()
        self._write(data)

    def _send(self, reply: Reply, request_size: int, now: float) -> None:
        kind = reply.fault.kind if reply.fault else None
        if reply.fault and kind is FaultKind.ENDLESS:
            self._keep_babbling(reply, reply.fault, now + reply.fault.seconds)
            return
        due, character_time = now, 0.0
        if self._line_speed:
            character_time = reply.character_time
            due += request_size * character_time + reply.silence
        held_until = self._busy_until.get(reply.faults, due)
        # No client can be blamed for talking over a reply that it cannot expect.
        punctual = held_until <= due and kind not in {FaultKind.LATE, FaultKind.TWICE}
        due = max(due, held_until)
        missing = sum(map(len, reply.frames))
        for pause, data in pieces_of(reply):
            due += pause + len(data) * character_time
            self._outbox.put(due, data)
            if missing > 0 or kind is FaultKind.NOISE:
                reply.arrives_at = due
            missing -= len(data)
        self._busy_until[reply.faults] = due
        if punctual:
            self._endpoint.reply_end = due
        self._outbox.flush()

    def _keep_babbling(self, reply: Reply, fault: Fault, until: float) -> None:
        if fault.cancelled or self._loop.time() > until:
            self._babble = None
            return
        size = BABBLE_BYTES
        if self._line_speed and reply.character_time:
            size = round(BABBLE_PERIOD / reply.character_time)
        self._babble = self._loop.call_later(
            BABBLE_PERIOD, self._keep_babbling, reply, fault, until
        )
        self._write(reply.faults.random.randbytes(size))
