"""Every input register of the meter, one row each.

Polling, sensors, record decoding, CSV headers and statistics all derive from this
table. Addresses are as on the wire: the manual's 30.003 is 2.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, StrEnum
from functools import cached_property
from typing import Any

from . import encodings
from .encodings import Encoding

FIRMWARE_6_7 = 0x67


@dataclass(frozen=True)
class _Measure:
    # Keeps apart the members that are alike in all else.
    title: str
    unit: str | None = None
    digits: int | None = None
    # A count that only grows, until it is reset.
    is_total: bool = False
    scale: float = 1


class Measure(_Measure, Enum):
    """What a quantity measures, in which unit, and how many decimals mean something."""

    VOLTAGE = "voltage", "V", 1
    CURRENT = "current", "A", 2
    FREQUENCY = "frequency", "Hz", 2
    ACTIVE_POWER = "active power", "W", 0
    REACTIVE_POWER = "reactive power", "var", 0
    APPARENT_POWER = "apparent power", "VA", 0
    POWER_FACTOR = "power factor", None, 2
    PERCENTAGE = "percentage", "%", 1
    DISTORTION = "distortion", "%", 1, False, 0.1
    NUMBER = "number", None, 2
    COUNT = "count", None, 0
    COUNTER = "counter", None, 0, True
    PULSE_WIDTH = "pulse width", "s", 1, False, 0.1
    HOURS = "hours", "h", 2, True
    DAYS = "days", "d", 0
    ACTIVE_ENERGY = "active energy", "kWh", 2, True
    REACTIVE_ENERGY = "reactive energy", "kvarh", 2, True
    ENERGY_AMOUNT = "energy amount", "kWh", 2
    ACTIVE_DEMAND = "active demand", "kW", 2
    APPARENT_DEMAND = "apparent demand", "kVA", 2
    TEMPERATURE = "temperature", "°C", 1
    DATE = ("date",)
    TEXT = ("text",)
    STATE = ("state",)
    FAULTS = ("faults",)


class Hardware(StrEnum):
    """A part that only some meters have."""

    ETHERNET = "ethernet"
    WIFI = "wifi"
    BLUETOOTH = "bluetooth"
    SOLAR = "solar"
    SENSORS = "sensors"


@dataclass(frozen=True)
class Quantity:
    """One value that the meter holds."""

    # With {} where the phase or channel goes, if there is one.
    pattern: str
    address: int
    measure: Measure
    encoding: Encoding = encodings.FLOAT
    channel: str = ""
    since: int = 0
    # The first firmware that can log it, or None if none can.
    logged_since: int | None = None
    hardware: Hardware | None = None
    is_slow: bool = False

    @cached_property
    def key(self) -> str:
        """Return the name used in unique ids, CSV headers and statistic ids."""
        return self.pattern.format(self.channel)

    @property
    def end(self) -> int:
        """Return the address after its last register."""
        return self.address + self.encoding.registers

    def can_be_logged(self, firmware: int) -> bool:
        """Return whether a firmware can write it to the mass memory."""
        return self.logged_since is not None and firmware >= self.logged_since

    def adjust(self, value: float) -> float:
        """Turn a number as the meter gives it into one in the measure's unit."""
        if self.measure.scale != 1:
            return round(value * self.measure.scale, 9)
        # Some meters count exported energy downwards.
        return abs(value) if self.measure.is_total else value


def _each(
    pattern: str, address: int, measure: Measure, channels: str, **traits: Any
) -> Iterator[Quantity]:
    """Yield one quantity for each channel, at consecutive addresses."""
    for channel in channels.split():
        quantity = Quantity(pattern, address, measure, channel=channel, **traits)
        address = quantity.end
        yield quantity


def _total_and_phases(name: str, address: int, measure: Measure) -> Iterator[Quantity]:
    yield Quantity(name, address, measure, logged_since=0)
    yield from _each(name + "_{}", address + 2, measure, _PHASES, logged_since=0)


def _extremes(
    quantities: tuple[Quantity, ...], minima: int, maxima: int
) -> Iterator[Quantity]:
    """Yield the minimum and the maximum of each quantity, at the given distances."""
    for suffix, distance in (("_min", minima), ("_max", maxima)):
        for quantity in quantities:
            yield replace(
                quantity,
                pattern=quantity.pattern + suffix,
                address=quantity.address + distance,
                logged_since=None,
                is_slow=True,
            )


