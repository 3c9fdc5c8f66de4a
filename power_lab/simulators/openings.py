"""Tells when a file is opened, by any process. Linux only."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
import ctypes
import os

_IN_OPEN = 0x20


class OpenWatch:
    """Calls back after each opening of a file, until it is closed."""

    def __init__(self, path: str, on_open: Callable[[], None]) -> None:
        """Start watching, or raise OSError."""
        libc = ctypes.CDLL(None, use_errno=True)
        if not hasattr(libc, "inotify_init1"):
            raise OSError("Only Linux tells when a port is opened")
        self._descriptor: int = libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
        if self._descriptor < 0:
            raise OSError(ctypes.get_errno(), "Cannot watch the port")
        libc.inotify_add_watch(self._descriptor, os.fsencode(path), _IN_OPEN)
        self._on_open = on_open
        asyncio.get_running_loop().add_reader(self._descriptor, self.check)

    def check(self) -> None:
        """Call back now, if the file has been opened since the last call."""
        if self.forget():
            self._on_open()

    def forget(self) -> bool:
        """Drop the openings so far, and return whether there were any."""
        with suppress(BlockingIOError):
            return bool(os.read(self._descriptor, 4096))
        return False

    def close(self) -> None:
        """Stop watching."""
        asyncio.get_running_loop().remove_reader(self._descriptor)
        os.close(self._descriptor)
