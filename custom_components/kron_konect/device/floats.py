"""The order of a float's bytes, which the owner can change at any time."""

import asyncio
import math

from . import modbus
from .encodings import (
    FACTORY_ORDER as FACTORY_ORDER,  # noqa: PLC0414
    decode_float as decode_float,  # noqa: PLC0414
    nibbles,
)
from .errors import FloatOrderError, UnansweredError, UnsupportedError
from .plan import plan_blocks
from .unit import Unit
from .wire.turns import Priority

FLOAT_ORDER_ADDRESS = 2900
_READ_ORDER = modbus.read_holding(FLOAT_ORDER_ADDRESS, 1)
_WITNESSES = frozenset({"voltage", "frequency_l1"})
# Polls come on whole seconds, so this makes once a minute.
_TRUSTED_FOR = 59.0


def _is_plausible(witnesses: bytes, order: int) -> bool:
    if sorted(nibbles(order)) != [0, 1, 2, 3]:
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
        self._loop = asyncio.get_running_loop()
        self._confirmed_at = -math.inf

    @property
    def is_recent(self) -> bool:
        """Return whether the order was proven, and confirmed in the last minute."""
        return self._is_proven and self._loop.time() - self._confirmed_at < _TRUSTED_FOR

    def expire(self) -> None:
        """Stop taking the last confirmation as recent."""
        self._confirmed_at = -math.inf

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
        self._confirmed_at = self._loop.time()
        return self.order if self.order == before else None

    async def _read_register(self, priority: Priority) -> int:
        if self._has_register:
            try:
                return int.from_bytes(await self._unit.read(_READ_ORDER, priority))
            except (UnsupportedError, UnansweredError) as err:
                # Another model may lack it, and keep silent about that.
                may_lack = type(err) is UnsupportedError or (
                    type(err) is UnansweredError
                    and self._unit.identity.model.is_read_only
                )
                if self.register is not None or not may_lack:
                    raise
                self._has_register = False
        return FACTORY_ORDER

    async def _prove(self, register: int, priority: Priority) -> None:
        # The voltage comes first, and the frequency last.
        witnesses = b""
        for block in plan_blocks(_WITNESSES, self._unit.identity.model):
            request = modbus.read_inputs(block.address, block.count)
            witnesses += await self._unit.read(request, priority)
        # The manual gives the register's own byte order both ways.
        swapped = int.from_bytes(register.to_bytes(2), "little")
        for order in (register, swapped):
            if _is_plausible(witnesses, order):
                self.order = order
                # Zero reads the same in every order.
                self._is_proven = any(witnesses[:4] + witnesses[-4:])
                return
        raise FloatOrderError(f"{register:04X}")
