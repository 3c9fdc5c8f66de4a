"""How a setting's plain value is checked, and kept in holding registers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from ipaddress import IPv4Address, IPv4Network
from itertools import takewhile
import re
import struct
from typing import Any, Literal, override

from .clock import decode_clock, encode_clock
from .errors import InvalidInputError
from .floats import decode_float
from .quantities import BY_ADDRESS, QUANTITIES

NO_QUANTITY = 0xFFFF


class Field(ABC):
    """A kind of value. Parsing raises ValueError for anything but what it accepts."""

    registers = 1
    unit = ""

    @property
    @abstractmethod
    def accepts(self) -> str:
        """Return the valid values, in symbols that need no translation."""

    @abstractmethod
    def parse(self, value: object) -> Any:
        """Return a value as decoding would give it."""

    def check(self, name: str, value: object) -> Any:
        """Parse a value, or raise an error that names it and says what is valid."""
        try:
            return self.parse(value)
        except ValueError, OverflowError:
            # Not chained: the cause would repeat the value, which may be a secret.
            raise InvalidInputError(
                "invalid_setting", name=name, accepts=self.accepts
            ) from None

    @abstractmethod
    def decode(self, data: bytes) -> Any:
        """Return the value in the registers."""

    @abstractmethod
    def encode(self, value: Any, current: bytes) -> bytes:
        """Return the bytes to write, keeping the bits that belong to other settings."""

    def is_complete(self, data: bytes) -> bool:
        """Return whether the value ends within the bytes read so far."""
        return len(data) >= 2 * self.registers


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError
    return float(value)


def _whole(value: object, low: int, high: int) -> int:
    if not low <= (number := _number(value)) <= high or not number.is_integer():
        raise ValueError
    return int(number)


@dataclass(frozen=True, kw_only=True)
class _Bits(Field):
    """Some bits of one register."""

    shift: int = 0
    width: int = 16
    byte_order: Literal["big", "little"] = "big"
    unit: str = ""

    def _get(self, data: bytes) -> int:
        word = int.from_bytes(data, self.byte_order)
        return word >> self.shift & (1 << self.width) - 1

    def _put(self, code: int, current: bytes) -> bytes:
        mask = (1 << self.width) - 1 << self.shift
        word = int.from_bytes(current, self.byte_order)
        return (word & ~mask | code << self.shift & mask).to_bytes(2, self.byte_order)


@dataclass(frozen=True)
class Integer(_Bits):
    """A whole number in a range."""

    low: int
    high: int

    @property
    @override
    def accepts(self) -> str:
        return f"{self.low} … {self.high}"

    @override
    def parse(self, value: object) -> int:
        return _whole(value, self.low, self.high)

    @override
    def decode(self, data: bytes) -> int:
        code = self._get(data)
        return code - 0x10000 if self.low < 0 and code & 0x8000 else code

    @override
    def encode(self, value: int, current: bytes) -> bytes:
        return self._put(value, current)


class UtcOffset(Integer):
    """The whole hours that a time zone is ahead of UTC."""


@dataclass(frozen=True)
class Choice(_Bits):
    """One of some names or numbers, by its code."""

    choices: Mapping[int, Any]
    # Where the manual gives only a range, any code up to this one is taken too.
    highest_code: int | None = None

    @property
    def is_flag(self) -> bool:
        """Return whether the choices are true and false."""
        return all(isinstance(choice, bool) for choice in self.choices.values())

    @property
    def names(self) -> list[str]:
        """Return the choices that are words."""
        return [choice for choice in self.choices.values() if isinstance(choice, str)]

    @property
    @override
    def accepts(self) -> str:
        names = [
            str(choice).lower() if isinstance(choice, bool) else str(choice)
            for choice in self.choices.values()
        ]
        codes = [f"0 … {self.highest_code}"] if self.highest_code else []
        return ", ".join(names + codes)

    @override
    def parse(self, value: object) -> Any:
        text = str(value).strip().lower()
        for choice in self.choices.values():
            if text == str(choice).lower():
                return choice
        if self.highest_code is None:
            raise ValueError
        code = _whole(value, 0, self.highest_code)
        return self.choices.get(code, code)

    @override
    def decode(self, data: bytes) -> Any:
        code = self._get(data)
        return self.choices.get(code, code)

    @override
    def encode(self, value: Any, current: bytes) -> bytes:
        codes = {choice: code for code, choice in self.choices.items()}
        return self._put(codes.get(value, value), current)


def choice(shift: int, *choices: Any, unit: str = "") -> Choice:
    """Return a field whose codes count up from zero, in as few bits as hold them."""
    width = (len(choices) - 1).bit_length()
    return Choice(dict(enumerate(choices)), shift=shift, width=width, unit=unit)


def flag(bit: int, *, inverted: bool = False) -> Choice:
    """Return a field that is true when its bit is set, or when it is clear."""
    return choice(bit, inverted, not inverted)


@dataclass(frozen=True)
class Decimal(Field):
    """A float in a range. Holding registers keep the factory's byte order."""

    low: float
    high: float
    unit: str = ""
    registers = 2

    @property
    @override
    def accepts(self) -> str:
        return f"{self.low} … {self.high}"

    @override
    def parse(self, value: object) -> float | None:
        if not self.low <= (number := _number(value)) <= self.high:
            raise ValueError
        return self.decode(self.encode(number, b""))

    @override
    def decode(self, data: bytes) -> float | None:
        return decode_float(data)

    @override
    def encode(self, value: float, current: bytes) -> bytes:
        return struct.pack("<f", value)


