"""One stored record: five bytes of time, three for each value, and a checksum."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import lru_cache
import math
import struct
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .encodings import from_bcd

# The most minutes between two records.
LONGEST_INTERVAL = 540
_MOST_QUANTITIES = 20
_TIME_SIZE = 5
_VALUE_SIZE = 3
# A stored value is a 32-bit float without its last byte.
_SIGNIFICANT_BITS = 16
_FLOAT = struct.Struct("<f")
# Minutes or seconds, by their two decimal digits.
_SIXTY = {int(str(number), 16): number for number in range(60)}
_SIXTY_BY_BYTE = np.array([_SIXTY.get(byte & 0x7F, np.nan) for byte in range(256)])

type Floats = NDArray[np.float64]


def logs_at(interval: int) -> bool:
    """Return whether the logger runs when it is set to so many minutes."""
    return 0 < interval <= LONGEST_INTERVAL


def record_size(quantities: int) -> int:
    """Return the bytes in a record, padded to whole registers."""
    size = _TIME_SIZE + _VALUE_SIZE * quantities + 1
    return size + size % 2


def is_erased(record: bytes) -> bool:
    """Return whether a block of flash holds nothing."""
    return not record.strip(b"\xff")


def has_good_checksum(record: bytes) -> bool:
    """Return whether the checksum is the sum of the time's and the values' bytes."""
    end = _checksum_offset(len(record))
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
    second, minute, hour, day, year = record[:_TIME_SIZE]
    # The minute's top bit is a part of the day.
    start = _hour_stamp(minute & 0x80, hour, day, year)
    minutes, seconds = _SIXTY.get(minute & 0x7F), _SIXTY.get(second & 0x7F)
    if start is None or minutes is None or seconds is None:
        return None
    return start + 60 * minutes + seconds


@lru_cache(maxsize=1024)
def _hour_stamp(*last_bytes: int) -> int | None:
    time = record_time(bytes((0, *last_bytes)))
    return None if time is None else int(time.replace(tzinfo=UTC).timestamp())


def record_values(record: bytes) -> list[float | None]:
    """Return the values as the meter stored them; None for what is no number."""
    values = (
        _FLOAT.unpack(b"\0" + record[start : start + _VALUE_SIZE])[0]
        for start in range(_TIME_SIZE, _checksum_offset(len(record)), _VALUE_SIZE)
    )
    return [value if math.isfinite(value) else None for value in values]


def resolution(value: float) -> float:
    """Return the step between a stored value and the next that 24 bits can hold."""
    return math.ldexp(1, math.frexp(value)[1] - _SIGNIFICANT_BITS)


def resolutions(values: Floats) -> Floats:
    """Return the resolution of each of many values."""
    return np.asarray(np.ldexp(1.0, np.frexp(values)[1] - _SIGNIFICANT_BITS))


def _checksum_offset(size: int) -> int:
    return _TIME_SIZE + (size - _TIME_SIZE - 1) // _VALUE_SIZE * _VALUE_SIZE


class RecordTable:
    """Many records of one size, read a column at a time."""

    def __init__(self, rows: NDArray[np.uint8]) -> None:
        """Take one row of bytes for each record."""
        self._rows = rows

    @classmethod
    def of(cls, records: Sequence[bytes]) -> Self:
        """Return the table of some records."""
        size = len(records[0]) if records else record_size(_MOST_QUANTITIES)
        return cls(np.frombuffer(b"".join(records), np.uint8).reshape(-1, size))

    def only(self, kept: NDArray[np.bool]) -> Self:
        """Return the records that are marked."""
        return type(self)(self._rows[kept])

    def good_checksums(self) -> NDArray[np.bool]:
        """Return whether each record's checksum is right."""
        end = _checksum_offset(self._rows.shape[1])
        sums = self._rows[:, :end].sum(axis=1, dtype=np.uint8)
        return np.asarray(sums == self._rows[:, end])

    def stamps(self) -> Floats:
        """Return each record's stamp, or NaN where it is impossible."""
        hours = self._rows[:, 1:_TIME_SIZE].copy()
        hours[:, 0] &= 0x80
        _, firsts, which = np.unique(
            hours.view(np.uint32).ravel(), return_index=True, return_inverse=True
        )
        starts = np.array([_hour_stamp(*row) for row in hours[firsts].tolist()], float)
        seconds, minutes = _SIXTY_BY_BYTE[self._rows[:, :2].T]
        return np.asarray(starts[which] + 60 * minutes + seconds)

    def values(self, index: int) -> Floats:
        """Return one value of each record. It may be no number."""
        start = _TIME_SIZE + _VALUE_SIZE * index
        floats = np.zeros((len(self._rows), _FLOAT.size), np.uint8)
        floats[:, 1:] = self._rows[:, start : start + _VALUE_SIZE]
        # Spoiled flash can hold a signalling NaN.
        with np.errstate(invalid="ignore"):
            return floats.view(_FLOAT.format).ravel().astype(np.float64)
