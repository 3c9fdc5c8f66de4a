# Copy of originals/wire/connection.py, by scripts/sync-shared.
"""A port or socket that can be opened again and again, with a bounded inbox."""

import asyncio
import errno
import socket
import struct

import serialx

from .endpoint import Endpoint, SerialEndpoint, TcpEndpoint
from .errors import (
    ConnectionLostError,
    HostUnreachableError,
    LinkClosedError,
    LinkError,
    PortBusyError,
    PortMissingError,
    PortUnusableError,
    RefusedConnectionError,
)

# A reload waits for a set-up under way, and so for this many seconds.
_CONNECT_TIMEOUT = 1.8
# A name may have to be looked up first, and a proxied port to be negotiated.
_OPEN_TIMEOUT = 5.0
# Several times the longest reply of any device. A peer that sends more is dropped.
_INBOX_LIMIT = 16384
_PORT_ERRORS: dict[int | None, type[LinkError]] = {
    errno.ENOENT: PortMissingError,
    errno.ENODEV: PortMissingError,
    errno.ENXIO: PortMissingError,
    errno.EBUSY: PortBusyError,
    errno.ECONNREFUSED: RefusedConnectionError,
}


class _Inbox(asyncio.Protocol):
    """What one opening of the port has received."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self.data = bytearray()
        self.received_at = float("-inf")
        self.transport: asyncio.Transport | None = None
        self.closed = asyncio.Event()
        self._waiter: asyncio.Future[None] | None = None

    def data_received(self, data: bytes) -> None:
        self.received_at = self._loop.time()
        if len(self.data) + len(data) > _INBOX_LIMIT:
            self.abort()
        else:
            self.data += data
            self._wake()

    def connection_lost(self, exc: Exception | None) -> None:
        self.transport = None
        self.closed.set()
        self._wake()

    def abort(self) -> None:
        transport, self.transport = self.transport, None
        if transport:
            transport.abort()
        self.data.clear()
        self._wake()

    async def wait(self, deadline: float) -> None:
        self._waiter = self._loop.create_future()
        timer = self._loop.call_at(deadline, self._wake)
        try:
            await self._waiter
        finally:
            timer.cancel()

    def _wake(self) -> None:
        if self._waiter and not self._waiter.done():
            self._waiter.set_result(None)


class Connection:
    """Bytes to and from one endpoint. It never reconnects or resends by itself."""

    def __init__(self, endpoint: Endpoint) -> None:
        """Prepare the connection, without opening it."""
        self.endpoint = endpoint
        self.times_opened = 0
        self._inbox: _Inbox | None = None
        self._opening: asyncio.Timeout | None = None
        self._idle = asyncio.Lock()
        self._closed = False

    @property
    def is_open(self) -> bool:
        """Return whether bytes can be written now."""
        return self._inbox is not None and self._inbox.transport is not None

    @property
    def received_at(self) -> float:
        """Return the loop time at which bytes last came."""
        return self._inbox.received_at if self._inbox else float("-inf")

    async def open(self) -> None:
        """Open the port or socket, unless it is open."""
        async with self._idle:
            if self.is_open:
                return
            await self._release()
            if self._closed:
                raise LinkClosedError
            inbox, endpoint = _Inbox(), self.endpoint
            is_direct = isinstance(endpoint, TcpEndpoint) and endpoint.is_numeric
            patience = _CONNECT_TIMEOUT if is_direct else _OPEN_TIMEOUT
            try:
                async with asyncio.timeout(patience) as self._opening:
                    transport = await _connect(endpoint, inbox)
            except TimeoutError as err:
                error = LinkClosedError if self._closed else HostUnreachableError
                raise error(str(self.endpoint)) from err
            finally:
                self._opening = None
            inbox.transport = None if inbox.closed.is_set() else transport
            self._inbox = inbox
            self.times_opened += 1

    def write(self, data: bytes) -> None:
        """Send bytes."""
        if not self._inbox or not self._inbox.transport:
            raise self._gone()
        try:
            self._inbox.transport.write(data)
        except OSError as err:
            self._inbox.abort()
            raise self._gone() from err

    def take(self) -> bytes:
        """Return, and forget, the bytes that have come."""
        if not self._inbox:
            return b""
        data = bytes(self._inbox.data)
        self._inbox.data.clear()
        return data

    async def receive(self, deadline: float) -> bytes:
        """Wait for bytes until the given loop time; return none if it passes."""
        inbox = self._inbox
        if inbox and inbox.transport and not inbox.data:
            await inbox.wait(deadline)
        if not (data := self.take()) and not self.is_open:
            raise self._gone()
        return data

    async def drop(self) -> None:
        """Let go of the port or socket, and of any bytes not yet delivered."""
        async with self._idle:
            await self._release()

    async def close(self) -> None:
        """Drop the connection for good, failing whoever is using it."""
        self._closed = True
        if self._opening and not self._opening.expired():
            self._opening.reschedule(0)
        await self.drop()

    async def _release(self) -> None:
        if self._inbox:
            self._inbox.abort()
            # A serial port stays locked until its descriptor is really closed.
            await self._inbox.closed.wait()
            self._inbox = None

    def _gone(self) -> LinkError:
        error = LinkClosedError if self._closed else ConnectionLostError
        return error(str(self.endpoint))


async def _connect(endpoint: Endpoint, inbox: _Inbox) -> asyncio.Transport:
    if isinstance(endpoint, TcpEndpoint):
        return await _connect_tcp(endpoint, inbox)
    if gateway := endpoint.gateway:
        return await _connect_tcp(gateway, inbox)
    return await _connect_serial(endpoint, inbox)


async def _connect_tcp(endpoint: TcpEndpoint, inbox: _Inbox) -> asyncio.Transport:
    try:
        transport, _ = await asyncio.get_running_loop().create_connection(
            lambda: inbox, endpoint.host, endpoint.port
        )
    except ConnectionRefusedError as err:
        raise RefusedConnectionError(str(endpoint)) from err
    except OSError as err:
        raise HostUnreachableError(str(endpoint)) from err
    # Without this the kernel goes on sending after a close, and a command that was
    # reported as failed would be carried out when the network returns.
    transport.get_extra_info("socket").setsockopt(
        socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)
    )
    return transport


async def _connect_serial(endpoint: SerialEndpoint, inbox: _Inbox) -> asyncio.Transport:
    try:
        transport, _ = await serialx.create_serial_connection(
            asyncio.get_running_loop(),
            lambda: inbox,
            url=endpoint.path,
            baudrate=endpoint.baudrate,
            parity=serialx.Parity(endpoint.parity),
            stopbits=serialx.StopBits(endpoint.stop_bits),
        )
    # Each backend has errors of its own: termios's, ESPHome's, a URL parser's.
    except Exception as err:
        error = _PORT_ERRORS.get(getattr(err, "errno", None), PortUnusableError)
        raise error(f"{endpoint}: {err}") from err
    return transport
