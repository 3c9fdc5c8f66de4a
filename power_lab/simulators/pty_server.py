"""Serve a simulated device on a pseudo-terminal."""

import asyncio
from contextlib import ExitStack, suppress
import fcntl
import os
from pathlib import Path
import select
import tempfile
import termios
import tty
from typing import Self

from .connection import Connection
from .device import Endpoint
from .line import Line
from .openings import OpenWatch
from .quirks import Quirks

_TERMINALS = ("/dev/pts/", "/dev/ttys")
_BAUDRATES = {
    getattr(termios, name): int(name[1:])
    for name in dir(termios)
    if name[0] == "B" and name[1:].isdigit()
}


class PtyServer:
    """A serial port at a stable path, as `/dev/serial/by-id` gives one."""

    def __init__(
        self,
        endpoint: Endpoint,
        path: str | os.PathLike[str] | None = None,
        *,
        line_speed: bool = False,
        quirks: Quirks | None = None,
    ) -> None:
        """Serve at `path`, or in a temporary folder."""
        self.endpoint = endpoint
        self.path = os.fspath(path) if path else ""
        self.quirks = quirks or Quirks()
        self.times_opened = 0
        """How often a client has opened the port. Only Linux counts."""
        self._watch: OpenWatch | None = None
        self._line_speed = line_speed
        self._cleanup = ExitStack()
        self._connection: Connection | None = None
        self._device_end = self._client_end = -1

    def __str__(self) -> str:
        """Return the port's path."""
        return self.path

    async def __aenter__(self) -> Self:
        """Create the port."""
        if not self.path:
            folder = Path(tempfile.mkdtemp(prefix="power-lab-"))
            self._cleanup.callback(folder.rmdir)
            self.path = str(folder / "tty")
        self.plug()
        return self

    async def __aexit__(self, *exc_info: object) -> None:
        """Remove the port."""
        self.unplug()
        self._cleanup.close()

    def plug(self) -> None:
        """Make the port appear."""
        if self._connection:
            return
        link = Path(self.path)
        self._remove_stale_link(link)
        self._device_end, self._client_end = os.openpty()
        try:
            link.symlink_to(os.ttyname(self._client_end))
        except OSError:
            self._close_ends()
            raise
        # Holding the client's end too spares us a hang-up whenever a client leaves.
        tty.setraw(self._client_end)
        os.set_blocking(self._device_end, False)
        self._connection = Connection(
            self.endpoint, self._write, line_speed=self._line_speed, quirks=self.quirks
        )
        asyncio.get_running_loop().add_reader(self._device_end, self._read)
        try:
            self._watch = OpenWatch(os.ttyname(self._client_end), self._note_opening)
        except OSError:
            if self.quirks.deaf_for:
                self.unplug()
                raise

    def unplug(self) -> None:
        """Make the port vanish under its client, as a pulled USB adapter does."""
        if not self._connection:
            return
        self._connection.close()
        self._connection = None
        if self._watch:
            self._watch.close()
            self._watch = None
        asyncio.get_running_loop().remove_reader(self._device_end)
        Path(self.path).unlink(missing_ok=True)
        self._close_ends()

    @property
    def in_use(self) -> bool:
        """Whether a client, in any process, holds the port open."""
        if not self._connection:
            return False
        # Our end sees a hang-up only while nobody at all holds the other one.
        name = os.ttyname(self._client_end)
        if self._watch:
            self._watch.check()
        with suppress(OSError):
            fcntl.ioctl(self._client_end, termios.TIOCNXCL)
        os.close(self._client_end)
        poller = select.poll()
        poller.register(self._device_end, select.POLLHUP)
        hung_up = poller.poll(0)
        self._client_end = os.open(name, os.O_RDWR | os.O_NOCTTY)
        if self._watch:
            self._watch.forget()
        return not hung_up

    @staticmethod
    def _remove_stale_link(link: Path) -> None:
        """Remove what a killed run left behind, and nothing else."""
        if not link.is_symlink() or not str(link.readlink()).startswith(_TERMINALS):
            return
        # A terminal that is younger than its link has only been given the same name.
        if not link.exists() or link.stat().st_ctime > link.lstat().st_ctime:
            link.unlink()

    def _close_ends(self) -> None:
        os.close(self._device_end)
        os.close(self._client_end)

    def _note_opening(self) -> None:
        self.times_opened += 1
        if self._connection:
            self._connection.opened_at = asyncio.get_running_loop().time()

    def _read(self) -> None:
        if self._watch:
            self._watch.check()
        try:
            data = os.read(self._device_end, 4096)
        except BlockingIOError:
            return
        if self._connection:
            self._connection.feed(data, self._client_line())

    def _write(self, data: bytes) -> None:
        # A serial port loses what its client does not read in time.
        with suppress(BlockingIOError):
            os.write(self._device_end, data)

    def _client_line(self) -> Line:
        _, _, control, _, _, speed, _ = termios.tcgetattr(self._client_end)
        framing = "8N2" if control & termios.CSTOPB else "8N1"
        return Line(_BAUDRATES.get(speed, 0), framing)
