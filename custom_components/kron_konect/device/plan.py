"""Which requests read some input registers."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from random import Random

from .models import KONECT, Model
from .quantities import HARMONIC_REGISTERS, QUANTITIES, Quantity

# The manual gives no limit, and this is the most that it reads at once.
MOST_INPUT_REGISTERS = 35
# The first address and the end of each value that the manual lists.
_VALUES = (
    (0, 2),  # The serial number.
    *((quantity.address, quantity.end) for quantity in QUANTITIES.values()),
    *((address, address + 2) for address in HARMONIC_REGISTERS[::2]),
)
_LISTED = frozenset(address for value in _VALUES for address in range(*value))
# Where a request may begin or end without cutting a value.
_EDGES = frozenset(address for value in _VALUES for address in value)

# An address and a count of registers.
type Span = tuple[int, int]


@dataclass(frozen=True)
class Block:
    """Input registers that one request reads, and the wanted quantities in them."""

    quantities: tuple[Quantity, ...]

    @cached_property
    def keys(self) -> frozenset[str]:
        """Return the keys of its quantities."""
        return frozenset(quantity.key for quantity in self.quantities)

    @cached_property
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
def plan_blocks(keys: frozenset[str], model: Model = KONECT) -> tuple[Block, ...]:
    """Group quantities into the fewest requests."""
    groups: list[list[Quantity]] = []
    for quantity in sorted(map(QUANTITIES.__getitem__, keys), key=lambda q: q.address):
        if groups and _can_read(groups[-1][0].address, quantity.end, model):
            groups[-1].append(quantity)
        else:
            groups.append([quantity])
    return tuple(Block(tuple(group)) for group in groups)


@lru_cache(maxsize=64)
def other_ways_to_read(
    address: int, count: int, model: Model, seed: float
) -> list[tuple[Span, ...]]:
    """Return ways to get the same registers in replies of other sizes.

    First come single requests that read more, the shorter before the longer, and then
    pairs that read a part each. The seed orders those that are much alike.
    """
    end = address + count
    near = sorted(
        _EDGES.intersection(
            range(end - MOST_INPUT_REGISTERS, address + MOST_INPUT_REGISTERS + 1)
        )
    )
    if not _can_read(address, end, model):
        return []
    wider = [(address, edge) for edge in near if edge > end]
    wider += [(edge, end) for edge in near if edge < address]
    ways: list[tuple[Span, ...]] = [
        ((first, last - first),)
        for first, last in wider
        if _can_read(first, last, model)
    ]
    ways += [
        ((address, edge - address), (edge, end - edge))
        for edge in near
        if address < edge < end
    ]
    chance = Random(seed)
    return sorted(ways, key=lambda way: (len(way), way[0][1] + chance.uniform(0, 8)))


def _can_read(first: int, end: int, model: Model) -> bool:
    """A request has a limit, and never crosses an address that is not listed."""
    span = range(first, end)
    return (
        len(span) <= MOST_INPUT_REGISTERS
        and _LISTED.issuperset(span)
        and all(map(model.has, span))
    )
