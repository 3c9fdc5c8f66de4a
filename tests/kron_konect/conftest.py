"""Fixtures for the Konect's tests."""

from contextlib import AsyncExitStack
from zoneinfo import ZoneInfo

import pytest

from power_lab.simulators import KonectMeter, ModbusTcp, PtyServer, RtuBus, TcpServer

from .rig import Rig

ZONE = "America/Sao_Paulo"


@pytest.fixture
def transport():
    return "serial"


@pytest.fixture
async def build(hass, enable_custom_integrations, transport):
    """Return a function that serves a new meter."""
    await hass.config.async_set_time_zone(ZONE)

    async def serve(*, line_speed=False, **options):
        meter = KonectMeter(**{"moving": False, "zone": ZoneInfo(ZONE), **options})
        bus = None if transport == "tcp" else RtuBus(meter)
        kind = PtyServer if transport == "serial" else TcpServer
        gateway = {"line": meter.line} if transport == "rtu_over_tcp" else {}
        server = await servers.enter_async_context(
            kind(bus or ModbusTcp(meter), line_speed=line_speed, **gateway)
        )
        return Rig(hass, transport, meter, server, bus)

    async with AsyncExitStack() as servers:
        yield serve
        for entry in hass.config_entries.async_entries():
            await hass.config_entries.async_unload(entry.entry_id)


@pytest.fixture
async def bare(build):
    """A meter that Home Assistant does not know yet."""
    return await build()


@pytest.fixture
async def rig(bare):
    """A meter that has been added."""
    return await bare.add()
