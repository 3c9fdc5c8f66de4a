"""Serve a simulated device on a loopback TCP port."""

import asyncio
from typing import Self, cast

from .connection import Connection
from .device import Endpoint
from .line import Line
from .quirks import Quirks

# A gateway loses what its client does not read in time.
SEND_BUFFER = 64 * 1024


class _Socket(asyncio.Protocol):
    """One accepted socket."""

    transport: asyncio.Transport

    def __init__(self, server: TcpServer, sockets: set[_Socket]) -> None:
        self._server = server
        self._sockets = sockets
        self._connection: Connection | None = None
        self._boots = server.endpoint.boots

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        server, endpoint = self._server, self._server.endpoint
        self.transport = cast(asyncio.Transport, transport)
        server.total_sockets += 1
        if (
            not server.listening
            or endpoint.open_sockets >= endpoint.max_sockets
            or (server.quirks.one_client and self._sockets)
        ):
            server.refused_sockets += 1
            self.transport.abort()
            return
        self._sockets.add(self)
        endpoint.open_sockets += 1
        server.peak_sockets = max(server.peak_sockets, len(self._sockets))
        self._connection = Connection(
            endpoint, self._reply, line_speed=server.line_speed, quirks=server.quirks
        )
        self._connection.opened_at = asyncio.get_running_loop().time()

    def data_received(self, data: bytes) -> None:
        if not self._connection:
            return
        if self._boots == self._server.endpoint.boots:
            self._connection.feed(data, self._server.line)
        else:
            self.drop()

    def eof_received(self) -> None:
        self.connection_lost(None)

    def connection_lost(self, exc: Exception | None) -> None:
        self.fall_silent()
        self._sockets.discard(self)

    def drop(self) -> None:
        self.connection_lost(None)
        self.transport.abort()

    def fall_silent(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None
            self._server.endpoint.open_sockets -= 1

    def _reply(self, data: bytes) -> None:
        for socket in self._sockets if self._server.quirks.replies_to_all else [self]:
            socket.write(data)

    def write(self, data: bytes) -> None:
        transport = self.transport
        if (
            self._connection
            and not transport.is_closing()
            and transport.get_write_buffer_size() < SEND_BUFFER
        ):
            transport.write(data)


class TcpServer:
    """A serial-to-network gateway, or a meter's own Ethernet port."""

    host = "127.0.0.1"

    def __init__(
        self,
        endpoint: Endpoint,
        port: int = 0,
        *,
        line_speed: bool = False,
        line: Line | None = None,
        quirks: Quirks | None = None,
    ) -> None:
        """Serve on `port`, or on a free one.

        `line` fixes a gateway's serial side; without it, that fits every device.
        """
        self.endpoint = endpoint
        self.port = port
        self.line_speed = line_speed
        self.line = line
        self.quirks = quirks or Quirks()
        self.total_sockets = 0
        self.peak_sockets = 0
        self.refused_sockets = 0
        self._sockets: set[_Socket] = set()
        self._server: asyncio.Server | None = None

    def __str__(self) -> str:
        """Return the host and port."""
        return f"{self.host}:{self.port}"

    async def __aenter__(self) -> Self:
        """Start listening."""
        await self.start()
        return self

    async def __aexit__(self, *exc_info: object) -> None:
        """Close the port and its sockets."""
        await self.stop()

    @property
    def listening(self) -> bool:
        """Whether new sockets are accepted."""
        return self._server is not None

    @property
    def open_sockets(self) -> int:
        """How many sockets their clients have not closed, vanished ones included."""
        return len(self._sockets)

    async def start(self) -> None:
        """Listen, on the same port as before."""
        if self._server:
            return
        self._server = await asyncio.get_running_loop().create_server(
            lambda: _Socket(self, self._sockets),
            self.host,
            self.port,
            start_serving=False,
        )
        self.port = self._server.sockets[0].getsockname()[1]
        await self._server.start_serving()

    async def stop(self) -> None:
        """Close every socket, and refuse new ones."""
        server, self._server = self._server, None
        if server:
            server.close()
            self.drop()
            await server.wait_closed()

    def drop(self) -> None:
        """Close every socket."""
        for socket in list(self._sockets):
            socket.drop()

    def vanish(self) -> None:
        """Leave the open sockets unanswered for good, as after a gateway's reboot."""
        for socket in self._sockets:
            socket.fall_silent()
