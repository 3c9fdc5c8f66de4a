"""How the bytes of an input register become a value."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from .floats import decode_float

type Value = float | bool | str | date | tuple[str, ...] | None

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
