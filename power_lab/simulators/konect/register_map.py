"""The registers that the manual lists, and what a meter needs to have them."""

from enum import Enum, auto
from typing import NamedTuple

INPUT_BASE = 30001
HOLDING_BASE = 40001

SERIAL_NUMBER = 30001
INSTANTANEOUS = range(30003, 30083, 2)
PULSE_COUNTERS = range(30095, 30101, 2)
LOAD_STATUS = 30151
HOUR_METER = 30161
ACTIVE_IMPORT, REACTIVE_IMPORT, ACTIVE_EXPORT, REACTIVE_EXPORT = ENERGIES = range(
    30201, 30209, 2
)
PEAK_ACTIVE_DEMAND, ACTIVE_DEMAND, PEAK_APPARENT_DEMAND, APPARENT_DEMAND = DEMANDS = (
    range(30209, 30217, 2)
)
THD = range(33001, 33013)
ERRORS = 33901
CONTROL_BLOCK = 33931
CAPACITIES = range(33935, 33970)
HARMONICS = range(34001, 34481, 2)

# Each reading that has extremes, with the registers of its minimum and maximum.
EXTREMES = {address: (address + 1000, address + 2000) for address in INSTANTANEOUS} | {
    address: (address + 200, address + 400) for address in THD
}

VOLTAGE_RATIO = 40001
CURRENT_RATIO = 40003
CONNECTION = 40006
CONFIGURATION = 40007
HOUR_METER_THRESHOLD = 40161
CLOCK = range(42001, 42005)
INTERVAL = 42101
QUANTITIES = range(42102, 42122)
FLOAT_ORDER = 42901
DEVICE_EUI = range(43612, 43616)

# What the manual marks as added by firmware 6.7, or as gone with it.
NEW = "new_firmware"
OLD = "old_firmware"


class Format(Enum):
    """How a value is sent."""

    FLOAT = auto()
    WORD = auto()
    SWAPPED_WORD = auto()
    BYTES = auto()
    """Any part of it may be read."""
    BLOCK = auto()
    """It goes whole or not at all."""


class Field(NamedTuple):
    """One value, in one or more registers."""

    address: int
    size: int
    format: Format
    needs: frozenset[str]

    @property
    def whole(self) -> bool:
        """Whether a request may not cut it."""
        return self.format in {Format.FLOAT, Format.BLOCK}


def _table(*rows: tuple[int, int, Format, *tuple[str, ...]]) -> dict[int, Field]:
    """Map every register to its field, from rows of first, last, format and needs."""
    table = {}
    for first, last, kind, *needs in rows:
        sizes = {Format.FLOAT: 2, Format.WORD: 1, Format.SWAPPED_WORD: 1}
        size = sizes.get(kind, last - first + 1)
        for address in range(first, last + 1):
            start = address - (address - first) % size
            table[address] = Field(start, size, kind, frozenset(needs))
    return table


INPUTS = _table(
    (30001, 30002, Format.BLOCK),
    (30003, 30082, Format.FLOAT),
    (30095, 30100, Format.FLOAT),
    (30111, 30115, Format.SWAPPED_WORD),
    (30131, 30133, Format.SWAPPED_WORD, NEW),
    (30151, 30151, Format.SWAPPED_WORD, NEW),
    (30161, 30162, Format.FLOAT, NEW),
    (30201, 30216, Format.FLOAT),
    (31003, 31082, Format.FLOAT),
    (32003, 32082, Format.FLOAT),
    (33001, 33012, Format.WORD),
    (33201, 33212, Format.WORD),
    (33401, 33412, Format.WORD),
    (33501, 33504, Format.WORD, "ethernet"),
    (33901, 33901, Format.WORD),
    (33903, 33903, Format.WORD, "wifi"),
    (33931, 33934, Format.BLOCK),
    (33935, 33969, Format.WORD),
    (34001, 34480, Format.FLOAT),
    (39001, 39004, Format.FLOAT),
    (39021, 39028, Format.FLOAT),
    (39501, 39503, Format.BYTES, "ethernet"),
    (39504, 39506, Format.BYTES, "wifi"),
    (39507, 39509, Format.BYTES, "bluetooth"),
    (39511, 39512, Format.BYTES, "wifi"),
    (39601, 39616, Format.FLOAT, "solar"),
    (39701, 39703, Format.BYTES, "solar"),
    (39711, 39711, Format.SWAPPED_WORD, "solar"),
    (39721, 39721, Format.WORD, "solar"),
)

# What public software lists for the KS-3000 and the Konect 120 too.
SHARED_INPUTS = frozenset(
    (
        *range(30001, 30019),
        *range(30021, 30029),
        *range(30035, 30067),
        *range(30201, 30217),
    )
)

HOLDINGS = _table(
    (40001, 40004, Format.FLOAT),
    (40005, 40007, Format.WORD),
    (40020, 40020, Format.WORD, NEW),
    (40161, 40162, Format.FLOAT, NEW),
    (42001, 42004, Format.BYTES),
    (42101, 42111, Format.WORD),
    (42112, 42121, Format.WORD, NEW),
    (42901, 42901, Format.WORD),
    (43001, 43008, Format.BLOCK, "bluetooth"),
    (43011, 43018, Format.BLOCK, "bluetooth"),
    *((first, first + 1, Format.BYTES, "ethernet") for first in range(43101, 43109, 2)),
    *((first, first + 1, Format.BYTES, "wifi") for first in range(43111, 43119, 2)),
    (43121, 43135, Format.BYTES, "wifi"),
    (43161, 43175, Format.BYTES, "wifi"),
    (43201, 43202, Format.SWAPPED_WORD, "network"),
    (43205, 43220, Format.BYTES, "network"),
    (43301, 43302, Format.WORD, "solar"),
    (43303, 43306, Format.FLOAT, "solar"),
    (43421, 43431, Format.WORD, "network", OLD),
    (43461, 43495, Format.BYTES, "network"),
    (43496, 43498, Format.BYTES, "network"),
    (43499, 43517, Format.BYTES, "network"),
    (43518, 43552, Format.BYTES, "network"),
    (43553, 43565, Format.BYTES, "network"),
    (43566, 43595, Format.BYTES, "network"),
    (43612, 43615, Format.BYTES, "lora"),
    (43616, 43619, Format.BYTES, "lora"),
    (43620, 43627, Format.BYTES, "lora"),
    (43628, 43635, Format.BYTES, "lora"),
    (43636, 43643, Format.BYTES, "lora"),
    (43644, 43645, Format.BYTES, "lora"),
    (43646, 43646, Format.WORD, "lora"),
)

LOGGABLE_OLD = frozenset((*range(30003, 30075, 2), *ENERGIES, *DEMANDS, *THD))
LOGGABLE_NEW = LOGGABLE_OLD.union(
    INSTANTANEOUS,
    PULSE_COUNTERS,
    range(30111, 30116),
    range(30131, 30134),
    (LOAD_STATUS, HOUR_METER),
)
