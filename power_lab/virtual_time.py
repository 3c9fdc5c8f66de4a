"""Run an event loop on a clock that jumps over every idle moment.

Sockets and pseudo-terminals stay real. With the client and the simulator on one
loop, an hour of polling takes a second, and a busy machine cannot cause a time-out.
"""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
import select
import selectors
from typing import Any
from unittest.mock import patch


class _Clock:
    """The time of one loop, and the jobs in other threads that hold it still."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.selector = loop._selector  # type: ignore[attr-defined]  # noqa: SLF001
        # Home Assistant polls by whole seconds, so start every run alike.
        self._now = int(loop.time()) + 1.01
        self._select = self.selector.select
        self._run_in_executor = loop.run_in_executor
        self._jobs: set[asyncio.Future[Any]] = set()

    def time(self) -> float:
        return self._now

    def run_in_executor(
        self, executor: Any, function: Callable[..., Any], *args: Any
    ) -> asyncio.Future[Any]:
        job = self._run_in_executor(executor, function, *args)
        self._jobs.add(job)
        job.add_done_callback(self._jobs.discard)
        return job

    def select(self, timeout: float | None) -> Any:
        if (ready := self._select(0)) or timeout == 0:
            return ready
        if self._jobs or timeout is None:
            return self._select(None)
        if not self._bytes_under_way():
            self._now += timeout
        return ready

    def _bytes_under_way(self) -> bool:
        # A kernel worker carries a pseudo-terminal's bytes across. poll() waits for
        # it; epoll does not, and the clock would jump over bytes still on their way.
        poll = select.poll()
        for descriptor, key in self.selector.get_map().items():
            if key.events & selectors.EVENT_READ:
                poll.register(descriptor, select.POLLIN)
        return any(events & select.POLLIN for _, events in poll.poll(0))


@contextmanager
def virtual_time() -> Iterator[None]:
    """Let the running loop skip ahead to its next timer whenever it is idle."""
    loop = asyncio.get_running_loop()
    clock = _Clock(loop)
    with (
        patch.object(loop, "time", clock.time),
        patch.object(loop, "run_in_executor", clock.run_in_executor),
        patch.object(clock.selector, "select", clock.select),
    ):
        yield
