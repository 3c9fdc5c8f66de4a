"""Every setting of the meter but the logger's, one row each.

Addresses are as on the wire: the manual's 40.001 is 0.
"""

from dataclasses import dataclass
from itertools import permutations

from .clock import CLOCK_ADDRESS, CONFIGURATION_ADDRESS
from .fields import (
    Address,
    Choice,
    Decimal,
    Field,
    Hex,
    HostName,
    Integer,
    Port,
    QuantityList,
    Ratio,
    Text,
    UtcOffset,
    WallTime,
    choice,
    flag,
)
from .floats import FLOAT_ORDER_ADDRESS
from .quantities import FIRMWARE_6_7

BAUDRATES = (9600, 19200, 38400, 57600)
FRAMINGS = ("8N1", "8N2", "8E1", "8O1")
_CONNECTION_TYPES = {
    0: "star",
    1: "two_phase",
    2: "single_phase",
    3: "balanced_star",
    48: "delta",
}
_FLOAT_ORDERS = {
    int("".join(map(str, order)), 16): "_".join(
        ("exp", "f0", "f1", "f2")[byte] for byte in order
    )
    for order in permutations((3, 2, 1, 0))
}
_BROKERS = ("standard", "ibm", "azure", "losant")
_SPEED = Choice(dict(enumerate(BAUDRATES)), width=3, unit="bit/s")
_FLAGS = CONFIGURATION_ADDRESS
_MODULES = 19
_LORA = 3645
_NEW = range(FIRMWARE_6_7, 0x100)
_OLD = range(FIRMWARE_6_7)


@dataclass(frozen=True)
class Setting:
    """Where a setting is kept, and when a change takes effect."""

    address: int
    field: Field
    firmwares: range = range(0x100)
    needs_restart: bool = True
    is_secret: bool = False
    is_read_only: bool = False


def _at_once(address: int, field: Field, firmwares: range = range(0x100)) -> Setting:
    return Setting(address, field, firmwares, needs_restart=False)


def _network(
    address: int, dhcp_bit: int, dns_bit: int, firmwares: range = range(0x100)
) -> dict[str, Setting]:
    return {
        "dhcp": Setting(_FLAGS, flag(dhcp_bit), firmwares),
        "ip_address": Setting(address, Address("host"), firmwares),
        "subnet_mask": Setting(address + 2, Address("mask"), firmwares),
        "gateway": Setting(address + 4, Address(), firmwares),
        "dns_enabled": Setting(_FLAGS, flag(dns_bit), firmwares),
        "dns_server": Setting(address + 6, Address(), firmwares),
    }


# fmt: off
SETTINGS: dict[str, dict[str, Setting]] = {
    "measurement": {
        "voltage_ratio": _at_once(0, Ratio(0.01, 9999.99)),
        "current_ratio": _at_once(2, Ratio(0.01, 9999.99)),
        "watt_hours_per_pulse": _at_once(4, Integer(0, 0xFFFF, unit="Wh")),
        "connection_type": _at_once(5, Choice(_CONNECTION_TYPES, 80, shift=8, width=8)),
        "demand_interval": _at_once(5, Integer(0, 60, width=8, unit="min")),
        "current_direction": Setting(_FLAGS, choice(15, "normal", "reversed")),
        "frequency": Setting(_FLAGS, choice(9, 50, 60, unit="Hz")),
        "thd_grouping": Setting(_FLAGS, choice(8, "subgroup", "group")),
        "hour_meter_threshold": _at_once(160, Decimal(0.01, 9999.99, "A"), _NEW),
        "float_order": _at_once(FLOAT_ORDER_ADDRESS, Choice(_FLOAT_ORDERS)),
    },
    "serial": {
        "baudrate": Setting(_FLAGS, _SPEED),
        "framing": Setting(_FLAGS, choice(3, *FRAMINGS)),
    },
    "ethernet": _network(3100, dhcp_bit=11, dns_bit=14),
    "wifi": {
        "enabled": Setting(_MODULES, flag(8, inverted=True), _NEW),
        "ssid": Setting(3120, Text(15), _NEW),
        "password": Setting(3160, Text(15), _NEW, is_secret=True),
        **_network(3110, dhcp_bit=5, dns_bit=6, firmwares=_NEW),
    },
    "bluetooth": {
        "enabled": Setting(_MODULES, flag(9, inverted=True), _NEW),
        "name": Setting(3000, Text(8, is_written_whole=True)),
        "password": Setting(3010, Text(8, is_written_whole=True), is_secret=True),
    },
    "time": {
        "clock": _at_once(CLOCK_ADDRESS, WallTime()),
        "sntp_enabled": Setting(_FLAGS, flag(12)),
        "utc_offset": Setting(3200, UtcOffset(-12, 12, byte_order="little", unit="h")),
        "sync_interval": Setting(
            3201, Integer(0, 0xFFFF, byte_order="little", unit="min")
        ),
        "server": Setting(3204, HostName(16)),
    },
    "mqtt": {
        "enabled": Setting(_FLAGS, flag(13)),
        "reconnect_each_time": Setting(_FLAGS, flag(7)),
        "broker_type": Setting(_MODULES, choice(11, *_BROKERS), _NEW),
        "tls": Setting(_MODULES, flag(10, inverted=True), _NEW),
        "broker": Setting(3460, HostName(35)),
        "port": Setting(3495, Port(3)),
        "username": Setting(3498, Text(19)),
        "token": Setting(3517, Text(35), is_secret=True),
        "name": Setting(3552, Text(13)),
        "topic": Setting(3565, Text(30)),
        "interval": Setting(3420, Integer(1, 0xFFFF, unit="min"), _OLD),
        "quantities": Setting(3421, QuantityList(), _OLD),
    },
    "lora": {
        "device_eui": Setting(3611, Hex(4), is_read_only=True),
        "application_eui": Setting(3615, Hex(4)),
        "application_key": Setting(3619, Hex(8), is_secret=True),
        "network_session_key": Setting(3627, Hex(8), is_secret=True),
        "application_session_key": Setting(3635, Hex(8), is_secret=True),
        "device_address": Setting(3643, Hex(2)),
        "receive_delay": Setting(_LORA, choice(11, 1, 5, unit="s")),
        "attempts": Setting(_LORA, choice(8, 1, 2, 3, 4, 5, 6, 7, 8)),
        "data_rate": Setting(_LORA, Integer(0, 5, shift=5, width=3)),
        "device_class": Setting(_LORA, choice(4, "a", "c")),
        "confirmed": Setting(_LORA, flag(3)),
        "activation": Setting(_LORA, choice(2, "abp", "otaa")),
        "adaptive_data_rate": Setting(_LORA, flag(1)),
        "public_network": Setting(_LORA, flag(0)),
    },
    "solar": {
        "mode": _at_once(3300, choice(8, "automatic", "manual")),
        "cycle_start_day": _at_once(3300, Integer(1, 31, width=8)),
        "hysteresis": _at_once(3301, Integer(0, 10, shift=8, width=8, unit="%")),
        "cutoff_time": _at_once(3301, Integer(0, 240, width=8, unit="s")),
        "power_limit": _at_once(3302, Decimal(0, 9_999_999, "kW")),
        "energy_limit": _at_once(3304, Decimal(0, 9_999_999, "kWh")),
    },
}
# fmt: on

# The one bit of the logger's that shares a register with the others.
LOGGING_MODE = Setting(_FLAGS, choice(10, "circular", "linear"))
