"""Reads the values that are wanted and due, and keeps the latest of each."""

import asyncio
from collections import Counter
from collections.abc import Iterable, Iterator, Set
from contextlib import contextmanager
from datetime import UTC, datetime, tzinfo

from . import encodings, modbus
from .clock import read_clock, read_zone
from .encodings import Value
from .errors import FloatOrderError, RefusedError, UnsupportedError
from .floats import FloatOrder, decode_float
from .plan import Block, plan_blocks
from .quantities import QUANTITIES, Quantity
from .unit import Unit
from .wire.turns import Priority

CLOCK_DRIFT = "clock_drift"
# Function 2 gives all five in one byte, on every firmware. These are its bits.
_DIGITAL = ("input_1", "input_2", "output_1", "output_2", "input_3")
_SLOW_PERIOD = 60.0
_CLOCK_PERIOD = 600.0
_ABSENT_PERIOD = 3600.0
_MISSES_TOLERATED = 2
# Polls come on whole seconds, so one that is due may be a little early.
_SLACK = 1.0


class Poller:
    """A missing key is a value that the meter does not give; None, no number."""

    def __init__(self, unit: Unit) -> None:
        """Start with no values."""
        self.values: dict[str, Value] = {}
        self.read_at: dict[str, float] = {}
        self.float_order = FloatOrder(unit)
        self.float_error: FloatOrderError | None = None
        self._unit = unit
        self._loop = asyncio.get_running_loop()
        self._due_at: dict[str, float] = {}
        self._misses: Counter[str] = Counter()

    def expire(self) -> None:
        """Have the next poll read even what changes slowly."""
        for key in self.read_at:
            self._due_at.pop(key, None)

    def forget(self) -> None:
        """Drop every value, so that the next poll starts afresh."""
        self.values.clear()
        self.expire()

    async def poll(self, wanted: Set[str], local_zone: tzinfo) -> None:
        """Bring the wanted values up to date."""
        now = self._loop.time() + _SLACK
        due = {key for key in wanted if self._due_at.get(key, now) <= now}
        if not due:
            await self._unit.identify()
        if registers := frozenset(due & QUANTITIES.keys()).difference(_DIGITAL):
            await self._poll_registers(registers)
        if due.intersection(_DIGITAL):
            with self._missing_if_refused(_DIGITAL):
                await self.read_digital(Priority.POLL)
        if CLOCK_DRIFT in due:
            with self._missing_if_refused([CLOCK_DRIFT]):
                await self._poll_clock(local_zone)

    async def read_digital(self, priority: Priority) -> None:
        """Read the inputs and outputs."""
        (bits,) = await self._unit.read(modbus.READ_DIGITAL, priority)
        # Noted at once, so that a switch command that follows has the last word.
        for bit, key in enumerate(_DIGITAL):
            self._note_value(key, bool(bits >> bit & 1), 0)

    async def _poll_registers(self, keys: frozenset[str]) -> None:
        floats = {key for key in keys if QUANTITIES[key].encoding is encodings.FLOAT}
        try:
            if floats and self.float_order.order is None:
                await self.float_order.confirm(Priority.POLL)
            replies = await self._read_blocks(keys)
            order = await self.float_order.confirm(Priority.POLL) if floats else None
        except FloatOrderError as err:
            self.float_error = err
            self.values.update(dict.fromkeys(floats))
            replies, order = await self._read_blocks(keys - floats), None
        else:
            if floats:
                self.float_error = None
        for block, data in replies:
            for quantity in block.quantities:
                # After a change of order the old values stand until the next poll.
                if quantity.key not in floats or order is not None:
                    value = _decode(quantity, block.cut(quantity, data), order)
                    period = _SLOW_PERIOD if quantity.is_slow else 0
                    self._note_value(quantity.key, value, period)

    async def _read_blocks(self, keys: frozenset[str]) -> list[tuple[Block, bytes]]:
        replies = []
        for block in plan_blocks(keys):
            request = modbus.read_inputs(block.address, block.count)
            with self._missing_if_refused(q.key for q in block.quantities):
                data = await self._unit.read(request, Priority.POLL)
                replies.append((block, data))
        return replies

    async def _poll_clock(self, local_zone: tzinfo) -> None:
        zone = await read_zone(self._unit, Priority.POLL, local_zone)
        drift = None
        if time := await read_clock(self._unit, Priority.POLL):
            drift = round(
                (time.replace(tzinfo=zone) - datetime.now(UTC)).total_seconds()
            )
        self._note_value(CLOCK_DRIFT, drift, _CLOCK_PERIOD)

    def _note_value(self, key: str, value: Value, period: float) -> None:
        self.values[key] = value
        self.read_at[key] = self._loop.time()
        self._due_at[key] = self.read_at[key] + period
        del self._misses[key]

    @contextmanager
    def _missing_if_refused(self, keys: Iterable[str]) -> Iterator[None]:
        try:
            yield
        except RefusedError as err:
            self._note_miss(keys, err)

    def _note_miss(self, keys: Iterable[str], error: RefusedError) -> None:
        for key in keys:
            self._misses[key] += 1
            was_there = key in self.read_at
            # Only what was never there, and is said not to be, is given up at once.
            may_pass = was_there or not isinstance(error, UnsupportedError)
            if self._misses[key] > _MISSES_TOLERATED or not may_pass:
                self.values.pop(key, None)
                period = _SLOW_PERIOD if was_there else _ABSENT_PERIOD
                self._due_at[key] = self._loop.time() + period


def _decode(quantity: Quantity, data: bytes, order: int | None) -> Value:
    if order is not None and quantity.encoding is encodings.FLOAT:
        value: Value = decode_float(data, order)
    else:
        value = quantity.encoding.decode(data)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return quantity.adjust(value)
    return value
