"""How the bytes of an input register become a value."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cache
import math
from operator import itemgetter
import struct

type Value = float | bool | str | date | tuple[str, ...] | None

# Each nibble names a byte on the wire: 0 is the exponent's, 3 the least significant.
FACTORY_ORDER = 0x3210

# The bits of the two error words.
_METER_FAULTS = {
    0x0001: "phase_fault",
    0x0002: "math_error",
    0x0008: "over_range",
    0x0010: "bad_restart",
    0x0040: "clock_battery",
    0x0080: "memory_fault",
    0x0100: "synchronizing",
    0x0200: "frequency_out_of_range",
    0x0800: "firmware_protection",
    0x2000: "wireless_module",
    0x4000: "ethernet_module",
}
_WIFI_FAULTS = {
    0x01: "access_point_timeout",
    0x02: "wrong_password",
    0x04: "access_point_not_found",
    0x08: "connection_failed",
    0x10: "broker_refused_login",
    0x20: "publishing_failed",
    0x40: "no_internet",
    0x80: "unknown_error",
}


@dataclass(frozen=True)
class Encoding:
    """A number of registers, and what their bytes mean."""

    registers: int
    decode: Callable[[bytes], Value]


def nibbles(order: int) -> list[int]:
    """Return the four digits of a float order."""
    return [order >> shift & 0xF for shift in (12, 8, 4, 0)]


@cache
def _byte_picker(order: int) -> Callable[[bytes], tuple[int, ...]]:
    return itemgetter(*map(nibbles(order).index, (3, 2, 1, 0)))


def to_factory_order(data: bytes, order: int) -> bytes:
    """Return a float's four bytes as the factory's order would have them."""
    return data if order == FACTORY_ORDER else bytes(_byte_picker(order)(data))


def decode_float(data: bytes, order: int = FACTORY_ORDER) -> float | None:
    """Return the value to the seven digits it holds, or None if it is no number."""
    (value,) = struct.unpack("<f", to_factory_order(data, order))
    return float(f"{value:.7g}") + 0.0 if math.isfinite(value) else None


def from_bcd(byte: int) -> int:
    """Return a byte's two decimal digits; raise ValueError if they are not."""
    return int(f"{byte:x}")


def _bcd_or_none(byte: int) -> int | None:
    try:
        return from_bcd(byte)
    except ValueError:
        return None


def _date(data: bytes) -> date | None:
    try:
        day, month, year, century = map(from_bcd, data)
        # The manual does not say which byte holds the century.
        if century not in (0, 20):
            year = century
        return date(2000 + year, month, day)
    except ValueError:
        return None


def _faults(names: dict[int, str]) -> Encoding:
    def decode(data: bytes) -> tuple[str, ...]:
        word = int.from_bytes(data)
        return tuple(
            names.get(1 << bit, f"bit_{bit}") for bit in range(16) if word >> bit & 1
        )

    return Encoding(1, decode)


FLOAT = Encoding(2, decode_float)
SIGNED = Encoding(1, lambda data: int.from_bytes(data, signed=True))
UNSIGNED = Encoding(1, int.from_bytes)
SWAPPED = Encoding(1, lambda data: int.from_bytes(data, "little"))
FLAG = Encoding(1, lambda data: bool(data[0] & 1))
FIRST_BCD = Encoding(1, lambda data: _bcd_or_none(data[0]))
SECOND_BCD = Encoding(1, lambda data: _bcd_or_none(data[1]))
DATE = Encoding(2, _date)
VERSION = Encoding(2, lambda data: ".".join(map(str, data)))
MAC = Encoding(3, lambda data: data.hex(":") if set(data) - {0, 0xFF} else None)
METER_FAULTS = _faults(_METER_FAULTS)
WIFI_FAULTS = _faults(_WIFI_FAULTS)
