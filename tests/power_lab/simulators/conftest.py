"""Fixtures that serve a simulator and connect to it."""

from contextlib import AsyncExitStack

import pytest

from power_lab.simulators import PtyServer, RtuBus, TcpServer

from .client import Master, Wire


@pytest.fixture
async def cleanup():
    async with AsyncExitStack() as stack:
        yield stack


@pytest.fixture
def open_wire(cleanup):
    def open_wire(server, **line):
        wire = Wire(server, **line)
        cleanup.callback(wire.close)
        return wire

    return open_wire


@pytest.fixture(params=[PtyServer, TcpServer])
def either_server(request):
    return request.param


@pytest.fixture
def connect(cleanup, open_wire):
    async def connect(endpoint, server_type=PtyServer, **options):
        server = await cleanup.enter_async_context(server_type(endpoint, **options))
        return open_wire(server, stop_bits=2 if isinstance(endpoint, RtuBus) else 1)

    return connect


@pytest.fixture
def master_of(connect):
    async def master_of(meter, server_type=TcpServer):
        return Master(await connect(RtuBus(meter), server_type), meter.unit_id)

    return master_of
