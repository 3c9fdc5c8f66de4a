"""How the meter turns numbers and times into bytes."""

from collections.abc import Iterable
from datetime import datetime
import struct

FACTORY_FLOAT_ORDER = 0x3210


def to_bcd(number: int) -> int:
    """Return 0x42 for 42."""
    return number // 10 << 4 | number % 10


def from_bcd(byte: int) -> int:
    """Return 42 for 0x42, and raise ValueError for what is not BCD."""
    return int(f"{byte:x}")


def swap_bytes(word: int) -> int:
    """Exchange the two bytes of a word."""
    return (word & 0xFF) << 8 | word >> 8


def to_words(data: bytes) -> tuple[int, ...]:
    """Cut bytes into registers."""
    return struct.unpack(f">{len(data) // 2}H", data)


def from_words(words: Iterable[int]) -> bytes:
    """Join registers into bytes."""
    return b"".join(word.to_bytes(2) for word in words)


def encode_float(value: float, order: int = FACTORY_FLOAT_ORDER) -> bytes:
    """Send the bytes EXP (0), F0, F1 and F2 (3) as the nibbles of `order` list them."""
    parts = struct.pack(">f", value)
    return bytes(parts[order >> shift & 3] for shift in (12, 8, 4, 0))


def decode_float(data: bytes) -> float:
    """Read a float in the factory order."""
    value: float = struct.unpack("<f", data)[0]
    return value


def record_size(quantities: int) -> int:
    """Return the bytes of a stored record: time, values, checksum and padding."""
    return 5 + 3 * quantities + 1 + quantities % 2


def encode_record(
    time: datetime, values: Iterable[float], *, bad_checksum: bool = False
) -> bytes:
    """Return a record as the mass memory holds it."""
    hour, day = to_bcd(time.hour), to_bcd(time.day)
    record = bytearray(
        (
            to_bcd(time.second),
            hour >> 5 << 7 | to_bcd(time.minute),
            day >> 3 << 5 | hour & 0x1F,
            to_bcd(time.month) << 3 | day & 0x07,
            to_bcd(time.year % 100),
        )
    )
    for value in values:
        record += struct.pack("<f", value)[1:]
    record.append(sum(record) + bad_checksum & 0xFF)
    if len(record) % 2:
        record.append(0xFF)
    return bytes(record)
