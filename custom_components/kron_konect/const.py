"""The keys of an entry's data and options, and their defaults."""

from enum import StrEnum

DOMAIN = "kron_konect"

CONF_BAUDRATE = "baudrate"
CONF_ENERGY_PRICE = "energy_price"
CONF_FRAMING = "framing"
CONF_NOMINAL_VOLTAGE = "nominal_voltage"
CONF_SYNC_HISTORY = "sync_history"
CONF_UNIT_ID = "unit_id"

DEFAULT_SCAN_INTERVAL = 10
FACTORY_BAUDRATE = 9600
FACTORY_FRAMING = "8N2"
FACTORY_UNIT_ID = 254
FACTORY_TCP_UNIT_ID = 255
MODBUS_PORT = 502


class Transport(StrEnum):
    """How an entry reaches its meter."""

    SERIAL = "serial"
    TCP = "tcp"
    RTU_OVER_TCP = "rtu_over_tcp"
