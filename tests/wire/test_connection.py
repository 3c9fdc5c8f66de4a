"""Opening and closing sockets, in each integration's copy of the package."""

import asyncio
import socket

import pytest


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0), backlog=0) as server:
        yield server


@pytest.fixture
def unresponsive(listener):
    """An address whose queue is full, so that a new connection gets no answer."""
    with socket.create_connection(listener.getsockname()):
        yield listener.getsockname()


async def test_a_host_that_does_not_respond(wire, unresponsive):
    loop = asyncio.get_running_loop()
    start = loop.time()
    with pytest.raises(wire.HostUnreachableError):
        await wire.Connection(wire.TcpEndpoint(*unresponsive)).open()
    assert loop.time() - start < 2


async def test_closing_ends_an_opening_at_once(wire, unresponsive):
    loop = asyncio.get_running_loop()
    connection = wire.Connection(wire.TcpEndpoint(*unresponsive))
    opening = asyncio.create_task(connection.open())
    await asyncio.sleep(0.1)
    start = loop.time()
    await connection.close()
    for attempt in (opening, connection.open()):
        with pytest.raises(wire.LinkClosedError):
            await attempt
    assert loop.time() - start < 0.1


async def test_what_is_undelivered_at_a_drop_is_never_delivered(wire, listener):
    host, port = listener.getsockname()
    connection = wire.Connection(wire.SerialEndpoint(f"socket://{host}:{port}"))
    await connection.open()
    peer, _ = listener.accept()
    with peer:
        # More than a peer that does not read will take.
        connection.write(bytes(2_000_000) + b"command")
        await connection.drop()
        with pytest.raises(ConnectionResetError):
            b"".join(iter(lambda: peer.recv(65536), b""))
    with pytest.raises(wire.ConnectionLostError):
        connection.write(b"more")
    assert connection.take() == b""


async def test_a_peer_that_floods_is_dropped(wire, listener):
    connection = wire.Connection(wire.TcpEndpoint(*listener.getsockname()))
    await connection.open()
    peer, _ = listener.accept()
    with peer:
        peer.sendall(bytes(20_000))
        await asyncio.sleep(1)
        assert (connection.is_open, connection.take()) == (False, b"")
    await connection.close()


async def test_a_socket_that_reaches_itself_is_refused(wire, listener, monkeypatch):
    address, bind = listener.getsockname(), socket.socket.bind
    listener.close()
    connection = wire.Connection(wire.TcpEndpoint(*address))
    with monkeypatch.context() as kernel:
        # Now and then, the free port that is picked is the very one that is closed.
        kernel.setattr(socket.socket, "bind", lambda own, _: bind(own, address))
        with pytest.raises(wire.RefusedConnectionError):
            await connection.open()
    await asyncio.sleep(0.01)
    with socket.create_server(address):
        await connection.open()
        assert connection.is_open
        await connection.close()
