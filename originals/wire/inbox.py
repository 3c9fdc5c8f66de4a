"""What one opening of a port or socket has received."""

import asyncio
from typing import cast, override

from . import rfc2217, sockets
from .endpoint import SerialEndpoint, TcpEndpoint
from .errors import ConnectionLostError, NotRfc2217Error, PortUnusableError

_NEGOTIATION_TIMEOUT = 3.0
# Several times the longest reply of any device. A peer that sends more is dropped.
_INBOX_LIMIT = 16384


class Inbox(asyncio.Protocol):
    """Collects bytes, up to a limit, until they are taken."""

    def __init__(self) -> None:
        """Start empty."""
        self._loop = asyncio.get_running_loop()
        self.data = bytearray()
        self.received_at = float("-inf")
        self.transport: asyncio.Transport | None = None
        self.closed = asyncio.Event()
        # The other end, if the transport is a socket of our own.
        self.peer: TcpEndpoint | None = None
        self._waiter: asyncio.Future[None] | None = None

    @override
    def data_received(self, data: bytes) -> None:
        self.received_at = self._loop.time()
        if len(self.data) + len(data) > _INBOX_LIMIT:
            self.abort()
        else:
            self.data += data
            self._wake()

    @override
    def connection_lost(self, exc: Exception | None) -> None:
        self.transport = None
        self.closed.set()
        self._wake()

    def attach(self, transport: asyncio.Transport) -> None:
        """Take the transport, unless it has already closed."""
        self.transport = None if self.closed.is_set() else transport

    def encode(self, data: bytes) -> bytes:
        """Return data in the form in which it travels."""
        return data

    def abort(self) -> None:
        """End the transport, and forget all that has not been delivered."""
        transport, self.transport = self.transport, None
        if transport:
            if self.peer:
                was_served = self.received_at > float("-inf")
                sockets.note_abandoned(self.peer, transport, was_served=was_served)
            transport.abort()
        self.data.clear()
        self._wake()

    async def wait(self, deadline: float) -> None:
        """Wait for news, until the given loop time."""
        self._waiter = self._loop.create_future()
        timer = self._loop.call_at(deadline, self._wake)
        try:
            await self._waiter
        finally:
            timer.cancel()

    def _wake(self) -> None:
        if self._waiter and not self._waiter.done():
            self._waiter.set_result(None)


class Rfc2217Inbox(Inbox):
    """The same, for a port whose data travels among Telnet's messages."""

    def __init__(self, endpoint: SerialEndpoint) -> None:
        """Prepare to ask for the endpoint's speed and framing."""
        super().__init__()
        self._endpoint = endpoint
        self._telnet = rfc2217.Rfc2217(endpoint)

    @override
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._socket = cast(asyncio.Transport, transport)
        self._socket.write(self._telnet.greeting)

    @override
    def data_received(self, data: bytes) -> None:
        was_ready = self._telnet.has_answered
        data, answer = self._telnet.receive(data)
        self._socket.write(answer)
        if not was_ready:
            self._wake()
        elif data:
            super().data_received(data)

    @override
    def encode(self, data: bytes) -> bytes:
        return rfc2217.escape(data)

    async def negotiate(self) -> None:
        """Wait until the server has set the port up."""
        deadline = self._loop.time() + _NEGOTIATION_TIMEOUT
        while not self._telnet.has_answered:
            if not self.transport:
                raise ConnectionLostError(str(self._endpoint))
            if self._loop.time() >= deadline:
                raise NotRfc2217Error(str(self._endpoint))
            await self.wait(deadline)
        if not self._telnet.has_agreed:
            raise PortUnusableError(f"{self._endpoint}: the settings were refused")
