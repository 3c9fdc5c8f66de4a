"""The forms that say where a meter is, one for each transport."""

from collections.abc import Mapping
from typing import Any

from homeassistant.components.usb import get_serial_by_id
from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_PORT, CONF_TYPE
from homeassistant.core import HomeAssistant
from homeassistant.helpers.selector import SerialPortSelector
import voluptuous as vol

from ..const import (
    CONF_BAUDRATE,
    CONF_FRAMING,
    CONF_UNIT_ID,
    FACTORY_BAUDRATE,
    FACTORY_FRAMING,
    FACTORY_TCP_UNIT_ID,
    FACTORY_UNIT_ID,
    MODBUS_PORT,
    Transport,
)
from ..device.fields import Field, Integer
from ..device.settings_table import SETTINGS
from ..device.wire.endpoint import TcpEndpoint
from ..typed_input.text import with_plain_address
from ..typed_input.values import parse_value
from .form_fields import field_for

_FIELDS: dict[str, Field] = {
    CONF_BAUDRATE: SETTINGS["serial"]["baudrate"].field,
    CONF_FRAMING: SETTINGS["serial"]["framing"].field,
    CONF_PORT: Integer(1, 0xFFFF),
    CONF_UNIT_ID: Integer(1, 255),
}


def _schema(name: str, selector: object, **defaults: object) -> vol.Schema:
    fields = {
        vol.Required(key, default=default): field_for(_FIELDS[key])
        for key, default in defaults.items()
    }
    return vol.Schema({vol.Required(name): selector, **fields})


CONNECTION_SCHEMAS = {
    Transport.SERIAL: _schema(
        CONF_DEVICE,
        SerialPortSelector(),
        baudrate=str(FACTORY_BAUDRATE),
        framing=FACTORY_FRAMING,
        unit_id=FACTORY_UNIT_ID,
    ),
    Transport.TCP: _schema(
        CONF_HOST, str, port=MODBUS_PORT, unit_id=FACTORY_TCP_UNIT_ID
    ),
    Transport.RTU_OVER_TCP: _schema(
        CONF_HOST, str, port=vol.UNDEFINED, unit_id=FACTORY_UNIT_ID
    ),
}


async def parse_connection(
    hass: HomeAssistant, typed: Mapping[str, Any]
) -> dict[str, Any]:
    """Return an entry's data for what was typed into one of the forms."""
    data = {
        name: parse_value(hass, name, _FIELDS[name], value)
        if name in _FIELDS
        else value
        for name, value in typed.items()
    }
    if data[CONF_TYPE] == Transport.SERIAL:
        path = data[CONF_DEVICE].strip()
        data[CONF_DEVICE] = await hass.async_add_executor_job(get_serial_by_id, path)
    else:
        host = with_plain_address(data[CONF_HOST])
        endpoint = TcpEndpoint.parse(host, data[CONF_PORT])
        data |= {CONF_HOST: endpoint.host, CONF_PORT: endpoint.port}
    return data


def describe_connection(data: Mapping[str, Any]) -> str:
    """Return a line's speed and framing, or else the host and the port."""
    if data[CONF_TYPE] == Transport.SERIAL:
        return f"{data[CONF_BAUDRATE]} bit/s, {data[CONF_FRAMING]}"
    return str(TcpEndpoint(data[CONF_HOST], data[CONF_PORT]))