_PHASES = "l1 l2 l3"
_M = Measure
_E = encodings
_LOGGED: dict[str, Any] = {"logged_since": 0}
_LOGGED_FROM_6_7: dict[str, Any] = {"logged_since": FIRMWARE_6_7}
_FROM_6_7: dict[str, Any] = {"since": FIRMWARE_6_7, **_LOGGED_FROM_6_7}
_THD: dict[str, Any] = {"encoding": _E.SIGNED, **_LOGGED}
_FLAG: dict[str, Any] = {"encoding": _E.FLAG, **_LOGGED_FROM_6_7}
_WIDTH: dict[str, Any] = {"encoding": _E.SWAPPED, **_FROM_6_7}
_SENSORS: dict[str, Any] = {"hardware": Hardware.SENSORS}
_ETHERNET: dict[str, Any] = {"hardware": Hardware.ETHERNET, "is_slow": True}
_SOLAR: dict[str, Any] = {"hardware": Hardware.SOLAR, "is_slow": True}
_WIFI: dict[str, Any] = {
    "hardware": Hardware.WIFI,
    "since": FIRMWARE_6_7,
    "is_slow": True,
}

# fmt: off
_INSTANTANEOUS = (
    Quantity("voltage", 2, _M.VOLTAGE, **_LOGGED),
    *_each("voltage_{}", 4, _M.VOLTAGE, "l1_l2 l2_l3 l3_l1 l1 l2 l3", **_LOGGED),
    Quantity("current", 16, _M.CURRENT, **_LOGGED),
    Quantity("current_neutral", 18, _M.CURRENT, **_LOGGED),
    *_each("current_{}", 20, _M.CURRENT, _PHASES, **_LOGGED),
    *_each("frequency_{}", 26, _M.FREQUENCY, _PHASES, **_LOGGED),
    Quantity("frequency_iec", 32, _M.FREQUENCY, **_LOGGED),
    *_total_and_phases("active_power", 34, _M.ACTIVE_POWER),
    *_total_and_phases("reactive_power", 42, _M.REACTIVE_POWER),
    *_total_and_phases("apparent_power", 50, _M.APPARENT_POWER),
    *_total_and_phases("power_factor", 58, _M.POWER_FACTOR),
    *_total_and_phases("displacement_power_factor", 66, _M.POWER_FACTOR),
    Quantity("voltage_unbalance", 74, _M.PERCENTAGE, **_LOGGED_FROM_6_7),
    *_each("k_factor_{}", 76, _M.NUMBER, _PHASES, **_LOGGED_FROM_6_7),
)
_DISTORTIONS = (
    *_each("thd_voltage_{}", 3000, _M.DISTORTION, _PHASES, **_THD),
    *_each("thd_current_{}", 3003, _M.DISTORTION, _PHASES, **_THD),
    *_each("thd_group_voltage_{}", 3006, _M.DISTORTION, _PHASES, **_THD),
    *_each("thd_group_current_{}", 3009, _M.DISTORTION, _PHASES, **_THD),
)
_ALL = (
    *_INSTANTANEOUS,
    *_each("pulse_count_{}", 94, _M.COUNTER, "1 2 3", **_LOGGED_FROM_6_7),
    *_each("input_{}", 110, _M.STATE, "1 2 3", **_FLAG),
    *_each("output_{}", 113, _M.STATE, "1 2", **_FLAG),
    *_each("pulse_width_{}", 130, _M.PULSE_WIDTH, "1 2 3", **_WIDTH),
    Quantity("load_status", 150, _M.STATE, _E.FLAG, **_FROM_6_7),
    Quantity("hour_meter", 160, _M.HOURS, is_slow=True, **_FROM_6_7),
    Quantity("active_energy_import", 200, _M.ACTIVE_ENERGY, **_LOGGED),
    Quantity("reactive_energy_import", 202, _M.REACTIVE_ENERGY, **_LOGGED),
    Quantity("active_energy_export", 204, _M.ACTIVE_ENERGY, **_LOGGED),
    Quantity("reactive_energy_export", 206, _M.REACTIVE_ENERGY, **_LOGGED),
    Quantity("active_demand_max", 208, _M.ACTIVE_DEMAND, **_LOGGED),
    Quantity("active_demand", 210, _M.ACTIVE_DEMAND, **_LOGGED),
    Quantity("apparent_demand_max", 212, _M.APPARENT_DEMAND, **_LOGGED),
    Quantity("apparent_demand", 214, _M.APPARENT_DEMAND, **_LOGGED),
    *_extremes(_INSTANTANEOUS, 1000, 2000),
    *_DISTORTIONS,
    *_extremes(_DISTORTIONS, 200, 400),
    Quantity("tcp_connections", 3500, _M.COUNT, _E.UNSIGNED, **_ETHERNET),
    Quantity("tcp_connections_max", 3501, _M.COUNT, _E.UNSIGNED, **_ETHERNET),
    Quantity("http_connections", 3502, _M.COUNT, _E.UNSIGNED, **_ETHERNET),
    Quantity("modbus_tcp_connections", 3503, _M.COUNT, _E.UNSIGNED, **_ETHERNET),
    Quantity("problem", 3900, _M.FAULTS, _E.METER_FAULTS, is_slow=True),
    Quantity("wifi_problem", 3902, _M.FAULTS, _E.WIFI_FAULTS, **_WIFI),
    Quantity("temperature", 9000, _M.TEMPERATURE, is_slow=True, **_SENSORS),
    Quantity("temperature_adc", 9002, _M.COUNT, is_slow=True, **_SENSORS),
    Quantity("analog_input_{}", 9020, _M.NUMBER, channel="1", **_SENSORS),
    Quantity("analog_input_{}_adc", 9022, _M.COUNT, channel="1", **_SENSORS),
    Quantity("analog_input_{}", 9024, _M.NUMBER, channel="2", **_SENSORS),
    Quantity("analog_input_{}_adc", 9026, _M.COUNT, channel="2", **_SENSORS),
    Quantity("wifi_firmware", 9510, _M.TEXT, _E.VERSION, **_WIFI),
    Quantity("solar_energy_import", 9600, _M.ACTIVE_ENERGY, **_SOLAR),
    Quantity("solar_energy_export", 9602, _M.ACTIVE_ENERGY, **_SOLAR),
    Quantity("solar_energy_remaining", 9604, _M.ENERGY_AMOUNT, **_SOLAR),
    Quantity("solar_energy_daily_average", 9606, _M.ENERGY_AMOUNT, **_SOLAR),
    Quantity("solar_energy_cycle_average", 9608, _M.ENERGY_AMOUNT, **_SOLAR),
    *_each("solar_energy_cycle_{}", 9610, _M.ENERGY_AMOUNT, "1 2 3", **_SOLAR),
    Quantity("solar_date", 9700, _M.DATE, _E.DATE, **_SOLAR),
    Quantity("solar_days_elapsed", 9702, _M.DAYS, _E.FIRST_BCD, **_SOLAR),
    Quantity("solar_days_remaining", 9702, _M.DAYS, _E.SECOND_BCD, **_SOLAR),
    Quantity("solar_load", 9710, _M.STATE, _E.FLAG, **_SOLAR),
    Quantity("solar_cutoffs", 9720, _M.COUNTER, _E.UNSIGNED, **_SOLAR),
)
# Forty floats for each of the three voltages and the three currents.
HARMONIC_REGISTERS = range(4000, 4480)
# These go into the device registry, and make no entity.
MAC_ADDRESSES = (
    Quantity("ethernet_mac", 9500, _M.TEXT, _E.MAC, **_ETHERNET),
    Quantity("wifi_mac", 9503, _M.TEXT, _E.MAC, **_WIFI),
    Quantity("bluetooth_mac", 9506, _M.TEXT, _E.MAC, hardware=Hardware.BLUETOOTH),
)
# fmt: on

QUANTITIES = {quantity.key: quantity for quantity in _ALL}
TOTALS = tuple(quantity.key for quantity in _ALL if quantity.measure.is_total)
# The logger names a quantity by its address.
BY_ADDRESS = {quantity.address: quantity for quantity in _ALL}
