"""Polls one meter: reads the values that are wanted and due, and keeps the latest."""

import asyncio
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import contextmanager
from datetime import UTC, datetime, tzinfo
import math

from . import encodings, modbus
from .clock import read_clock, read_zone
from .encodings import Value, decode_float
from .errors import CrowdedOutError, FloatOrderError, RefusedError, UnsupportedError
from .floats import FloatOrder
from .plan import Block, plan_blocks
from .quantities import QUANTITIES, TOTALS, Quantity
from .unit import Unit
from .wire.turns import Priority
from .witnesses import Witnesses

CLOCK_DRIFT = "clock_drift"
# Function 2 gives all five in one byte, on every firmware. These are its bits.
_DIGITAL = ("input_1", "input_2", "output_1", "output_2", "input_3")
_FLOATS = frozenset(
    key for key, quantity in QUANTITIES.items() if quantity.encoding is encodings.FLOAT
)
_FAST_TOTALS = frozenset(
    key for key in TOTALS if key in _FLOATS and not QUANTITIES[key].is_slow
)
# Seconds between two reads of a slow value, of the clock, and of what was never there.
_SLOW_PERIOD = 60.0
_CLOCK_PERIOD = 600.0
_ABSENT_PERIOD = 3600.0
_MISSES_TOLERATED = 2
# A value that has waited so many seconds for its poll to succeed is no longer news.
_LONGEST_WAIT = 45.0
# Polls come on whole seconds, so one that is due may be a little early.
_SLACK = 1.0


