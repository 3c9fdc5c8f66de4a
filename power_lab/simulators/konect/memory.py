"""The meter's flash: records of one size, in sectors."""

from collections.abc import Sequence
import math

from ..line import ROUNDING, loop_time
from .encoding import record_size

SECTOR_BYTES = (16384, 8192, 8192, 32768, *[65536] * 31)
ERASE_SECONDS = 10.0


def real_capacities(quantities: int) -> tuple[int, ...]:
    """Return the manual's records per sector."""
    # Its row for 19 quantities is one short of the pattern in every sector.
    short = quantities == 19
    return tuple(size // record_size(quantities) - short for size in SECTOR_BYTES)


class MassMemory:
    """A linear or circular store of raw records."""

    def __init__(self, capacities: Sequence[int] | None = None) -> None:
        """Hold `capacities` records in each sector, or as many as the real meter."""
        if capacities is not None and not (
            2 <= len(capacities) <= len(SECTOR_BYTES) and min(capacities) > 0
        ):
            raise ValueError("A memory has 2 to 35 sectors, of 1 record or more")
        self.custom_capacities = tuple(capacities or ())
        self.linear = False
        self.fault_at: int | None = None
        """With error 128: how many of the held records can still be read."""
        self.refused_blocks: set[tuple[int, int]] = set()
        """Each sector and block that gets exception 4, with no error flag."""
        self.erases = 0
        self.early_reads = 0
        """Reads that were refused because an erase was under way."""
        self._busy_until = -math.inf
        self.format(1)

    def format(self, quantities: int, first_sector: int = 0) -> None:
        """Start empty, with records of so many quantities."""
        self.quantities = quantities
        self.record_size = record_size(quantities)
        self.capacities = self.custom_capacities or real_capacities(quantities)
        self.sectors = [bytearray() for _ in self.capacities]
        self.first_sector = self.open_sector = first_sector

    def erase(self, *, busy: bool = False) -> None:
        """Lose every record; with `busy`, take the time that command 80 takes."""
        self.erases += 1
        self.format(self.quantities)
        if busy:
            self._busy_until = loop_time() + ERASE_SECONDS

    @property
    def busy(self) -> bool:
        """Whether an erase is under way."""
        return loop_time() < self._busy_until - ROUNDING

    @property
    def count(self) -> int:
        """How many records it holds."""
        return sum(map(len, self.sectors)) // self.record_size

    def records(self) -> list[bytes]:
        """Return the records that it holds, oldest first."""
        data, size = b"".join(self._in_order()), self.record_size
        return [data[start : start + size] for start in range(0, len(data), size)]

    def append(self, record: bytes) -> bool:
        """Store a raw record, unless the memory is faulty, or linear and full."""
        if len(record) != self.record_size:
            raise ValueError(
                f"A record has {self.record_size} bytes here, not {len(record)}"
            )
        if self.fault_at is not None:
            return False
        room = self.capacities[self.open_sector] * self.record_size
        if len(self.sectors[self.open_sector]) >= room and not self._open_next_sector():
            return False
        self.sectors[self.open_sector] += record
        return True

    def read(self, sector: int, block: int) -> bytes:
        """Return one block, which is all FF where nothing is written."""
        size = self.record_size
        record = self.sectors[sector][block * size : (block + 1) * size]
        return bytes(record) or b"\xff" * size

    def is_damaged(self, sector: int, block: int) -> bool:
        """Tell whether a block is refused, or lies at or beyond the fault."""
        if (sector, block) in self.refused_blocks:
            return True
        if self.fault_at is None:
            return False
        earlier = self._in_order()[: (sector - self.first_sector) % len(self.sectors)]
        return sum(map(len, earlier)) // self.record_size + block >= self.fault_at

    def control_block(self) -> bytes:
        """Return the registers 33931 to 33934."""
        return (
            bytes((len(self.sectors), self.quantities))
            + self.count.to_bytes(4)
            + self.first_sector.to_bytes(2)
        )

    def _in_order(self) -> list[bytearray]:
        return self.sectors[self.first_sector :] + self.sectors[: self.first_sector]

    def _open_next_sector(self) -> bool:
        total = len(self.sectors)
        following = (self.open_sector + 1) % total
        if self.linear and (following == 0 or self.sectors[following]):
            return False
        self.open_sector = following
        if not self.linear:
            # The first record of a sector erases the sector after it. The sector
            # itself is in use only if the memory was linear and full until now.
            for sector in (following, (following + 1) % total):
                self.sectors[sector].clear()
                if sector == self.first_sector:
                    self.first_sector = (sector + 1) % total
        return True
