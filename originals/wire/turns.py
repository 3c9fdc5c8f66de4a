"""One request at a time: a person's command first, then polls, then bulk reads."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from enum import IntEnum

from .errors import LinkClosedError, QueueFullError

COMMAND_LIMIT = 32
# A command that has waited this many seconds is no longer what its sender meant.
COMMAND_PATIENCE = 30.0


class Priority(IntEnum):
    """Who goes first."""

    COMMAND = 0
    POLL = 1
    BULK = 2


class Turns:
    """A lock that serves by priority, and in order of arrival within one."""

    def __init__(self) -> None:
        """Start with nobody waiting."""
        self._queues: dict[Priority, deque[asyncio.Future[bool]]] = {
            priority: deque() for priority in Priority
        }
        self._taken = False
        self._closed = False

    def waiting(self, priority: Priority) -> int:
        """Return how many wait with this priority."""
        return len(self._queues[priority])

    @asynccontextmanager
    async def turn(self, priority: Priority) -> AsyncIterator[None]:
        """Hold the link."""
        if self._closed:
            raise LinkClosedError
        if self._taken:
            await self._wait(priority)
        self._taken = True
        try:
            yield
        finally:
            self._pass_on()

    def close(self) -> None:
        """Fail everyone who waits, and everyone who comes later."""
        self._closed = True
        while waiter := self._next_waiter():
            waiter.set_result(False)

    async def _wait(self, priority: Priority) -> None:
        queue = self._queues[priority]
        is_command = priority is Priority.COMMAND
        if is_command and len(queue) >= COMMAND_LIMIT:
            raise QueueFullError
        waiter: asyncio.Future[bool] = asyncio.get_running_loop().create_future()
        queue.append(waiter)
        try:
            async with asyncio.timeout(COMMAND_PATIENCE if is_command else None):
                granted = await waiter
        except (TimeoutError, asyncio.CancelledError) as err:
            if waiter in queue:
                queue.remove(waiter)
            elif not waiter.cancelled() and waiter.result():
                self._pass_on()
            if isinstance(err, TimeoutError):
                raise QueueFullError from err
            raise
        if not granted or self._closed:
            raise LinkClosedError

    def _pass_on(self) -> None:
        if waiter := self._next_waiter():
            waiter.set_result(True)
        else:
            self._taken = False

    def _next_waiter(self) -> asyncio.Future[bool] | None:
        for queue in self._queues.values():
            while queue:
                if not (waiter := queue.popleft()).done():
                    return waiter
        return None
