"""Bytes that wait for their moment on the wire."""

import asyncio
from collections.abc import Callable
import heapq
import itertools
import math

from .line import ROUNDING

# A selector rounds its time-out up to whole milliseconds.
TIMER_STEP = 0.001


class Outbox:
    """Writes bytes at given loop times, in order."""

    def __init__(self, write: Callable[[bytes], None], *, precise: bool) -> None:
        """With `precise`, wake early and poll, so that no timer error adds up."""
        self._loop = asyncio.get_running_loop()
        self._write = write
        self._lead = TIMER_STEP if precise else 0.0
        self._queue: list[tuple[float, int, bytes]] = []
        self._order = itertools.count()
        self._handle: asyncio.Handle | None = None

    def put(self, due: float, data: bytes) -> None:
        """Queue bytes; `flush` sets them going."""
        heapq.heappush(self._queue, (due, next(self._order), data))

    def flush(self, polled_at: float = -math.inf) -> None:
        """Write what is due, and arrange to come back for the rest."""
        if self._handle:
            self._handle.cancel()
            self._handle = None
        now = self._loop.time()
        ready = []
        while self._queue and self._queue[0][0] <= now + ROUNDING:
            ready.append(heapq.heappop(self._queue)[2])
        if ready:
            self._write(b"".join(ready))
        if not self._queue:
            return
        due = self._queue[0][0]
        if due - now > self._lead + ROUNDING:
            self._handle = self._loop.call_at(due - self._lead, self.flush)
        elif now > polled_at:
            self._handle = self._loop.call_soon(self.flush, now)
        else:
            # A virtual clock stands still for as long as anything polls it.
            self._handle = self._loop.call_at(due, self.flush, due)

    def clear(self) -> None:
        """Drop all that waits."""
        self._queue.clear()
        self.flush()
