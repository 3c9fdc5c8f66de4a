"""Opens the bus that an entry's data names. Entries on one link share one bus."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from typing import Any

from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_PORT, CONF_TYPE
from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey

from ..const import CONF_BAUDRATE, CONF_FRAMING, CONF_UNIT_ID, DOMAIN, Transport
from ..device.habits import Habits
from ..device.modbus import Envelope, RtuEnvelope, TcpEnvelope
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


def _envelope_of(data: Mapping[str, Any]) -> Envelope:
    return TcpEnvelope() if data[CONF_TYPE] == Transport.TCP else RtuEnvelope()


def habits_of(hass: HomeAssistant, data: Mapping[str, Any]) -> Habits:
    """Return what is known of an entry's link, whether or not the entry is loaded."""
    pool = hass.data.setdefault(_POOL, BusPool())
    return pool.habits(endpoint_of(data), _envelope_of(data))


@asynccontextmanager
async def open_unit(
    hass: HomeAssistant, data: Mapping[str, Any], serial_number: int | None = None
) -> AsyncIterator[Unit]:
    """Hold the bus that the data names, sharing it with whoever already does."""
    pool = hass.data.setdefault(_POOL, BusPool())
    bus = await pool.acquire(endpoint_of(data), _envelope_of(data))
    unit = Unit(bus, data[CONF_UNIT_ID], serial_number)
    try:
        yield unit
    finally:
        unit.close()
        await pool.release(bus)