class Ratio(Decimal):
    """The ratio of a transformer."""


@dataclass(frozen=True)
class Address(Field):
    """An IPv4 address or mask, last byte first."""

    kind: Literal["host", "mask", "any"] = "any"
    registers = 2

    @property
    @override
    def accepts(self) -> str:
        return f"IPv4 ({'255.255.255.0' if self.kind == 'mask' else '192.168.0.7'})"

    @override
    def parse(self, value: object) -> str:
        address = IPv4Address(str(value).strip())
        if self.kind == "mask" and IPv4Network((0, str(address))).netmask != address:
            raise ValueError
        if self.kind == "host" and (
            address.is_unspecified or address.is_multicast or address.is_reserved
        ):
            raise ValueError
        return str(address)

    @override
    def decode(self, data: bytes) -> str:
        return str(IPv4Address(data[::-1]))

    @override
    def encode(self, value: str, current: bytes) -> bytes:
        return IPv4Address(value).packed[::-1]


@dataclass(frozen=True)
class Text(Field):
    """ASCII that ends at its first NUL, beyond which a secret may lie."""

    registers: int = 1
    is_written_whole: bool = False

    @property
    @override
    def accepts(self) -> str:
        return f"ASCII, ≤ {2 * self.registers - 1}"

    @override
    def parse(self, value: object) -> Any:
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise ValueError
        text = str(value)
        if not (
            text.isascii() and text.isprintable() and len(text) < 2 * self.registers
        ):
            raise ValueError
        return text

    @override
    def decode(self, data: bytes) -> Any:
        # The manual's own example writes A0 for a space.
        text = data.partition(b"\0")[0].replace(b"\xa0", b" ")
        return text.decode("ascii", "replace")

    @override
    def encode(self, value: Any, current: bytes) -> bytes:
        data = str(value).encode("ascii")
        registers = self.registers if self.is_written_whole else len(data) // 2 + 1
        return data.ljust(2 * registers, b"\0")

    @override
    def is_complete(self, data: bytes) -> bool:
        return 0 in data or super().is_complete(data)


class HostName(Text):
    """A server's name or IP address."""


class Port(Text):
    """A TCP port, kept as text."""

    accepts = "1 … 65535"

    @override
    def parse(self, value: object) -> int:
        return _whole(value, 1, 0xFFFF)

    @override
    def decode(self, data: bytes) -> int | None:
        text = super().decode(data)
        return int(text) if text.isdecimal() else None


@dataclass(frozen=True)
class Hex(Field):
    """An identifier or a key, as hexadecimal digits."""

    registers: int = 1

    @property
    @override
    def accepts(self) -> str:
        return f"{4 * self.registers} x 0-9, A-F"

    @override
    def parse(self, value: object) -> str:
        # YAML reads some strings of digits as octal numbers: only text is safe.
        text = value if isinstance(value, str) else ""
        data = bytes.fromhex(re.sub(r"\b0[xX]|[:,{}-]", "", text))
        if len(data) != 2 * self.registers:
            raise ValueError
        return self.decode(data)

    @override
    def decode(self, data: bytes) -> str:
        return data.hex().upper()

    @override
    def encode(self, value: str, current: bytes) -> bytes:
        return bytes.fromhex(value)


class WallTime(Field):
    """A date and a time of day, with no zone."""

    registers = 4
    accepts = "2026-12-25 14:30:00"

    @override
    def parse(self, value: object) -> str:
        time = datetime.fromisoformat(str(value).strip())
        if time.tzinfo or not 2000 <= time.year <= 2099:
            raise ValueError
        return time.isoformat(" ", "seconds")

    @override
    def decode(self, data: bytes) -> str | None:
        time = decode_clock(data)
        return time.isoformat(" ", "seconds") if time else None

    @override
    def encode(self, value: str, current: bytes) -> bytes:
        return encode_clock(datetime.fromisoformat(value))


class QuantityList(Field):
    """What firmware before 6.7 publishes over MQTT."""

    registers = 10
    KEYS = (
        *(key for key, q in QUANTITIES.items() if q.logged_since == 0),
        *("voltage_unbalance", "k_factor_l1", "k_factor_l2", "k_factor_l3"),
        *("pulse_count_1", "pulse_count_2", "pulse_count_3"),
        *("temperature", "analog_input_1", "analog_input_2"),
    )
    accepts = f"1 … {registers} x [{', '.join(KEYS)}]"

    @override
    def parse(self, value: object) -> list[str]:
        if not isinstance(value, list) or not 1 <= len(value) <= self.registers:
            raise ValueError
        if any(key not in self.KEYS for key in value):
            raise ValueError
        return list(value)

    @override
    def decode(self, data: bytes) -> list[str]:
        codes = takewhile(BY_ADDRESS.__contains__, struct.unpack(">10H", data))
        return [BY_ADDRESS[code].key for code in codes]

    @override
    def encode(self, value: list[str], current: bytes) -> bytes:
        codes = [QUANTITIES[key].address for key in value]
        return struct.pack(">10H", *codes, *[NO_QUANTITY] * (10 - len(codes)))