class Poller:
    """Keeps the latest reading of each key in `values`.

    A key is missing if the meter does not give that value. Its value is None if the
    meter gives something that is not a number.
    """

    def __init__(self, unit: Unit) -> None:
        """Start with no values."""
        self.values: dict[str, Value] = {}
        self.read_at: dict[str, float] = {}
        self.float_order = FloatOrder(unit)
        self.float_error: FloatOrderError | None = None
        # The keys that are missing because of another client on the link.
        self.crowded_out: set[str] = set()
        self._unit = unit
        self._witnesses = Witnesses()
        self._discoveries = unit.bus.habits.others.discoveries
        self._loop = asyncio.get_running_loop()
        self._due_at: dict[str, float] = {}
        self._misses: Counter[str] = Counter()
        # When the oldest poll began whose values are kept, and were not handed over.
        self._waiting_since = math.inf

    def expire(self) -> None:
        """Have the next poll read even what changes slowly."""
        for key in self.read_at:
            self._due_at.pop(key, None)
        self.float_order.expire()

    def forget(self) -> None:
        """Drop every value, so that the next poll starts afresh."""
        self.values.clear()
        self._waiting_since = math.inf
        self._witnesses.forget()
        self.expire()

    async def poll(self, wanted: Set[str], local_zone: tzinfo) -> None:
        """Bring the wanted values up to date."""
        async with self._unit.bus.polling():
            await self._poll(wanted, local_zone)

    async def _poll(self, wanted: Set[str], local_zone: tzinfo) -> None:
        others = self._unit.bus.habits.others
        try:
            await self._poll_what_is_due(wanted, local_zone)
            if self._loop.time() - self._waiting_since > _LONGEST_WAIT:
                self.forget()
                await self._poll_what_is_due(wanted, local_zone)
            while self._discoveries != others.discoveries:
                # Another client gets replies of a size not seen before. One of them
                # may have been taken for ours.
                self._discoveries = others.discoveries
                self.forget()
                self._due_at.clear()
                await self._poll_what_is_due(wanted, local_zone)
        except BaseException:
            self.float_order.expire()
            raise
        self._waiting_since = math.inf

    async def _poll_what_is_due(self, wanted: Set[str], local_zone: tzinfo) -> None:
        self._waiting_since = min(self._waiting_since, self._loop.time())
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
        order = None
        if keys.isdisjoint(_FLOATS):
            found = await self._read_blocks(self._plan(keys))
        else:
            try:
                found, order = await self._read_with_floats(self._plan(keys))
            except FloatOrderError as err:
                self.float_error = err
                self.values.update(dict.fromkeys(keys & _FLOATS))
                found = await self._read_blocks(self._plan(keys - _FLOATS))
            else:
                self.float_error = None
        for key, data in found.items():
            # After a change of order the old floats stand until the next poll.
            if order is not None or key not in _FLOATS:
                quantity = QUANTITIES[key]
                period = _SLOW_PERIOD if quantity.is_slow else 0
                self._note_value(key, _decode(quantity, data, order), period)

    def _plan(self, keys: frozenset[str]) -> list[Block]:
        """Put the totals last: they vouch only for the floats read before them."""
        blocks = plan_blocks(keys, self._unit.identity.model)
        return sorted(blocks, key=lambda block: not _FAST_TOTALS.isdisjoint(block.keys))

    async def _read_with_floats(
        self, blocks: list[Block]
    ) -> tuple[dict[str, bytes], int | None]:
        """Return each key's bytes, and their float order unless that has changed.

        The order is read from the meter, unless the floats themselves prove it.
        """
        witnesses, float_order = self._witnesses, self.float_order
        while (order := float_order.order) is None:
            witnesses.forget()
            await float_order.confirm(Priority.POLL)
        found = await self._read_blocks(blocks)
        floats = _floats_of(found)
        if leaping := witnesses.leaping(floats, order):
            # One bad reading is far more likely than two.
            for block in (b for b in blocks if not leaping.isdisjoint(b.keys)):
                found = {key: found[key] for key in found if key not in block.keys}
                found |= await self._read_blocks([block])
            floats = _floats_of(found)
        is_proven = (
            not leaping
            and float_order.is_recent
            and witnesses.rule_out_other_orders(
                blocks[-1].keys & _FAST_TOTALS, floats, order
            )
        )
        if not is_proven and await float_order.confirm(Priority.POLL) is None:
            witnesses.forget()
            return found, None
        witnesses.remember(floats, order)
        return found, order

    async def _read_blocks(self, blocks: Iterable[Block]) -> dict[str, bytes]:
        found: dict[str, bytes] = {}
        for block in blocks:
            request = modbus.read_inputs(block.address, block.count)
            with self._missing_if_refused(block.keys):
                data = await self._unit.read(request, Priority.POLL)
                found |= {q.key: block.cut(q, data) for q in block.quantities}
        return found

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
        self.crowded_out.discard(key)

    @contextmanager
    def _missing_if_refused(self, keys: Iterable[str]) -> Iterator[None]:
        try:
            yield
        except RefusedError as err:
            self._note_miss(keys, err)

    def _note_miss(self, keys: Iterable[str], error: RefusedError) -> None:
        """Count a refused read, and drop its values if it is refused for good."""
        is_crowded = isinstance(error, CrowdedOutError)
        for key in keys:
            self._misses[key] += 1
            was_there = key in self.read_at or is_crowded
            # Only what was never there, and is said not to be, is given up at once.
            may_pass = was_there or not isinstance(error, UnsupportedError)
            if self._misses[key] > _MISSES_TOLERATED or not may_pass:
                self.values.pop(key, None)
                period = _SLOW_PERIOD if was_there else _ABSENT_PERIOD
                self._due_at[key] = self._loop.time() + period
            if key not in self.values:
                (self.crowded_out.add if is_crowded else self.crowded_out.discard)(key)


def _floats_of(found: Mapping[str, bytes]) -> dict[str, bytes]:
    return {key: data for key, data in found.items() if key in _FLOATS}


def _decode(quantity: Quantity, data: bytes, order: int | None) -> Value:
    if order is not None and quantity.encoding is encodings.FLOAT:
        value: Value = decode_float(data, order)
    else:
        value = quantity.encoding.decode(data)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return quantity.adjust(value)
    return value
