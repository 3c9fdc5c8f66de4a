# Copy of originals/wire/connection.py, by scripts/sync-shared.
"""A port or socket that can be opened again and again, with a bounded inbox."""

import asyncio
import errno

import serialx

from . import sockets
from .endpoint import Endpoint, SerialEndpoint, TcpEndpoint
from .errors import (
    ConnectionLostError,
    HostUnreachableError,
    InvalidHostError,
    LinkClosedError,
    LinkError,
    PortBusyError,
    PortMissingError,
    PortNotReadyError,
    PortUnusableError,
    RefusedConnectionError,
)
from .inbox import Inbox, Rfc2217Inbox

# A reload waits for a set-up under way, and so for this many seconds.
_CONNECT_TIMEOUT = 1.8
# A name may have to be looked up first, and a proxied port to be negotiated.
_OPEN_TIMEOUT = 5.0
_PORT_ERRORS: dict[int | None, type[LinkError]] = {
    errno.ENOENT: PortMissingError,
    errno.ENODEV: PortMissingError,
    errno.ENXIO: PortMissingError,
    errno.EBUSY: PortBusyError,
    errno.ECONNREFUSED: RefusedConnectionError,
}


class Connection:
    """Bytes to and from one endpoint. It never reconnects or resends by itself."""

    def __init__(self, endpoint: Endpoint) -> None:
        """Prepare the connection, without opening it."""
        self.endpoint = endpoint
        self.times_opened = 0
        self._inbox: Inbox | None = None
        self._opening: asyncio.Timeout | None = None
        self._idle = asyncio.Lock()
        self._closed = False

    @property
    def is_open(self) -> bool:
        """Return whether bytes can be written now."""
        return self._inbox is not None and self._inbox.transport is not None

    @property
    def is_local(self) -> bool:
        """Return whether this is a port of this machine, with no network on the way."""
        return isinstance(self.endpoint, SerialEndpoint) and not self.endpoint.scheme

    @property
    def can_deliver_late(self) -> bool:
        """Return whether bytes can outlive a drop, in a socket that is not ours."""
        return not self.is_local and not (self._inbox and self._inbox.peer)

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
            endpoint = self.endpoint
            is_direct = isinstance(endpoint, TcpEndpoint) and endpoint.is_numeric
            patience = _CONNECT_TIMEOUT if is_direct else _OPEN_TIMEOUT
            try:
                async with asyncio.timeout(patience) as self._opening:
                    self._inbox = await _connect(endpoint)
            except TimeoutError as err:
                error = LinkClosedError if self._closed else HostUnreachableError
                raise error(str(self.endpoint)) from err
            finally:
                self._opening = None
            self.times_opened += 1

    def write(self, data: bytes) -> None:
        """Send bytes."""
        if not self._inbox or not self._inbox.transport:
            raise self._gone()
        try:
            self._inbox.transport.write(self._inbox.encode(data))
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


async def _connect(endpoint: Endpoint) -> Inbox:
    if isinstance(endpoint, TcpEndpoint):
        return await _connect_tcp(endpoint, Inbox())
    try:
        gateway, server = endpoint.gateway, endpoint.rfc2217_server
    except InvalidHostError as err:
        raise PortUnusableError(str(endpoint)) from err
    if gateway:
        return await _connect_tcp(gateway, Inbox())
    if not server:
        return await _connect_serial(endpoint)
    inbox = Rfc2217Inbox(endpoint)
    await _connect_tcp(server, inbox)
    try:
        await inbox.negotiate()
    except BaseException:
        inbox.abort()
        raise
    return inbox


async def _connect_tcp(peer: TcpEndpoint, inbox: Inbox) -> Inbox:
    inbox.peer = peer
    inbox.attach(await sockets.connect(peer, inbox))
    return inbox


async def _connect_serial(endpoint: SerialEndpoint) -> Inbox:
    inbox = Inbox()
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
        is_esphome = endpoint.scheme == "esphome-hass"
        default = PortNotReadyError if is_esphome else PortUnusableError
        error = _PORT_ERRORS.get(getattr(err, "errno", None), default)
        raise error(f"{endpoint}: {err}") from err
    inbox.attach(transport)
    return inbox
