"""From an entry's data to a unit on a shared bus."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from typing import Any

from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_PORT, CONF_TYPE
from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey

from ..const import CONF_BAUDRATE, CONF_FRAMING, CONF_UNIT_ID, DOMAIN, Transport
from ..device.modbus import RtuFraming, TcpFraming
from ..device.pool import BusPool
from ..device.unit import Unit
from ..device.wire.endpoint import Endpoint, SerialEndpoint, TcpEndpoint

_POOL: HassKey[BusPool] = HassKey(f"{DOMAIN}_buses")


def endpoint_of(data: Mapping[str, Any]) -> Endpoint:
    """Return where an entry's meter is."""
    if data[CONF_TYPE] == Transport.SERIAL:
        return SerialEndpoint(
            data[CONF_DEVICE], data[CONF_BAUDRATE], data[CONF_FRAMING]
        )
    return TcpEndpoint(data[CONF_HOST], data[CONF_PORT])


@asynccontextmanager
async def open_unit(
    hass: HomeAssistant, data: Mapping[str, Any], serial_number: int | None = None
) -> AsyncIterator[Unit]:
    """Hold the bus that the data names, sharing it with whoever already does."""
    pool = hass.data.setdefault(_POOL, BusPool())
    framing = TcpFraming() if data[CONF_TYPE] == Transport.TCP else RtuFraming()
    bus = await pool.acquire(endpoint_of(data), framing)
    unit = Unit(bus, data[CONF_UNIT_ID], serial_number)
    try:
        yield unit
    finally:
        unit.close()
        await pool.release(bus)
