"""The meter's floats, whose bytes come in an order that the owner can change."""

import math
import struct

from . import modbus
from .errors import FloatOrderError, UnsupportedError
from .unit import Unit
from .wire.turns import Priority

FLOAT_ORDER_ADDRESS = 2900
# Each nibble names a byte on the wire: 0 is the exponent's, 3 the least significant.
FACTORY_ORDER = 0x3210
_READ_ORDER = modbus.read_holding(FLOAT_ORDER_ADDRESS, 1)
# From the three-phase voltage to the frequency.
_READ_WITNESSES = modbus.read_inputs(2, 26)


def decode_float(data: bytes, order: int = FACTORY_ORDER) -> float | None:
    """Return the value to the seven digits it holds, or None if it is no number."""
    if order != FACTORY_ORDER:
        data = bytes(data[_nibbles(order).index(byte)] for byte in (3, 2, 1, 0))
    (value,) = struct.unpack("<f", data)
    return float(f"{value:.7g}") + 0.0 if math.isfinite(value) else None


def _nibbles(order: int) -> list[int]:
    return [order >> shift & 0xF for shift in (12, 8, 4, 0)]


def _is_plausible(witnesses: bytes, order: int) -> bool:
    if sorted(_nibbles(order)) != [0, 1, 2, 3]:
        return False
    voltage = decode_float(witnesses[:4], order)
    frequency = decode_float(witnesses[-4:], order)
    return (
        voltage is not None
        and frequency is not None
        and (voltage == 0 or 0.001 <= voltage <= 1e7)
        and (frequency == 0 or 10 <= frequency <= 500)
    )


class FloatOrder:
    """Follows the order register, and trusts it only as far as the readings agree."""

    def __init__(self, unit: Unit) -> None:
        """Start knowing nothing."""
        self._unit = unit
        self._has_register = True
        self._is_proven = False
        self.register: int | None = None
        self.order: int | None = None

    async def confirm(self, priority: Priority) -> int | None:
        """Return the order of the floats read since the last call.

        Return None if it may have changed meanwhile: those floats must be read again.
        """
        before = self.order
        register = await self._read_register(priority)
        if register != self.register or not self._is_proven:
            self.order, self._is_proven = None, False
            self.register = register
            await self._prove(register, priority)
        return self.order if self.order == before else None

    async def _read_register(self, priority: Priority) -> int:
        if self._has_register:
            try:
                return int.from_bytes(await self._unit.read(_READ_ORDER, priority))
            except UnsupportedError:
                if self.register is not None:
                    raise
                self._has_register = False
        return FACTORY_ORDER

    async def _prove(self, register: int, priority: Priority) -> None:
        witnesses = await self._unit.read(_READ_WITNESSES, priority)
        # The manual gives the register's own byte order both ways.
        swapped = int.from_bytes(register.to_bytes(2), "little")
        for order in (register, swapped):
            if _is_plausible(witnesses, order):
                self.order = order
                # Zero reads the same in every order.
                self._is_proven = any(witnesses[:4] + witnesses[-4:])
                return
        raise FloatOrderError(f"{register:04X}")
