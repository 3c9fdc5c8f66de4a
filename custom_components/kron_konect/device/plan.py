"""The fewest requests that cover some quantities."""

from dataclasses import dataclass
from functools import lru_cache

from .quantities import QUANTITIES, Quantity

# The manual gives no limit, and this is the most that it reads at once.
MOST_INPUT_REGISTERS = 35
_LISTED = frozenset(
    address
    for quantity in QUANTITIES.values()
    for address in range(quantity.address, quantity.end)
)


@dataclass(frozen=True)
class Block:
    """Input registers that one request reads, and the wanted quantities in them."""

    quantities: tuple[Quantity, ...]

    @property
    def address(self) -> int:
        """Return the first register."""
        return self.quantities[0].address

    @property
    def count(self) -> int:
        """Return the number of registers."""
        return self.quantities[-1].end - self.address

    def cut(self, quantity: Quantity, data: bytes) -> bytes:
        """Return one quantity's bytes of the reply."""
        start = 2 * (quantity.address - self.address)
        return data[start : start + 2 * quantity.encoding.registers]


@lru_cache(maxsize=64)
def plan_blocks(keys: frozenset[str]) -> tuple[Block, ...]:
    """Group quantities, never across an address that the manual does not list."""
    groups: list[list[Quantity]] = []
    for quantity in sorted(map(QUANTITIES.__getitem__, keys), key=lambda q: q.address):
        span = range(groups[-1][0].address, quantity.end) if groups else None
        if span and len(span) <= MOST_INPUT_REGISTERS and _LISTED.issuperset(span):
            groups[-1].append(quantity)
        else:
            groups.append([quantity])
    return tuple(Block(tuple(group)) for group in groups)
