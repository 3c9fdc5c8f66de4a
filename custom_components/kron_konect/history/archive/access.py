"""Runs archive queries off the event loop, and holds writes back during a backup."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from sqlite3 import Connection
import threading
from typing import Any, Concatenate

from ..errors import BackupError
from ..jobs import outlast
from .file import transaction

# Seconds after which a backup that never announced its end counts as over.
_LONGEST_BACKUP = 1800


class BackupGate:
    """Lets a backup copy the archives while none is being written."""

    def __init__(self) -> None:
        """Start open."""
        self._opened = asyncio.Event()
        self._closed_until: float | None = None
        self._impatient: set[asyncio.Timeout] = set()
        self.writes: set[asyncio.Future[Any]] = set()

    @property
    def is_open(self) -> bool:
        """Return whether a write may start now."""
        until = self._closed_until
        return until is None or until <= asyncio.get_running_loop().time()

    async def wait(self) -> None:
        """Wait until a write may start."""
        while not self.is_open:
            until = self._closed_until
            try:
                async with asyncio.timeout_at(until):
                    await self._opened.wait()
            except TimeoutError:
                if until == self._closed_until:
                    self.open()

    @asynccontextmanager
    async def unless_closed(self) -> AsyncIterator[None]:
        """Run work that writes, and would rather end than wait for a backup."""
        if not self.is_open:
            raise BackupError
        limit = asyncio.timeout(None)
        try:
            async with limit:
                self._impatient.add(limit)
                yield
        except TimeoutError as err:
            if limit.expired():
                raise BackupError from err
            raise
        finally:
            self._impatient.discard(limit)

    async def close(self) -> None:
        """Stop new writes, and wait for those under way."""
        self._closed_until = asyncio.get_running_loop().time() + _LONGEST_BACKUP
        self._opened.clear()
        while self._impatient:
            self._impatient.pop().reschedule(0)
        if self.writes:
            await asyncio.wait(self.writes)

    def open(self) -> None:
        """Let writes go on."""
        self._closed_until = None
        self._opened.set()


class Archive:
    """One meter's file. Each call is one transaction, and leaves nothing open."""

    def __init__(self, path: Path, gate: BackupGate) -> None:
        """Name the file, without touching it."""
        self.path = path
        self.gate = gate
        self._lock = threading.Lock()

    async def read[**P, T](
        self,
        query: Callable[Concatenate[Connection, P], T],
        *args: P.args,
        **kwargs: P.kwargs,
    ) -> T:
        """Run a function that only reads."""
        return await outlast(self._start(False, lambda db: query(db, *args, **kwargs)))

    async def write[**P, T](
        self,
        query: Callable[Concatenate[Connection, P], T],
        *args: P.args,
        **kwargs: P.kwargs,
    ) -> T:
        """Run a function that writes, all or nothing."""
        await self.gate.wait()
        job = self._start(True, lambda db: query(db, *args, **kwargs))
        self.gate.writes.add(job)
        job.add_done_callback(self.gate.writes.discard)
        return await outlast(job)

    def _start[T](
        self, write: bool, query: Callable[[Connection], T]
    ) -> asyncio.Future[T]:
        def run() -> T:
            with self._lock, transaction(self.path, write=write) as database:
                return query(database)

        return asyncio.get_running_loop().run_in_executor(None, run)
