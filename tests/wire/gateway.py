"""A gateway that takes one client, on a network that can really drop packets."""

import asyncio
from contextlib import suppress
import ctypes
import socket
import struct
import time
from types import SimpleNamespace

from serial.rfc2217 import PortManager

from power_lab.simulators.connection import Connection

_ATTACH_FILTER, _DETACH_FILTER = 26, 27
# A socket filter of one instruction: keep nothing of the packet.
_DROP_ALL = ctypes.create_string_buffer(struct.pack("HBBI", 0x06, 0, 0, 0))


async def let_the_kernel_retry():
    """Pass real time, in which the kernel sends again what it still holds."""
    await asyncio.to_thread(time.sleep, 0.7)


class _Client(asyncio.Protocol):
    def __init__(self, gateway):
        self.gateway = gateway
        self.line = self.telnet = None

    def connection_made(self, transport):
        gateway, self.transport = self.gateway, transport
        if gateway.client:
            transport.abort()
            return
        gateway.client = self
        if gateway.is_rfc2217:
            self.telnet = PortManager(gateway.port_settings, transport)
        self.line = Connection(gateway.device, self.write, line_speed=True)

    def write(self, data):
        self.transport.write(
            b"".join(self.telnet.escape(data)) if self.telnet else data
        )

    def data_received(self, data):
        if self.telnet:
            data = b"".join(self.telnet.filter(data))
        if data:
            self.line.feed(data, None)

    def connection_lost(self, exc):
        if self.line:
            self.line.close()
            self.gateway.client = None


class Gateway:
    """Speaks plain TCP, or RFC 2217 by pyserial's own server code."""

    host = "127.0.0.1"

    def __init__(self, device, *, is_rfc2217=False):
        self.device = device
        self.is_rfc2217 = is_rfc2217
        self.client = None
        self.port_settings = SimpleNamespace(
            baudrate=115200, bytesize=7, parity="O", stopbits=2, rtscts=True
        )
        vars(self.port_settings).update(cts=0, dsr=0, ri=0, cd=0)

    async def __aenter__(self):
        """Listen on a free port."""
        loop = asyncio.get_running_loop()
        self._server = await loop.create_server(lambda: _Client(self), self.host, 0)
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *exc_info):
        """Close the port and its client."""
        self._server.close()
        self._server.abort_clients()
        await self._server.wait_closed()

    @property
    def url(self):
        return f"{'rfc2217' if self.is_rfc2217 else 'socket'}://{self.host}:{self.port}"

    def _sockets(self):
        yield self._server.sockets[0]
        if self.client:
            yield self.client.transport.get_extra_info("socket")

    def cut_network(self):
        """Lose every packet to the gateway, resets included."""
        program = struct.pack("HP", 1, ctypes.addressof(_DROP_ALL))
        for each in self._sockets():
            each.setsockopt(socket.SOL_SOCKET, _ATTACH_FILTER, program)

    def restore_network(self):
        for each in self._sockets():
            with suppress(FileNotFoundError):
                each.setsockopt(socket.SOL_SOCKET, _DETACH_FILTER, 0)
