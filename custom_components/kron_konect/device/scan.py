"""Finds the meters on a bus, with reads only, while the polls go on."""

import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from .errors import BusyError, RefusedError
from .models import Model
from .unit import Unit
from .wire.errors import NoAnswerError, WrongDeviceError
from .wire.turns import Priority

# Those that Modbus allows, and the factory's.
ADDRESSES = (*range(1, 248), 254)
# An address gets this many seconds, or more if the known meter needs more.
_SHORTEST_PATIENCE = 0.14
_ROUND_TRIPS = 1.5
# Several, or on a busy bus the scan would wait for a whole round after each.
_ADDRESSES_PER_TURN = 6
_TURN_SECONDS = 1.0
_WAIT_FOR_LATE_REPLIES = 1.5


@dataclass(frozen=True)
class FoundMeter:
    """A meter that can be added."""

    unit_id: int
    serial_number: int
    model: Model


async def scan_bus(
    unit: Unit, on_progress: Callable[[float], None] = lambda _: None
) -> list[FoundMeter]:
    """Return the meters on a unit's bus, itself included, in order of address.

    The callback gets the share of the addresses that have been asked.
    """
    bus = unit.bus
    async with bus.scan_lock:
        own = await unit.identify()
        known = set(bus.in_step)
        found = {
            own.serial_number: FoundMeter(unit.unit_id, own.serial_number, own.model)
        }
        answering = await _answering(unit, on_progress)
        for unit_id in sorted((answering | known) - {unit.unit_id}):
            unit.check_open()
            try:
                other = await Unit(bus, unit_id).identify()
            except NoAnswerError, WrongDeviceError, RefusedError, BusyError:
                continue
            # A meter's own network port may answer at every address.
            found.setdefault(
                other.serial_number,
                FoundMeter(unit_id, other.serial_number, other.model),
            )
        # Or a link that died halfway would pass for a bus with few meters.
        await unit.identify()
    return sorted(found.values(), key=lambda meter: meter.unit_id)


async def _answering(unit: Unit, on_progress: Callable[[float], None]) -> set[int]:
    """Return the addresses at which anything answers."""
    bus, loop = unit.bus, asyncio.get_running_loop()
    short = max(_SHORTEST_PATIENCE, _ROUND_TRIPS * bus.round_trip)
    # A gateway that reports silence takes no other request until it has.
    patience: float | None = None
    answering = bus.listener.late_units = set()
    left = deque(ADDRESSES)
    while left:
        unit.check_open()
        if unit.unit_id not in bus.in_step:
            # The connection may be new, and still deaf.
            await unit.identify()
        async with bus.turns.turn(Priority.POLL):
            end = loop.time() + _TURN_SECONDS
            for _ in range(min(len(left), _ADDRESSES_PER_TURN)):
                unit_id = left.popleft()
                await bus.connect()
                await bus.settle()
                if answer := await bus.knock(unit_id, patience):
                    answering.add(unit_id)
                elif answer is None:
                    patience = short
                if bus.turns.waiting(Priority.COMMAND) or loop.time() > end:
                    break
        on_progress(1 - len(left) / len(ADDRESSES))
    await asyncio.sleep(_WAIT_FOR_LATE_REPLIES)
    async with bus.turns.turn(Priority.POLL):
        await bus.settle()
    return set(answering)
