# Copy of originals/wire/sockets.py, by scripts/sync-shared.
"""Opening and ending TCP connections so that a network outage leaves nothing behind.

After an ordinary close the kernel goes on sending, so a command that was reported
as failed would be carried out when the network returns. Sockets therefore end with
a reset. But an outage swallows that reset too, and a gateway that takes one client
would keep the dead connection for good. So the next connection starts from the same
local port, which makes the gateway find out (RFC 9293, section 3.5.1).
"""

import asyncio
from contextlib import suppress
import socket
import struct
from typing import cast

from .endpoint import TcpEndpoint
from .errors import HostUnreachableError, RefusedConnectionError

# Enough for a second attempt, which a kernel makes after one second.
_SAME_PORT_TIMEOUT = 1.3
# Unless it is bound, a socket may share its port, which then cannot be taken again.
_PORT_OF_ITS_OWN = cast("tuple[str, int]", (None, 0))
# The local address of each connection that its peer may still hold. It is kept here,
# and not in a Connection, because an entry can be reloaded during the outage.
_abandoned: dict[TcpEndpoint, tuple[str, int]] = {}


async def connect(peer: TcpEndpoint, protocol: asyncio.Protocol) -> asyncio.Transport:
    """Open a connection, in the place of the last one if that can be."""
    if local_address := _abandoned.get(peer):
        with suppress(OSError):
            async with asyncio.timeout(_SAME_PORT_TIMEOUT):
                return await _connect(peer, protocol, local_address)
    try:
        return await _connect(peer, protocol, _PORT_OF_ITS_OWN)
    except ConnectionRefusedError as err:
        raise RefusedConnectionError(str(peer)) from err
    except OSError as err:
        raise HostUnreachableError(str(peer)) from err


def note_abandoned(
    peer: TcpEndpoint, transport: asyncio.Transport, *, was_served: bool
) -> None:
    """Note a connection that is about to be reset."""
    # One that was never served may only have been waiting behind the dead one.
    if was_served or peer not in _abandoned:
        _abandoned[peer] = transport.get_extra_info("sockname")[:2]


async def _connect(
    peer: TcpEndpoint, protocol: asyncio.Protocol, local_address: tuple[str, int]
) -> asyncio.Transport:
    transport, _ = await asyncio.get_running_loop().create_connection(
        lambda: protocol,
        peer.host,
        peer.port,
        local_addr=local_address,
        flags=socket.AI_PASSIVE,
    )
    transport.get_extra_info("socket").setsockopt(
        socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)
    )
    # Given the very port of a local server that is down, a socket reaches itself.
    if transport.get_extra_info("sockname") == transport.get_extra_info("peername"):
        transport.abort()
        raise ConnectionRefusedError
    return transport
