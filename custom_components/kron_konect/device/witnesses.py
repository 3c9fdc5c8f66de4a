"""Tells from a poll's own floats whether their byte order can have changed.

A wrong order can give plausible numbers, so the readings are judged by how they
move. Voltage and frequency stay close to their last value, and a total creeps up.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import permutations
import struct

from ._evidence import could_follow
from .encodings import to_factory_order
from .quantities import QUANTITIES, Measure

_ORDERS = tuple(int("".join(digits), 16) for digits in permutations("0123"))
# The share by which these may move from one poll to the next.
_STEADY = {Measure.VOLTAGE: 0.1, Measure.FREQUENCY: 0.02}
# Far less than a connection carries: a wrong order can move just a total's last digits.
_LEAST_GROWTH = 0.02
_LAST_DIGIT = 2**-21
# With one, a true leap could hide a change of order by chance.
_TOTALS_NEEDED = 2


@dataclass(frozen=True, slots=True)
class _Last:
    """A witness's last bytes and value, and by how much it rose to get there."""

    data: bytes
    value: float
    rise: float


def _number(data: bytes, order: int) -> float:
    value: float = struct.unpack("<f", to_factory_order(data, order))[0]
    return abs(value)


@cache
def _is_witness(key: str) -> bool:
    quantity = QUANTITIES[key]
    return quantity.measure.is_total or (
        quantity.measure in _STEADY and not quantity.is_slow
    )


class Witnesses:
    """The last voltages, frequencies and totals that were read in a known order."""

    def __init__(self) -> None:
        """Start with none."""
        self._last: dict[str, _Last] = {}

    def forget(self) -> None:
        """Drop them all."""
        self._last.clear()

    def remember(self, floats: Mapping[str, bytes], order: int) -> None:
        """Take the floats of a poll whose order is certain."""
        for key in filter(_is_witness, floats):
            value = _number(floats[key], order)
            rise = value - self._last[key].value if key in self._last else 0
            self._last[key] = _Last(floats[key], value, rise)

    def leaping(self, floats: Mapping[str, bytes], order: int) -> set[str]:
        """Return the witnesses that have leapt. A total's first reading is a leap."""
        return {
            key
            for key in filter(_is_witness, floats)
            if (
                not self._fits(key, floats[key], order)
                if key in self._last
                else QUANTITIES[key].measure.is_total
            )
        }

    def rule_out_other_orders(
        self, keys: Iterable[str], floats: Mapping[str, bytes], order: int
    ) -> bool:
        """Return whether these totals would have leapt in every order but this one."""
        totals = [key for key in keys if key in floats and key in self._last]
        for rival in _ORDERS:
            against = 0
            for key in totals:
                against += self._rules_out(key, floats[key], order, rival)
                if against == _TOTALS_NEEDED:
                    break
            else:
                if rival != order:
                    return False
        return True

    def _fits(self, key: str, data: bytes, order: int) -> bool:
        last, value = self._last[key], _number(data, order)
        if share := _STEADY.get(QUANTITIES[key].measure):
            # At least 1, as a dead phase reads as noise around zero.
            return abs(value - last.value) <= max(share * last.value, 1)
        allowance = _LEAST_GROWTH + _LAST_DIGIT * last.value
        return could_follow(last.value, last.rise, value, allowance)

    def _rules_out(self, key: str, data: bytes, order: int, rival: int) -> bool:
        if data == self._last[key].data:
            # A total that stands still does not change by even its last bit.
            return to_factory_order(data, rival) != to_factory_order(data, order)
        return not self._fits(key, data, rival)
