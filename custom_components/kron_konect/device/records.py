"""One stored record: five bytes of time, three for each value, and a checksum."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import lru_cache
import math
import struct

from .encodings import from_bcd

# The most minutes between two records.
LONGEST_INTERVAL = 540
_TIME_SIZE = 5
_VALUE_SIZE = 3
# A stored value is a 32-bit float without its last byte.
_SIGNIFICANT_BITS = 16
_FLOAT = struct.Struct("<f")


def record_size(quantities: int) -> int:
    """Return the bytes in a record, padded to whole registers."""
    size = _TIME_SIZE + _VALUE_SIZE * quantities + 1
    return size + size % 2


def is_erased(record: bytes) -> bool:
    """Return whether a block of flash holds nothing."""
    return not record.strip(b"\xff")


def has_good_checksum(record: bytes) -> bool:
    """Return whether the checksum is the sum of the time's and the values' bytes."""
    end = _checksum_offset(record)
    return sum(record[:end]) & 0xFF == record[end]


def record_time(record: bytes) -> datetime | None:
    """Return the meter's wall time, or None if the stamp is impossible."""
    second, minute, hour, day, year = record[:_TIME_SIZE]
    try:
        return datetime(  # noqa: DTZ001
            2000 + from_bcd(year),
            from_bcd(day >> 3),
            from_bcd(hour >> 5 << 3 | day & 0x07),
            from_bcd(minute >> 7 << 5 | hour & 0x1F),
            from_bcd(minute & 0x7F),
            from_bcd(second & 0x7F),
        )
    except ValueError:
        return None


def record_stamp(record: bytes) -> int | None:
    """Return the wall time as seconds since 1970, or None if it is impossible."""
    midnight, seconds = _midnight(record[2:5]), _time_of_day(record[:3])
    return None if midnight is None or seconds is None else midnight + seconds


# The third byte holds the hour and a part of the day, so both halves need it.
@lru_cache(maxsize=1024)
def _midnight(last_bytes: bytes) -> int | None:
    if (time := record_time(b"\0\0" + last_bytes)) is None:
        return None
    return int(time.replace(hour=0, tzinfo=UTC).timestamp())


@lru_cache(maxsize=8192)
def _time_of_day(first_bytes: bytes) -> int | None:
    # With 1 January 2000 in the place of the date.
    hour = first_bytes[2] & 0x1F
    if (time := record_time(first_bytes[:2] + bytes((hour, 0x09, 0)))) is None:
        return None
    return 3600 * time.hour + 60 * time.minute + time.second


def record_column(records: Sequence[bytes], index: int) -> tuple[float, ...]:
    """Return one value of each of many records of one size. It may be no number."""
    if not records:
        return ()
    data, floats = b"".join(records), bytearray(_FLOAT.size * len(records))
    start = _TIME_SIZE + _VALUE_SIZE * index
    for byte in range(_VALUE_SIZE):
        floats[1 + byte :: _FLOAT.size] = data[start + byte :: len(records[0])]
    return struct.unpack(f"<{len(records)}f", floats)


def record_values(record: bytes) -> list[float | None]:
    """Return the values as the meter stored them; None for what is no number."""
    values = (
        _FLOAT.unpack(b"\0" + record[start : start + _VALUE_SIZE])[0]
        for start in range(_TIME_SIZE, _checksum_offset(record), _VALUE_SIZE)
    )
    return [value if math.isfinite(value) else None for value in values]


def resolution(value: float) -> float:
    """Return the step between a stored value and the next that 24 bits can hold."""
    return math.ldexp(1, math.frexp(value)[1] - _SIGNIFICANT_BITS)


def _checksum_offset(record: bytes) -> int:
    return _TIME_SIZE + (len(record) - _TIME_SIZE - 1) // _VALUE_SIZE * _VALUE_SIZE
