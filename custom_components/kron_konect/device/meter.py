"""One Konect: its readings, its commands, its settings and its memory."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, tzinfo
from enum import IntEnum
from itertools import batched
import math

from . import modbus
from .clock import read_zone
from .errors import (
    AddressTakenError,
    BusyError,
    GarbledAnswerError,
    InvalidInputError,
    NotAppliedError,
    RefusedError,
)
from .floats import FloatOrder, decode_float
from .memory import MassMemory
from .models import firmware_name
from .plan import MOST_INPUT_REGISTERS, plan_blocks
from .poller import Poller
from .quantities import HARMONIC_REGISTERS, MAC_ADDRESSES, QUANTITIES, Hardware, Measure
from .settings import Settings
from .unit import Unit
from .wire.errors import (
    LinkClosedError,
    LinkError,
    NoAnswerError,
    OutcomeUnknownError,
)
from .wire.turns import Priority

HARMONIC_CHANNELS = tuple(
    f"{kind}_l{phase}" for kind in ("voltage", "current") for phase in (1, 2, 3)
)
HARMONIC_ORDERS = 40
# The seconds that a meter may take to answer again after a restart or a new address.
RESTART_TIME = 40.0
# A shorter silence may be no more than two lost replies.
_SHORTEST_RESTART = 2.5
_PAUSE_BETWEEN_CALLS = 0.5

type Harmonics = dict[str, list[float | None]]


class Command(IntEnum):
    """Commands, numbered as in the manual: one more than their coil."""

    RESTART = 6
    SYNC_DEMAND = 7
    RESET_MIN_MAX = 53
    FACTORY_RESET = 90


_OUTPUT_COMMANDS = {"output_1": 31, "output_2": 32}
OUTPUTS = tuple(_OUTPUT_COMMANDS)
ALL_COUNTERS = "all"
COUNTER_COMMANDS = {
    "active_energy_import": 5,
    "active_energy_export": 51,
    "reactive_energy_import": 50,
    "reactive_energy_export": 52,
    "active_demand": 1,
    "apparent_demand": 2,
    "active_demand_max": 3,
    "apparent_demand_max": 4,
    "pulse_count_1": 21,
    "pulse_count_2": 22,
    "pulse_count_3": 23,
    "hour_meter": 62,
    ALL_COUNTERS: 40,
}


def counters_reset_by(counter: str) -> list[str]:
    """Return the keys of the quantities that a reset clears."""
    if counter != ALL_COUNTERS:
        return [counter]
    return [
        key
        for key in COUNTER_COMMANDS
        if key != ALL_COUNTERS and QUANTITIES[key].measure is not Measure.HOURS
    ]


class Meter:
    """What Home Assistant can ask of a meter."""

    def __init__(self, unit: Unit) -> None:
        """Wrap a unit that has been identified."""
        self.unit = unit
        self.poller = Poller(unit)
        self.settings = Settings(unit)
        self.memory = MassMemory(unit, self.settings)
        self._loop = asyncio.get_running_loop()
        self._restart_ends_at = -math.inf

    @property
    def may_be_restarting(self) -> bool:
        """Return whether a command from here explains why the meter is silent."""
        return self._loop.time() < self._restart_ends_at

    async def set_output(self, key: str, on: bool) -> None:
        """Switch an output."""
        try:
            await self.unit.write(modbus.write_coil(_OUTPUT_COMMANDS[key] - 1, on))
        except OutcomeUnknownError as err:
            try:
                await self.poller.read_digital(Priority.COMMAND)
            except LinkError:
                raise err from None
            if self.poller.values[key] != on:
                raise NotAppliedError(key) from err
        self.poller.values[key] = on

    async def send(self, command: int) -> None:
        """Send a command, once."""
        try:
            await self.unit.write(modbus.write_coil(command - 1, True))
        finally:
            self.poller.expire()

    async def reset_counter(self, counter: str) -> None:
        """Set a counter, or all of them, to zero."""
        since = QUANTITIES[counter].since if counter in QUANTITIES else 0
        if self.unit.identity.firmware < since:
            firmware = firmware_name(since)
            raise InvalidInputError("needs_firmware", name=counter, firmware=firmware)
        await self.send(COUNTER_COMMANDS[counter])

    async def send_and_restart(self, command: Command, *, moves: bool = False) -> None:
        """Send a command that restarts the meter, and wait until it answers again.

        With `moves` it will come back at another speed or address, out of reach here.
        """
        self.unit.check_writable()
        await self.unit.identify(Priority.COMMAND)
        shortest = _SHORTEST_RESTART + (self.unit.bus.habits.deaf_for or 0)
        unknown = None
        try:
            await self.send(command)
        except OutcomeUnknownError as err:
            # It may be too quick to reply. Then only its silence shows the restart.
            unknown = err
        start = self._loop.time()
        self._restart_ends_at = start + RESTART_TIME
        if moves and not unknown:
            return
        try:
            missed = await self._wait_for(
                self.unit, shortest if moves else RESTART_TIME
            )
        except LinkClosedError:
            is_shown = False
        except LinkError:
            is_shown = moves or command is Command.FACTORY_RESET
        else:
            is_shown = missed > 1 and self._loop.time() - start > shortest
        if unknown and not is_shown:
            raise unknown

    async def set_clock(self, local_zone: tzinfo) -> None:
        """Set the meter's clock to now."""
        zone = await read_zone(self.unit, Priority.COMMAND, local_zone)
        await self.settings.write_clock(lambda: datetime.now(zone))
        self.poller.expire()

    async def set_address(self, unit_id: int) -> None:
        """Move the meter to a free address, and wait until it answers there."""
        self.unit.check_writable()
        if await self._is_taken(unit_id):
            raise AddressTakenError(str(unit_id))
        serial_number = self.unit.identity.serial_number
        await self.unit.broadcast(modbus.set_address(serial_number, unit_id))
        self._restart_ends_at = self._loop.time() + RESTART_TIME
        moved = Unit(self.unit.bus, unit_id, serial_number)
        try:
            await self._wait_for(moved, RESTART_TIME)
        except LinkError as err:
            raise OutcomeUnknownError(str(self.unit.bus.endpoint)) from err
        self.unit.unit_id = unit_id

    async def _wait_for(self, unit: Unit, seconds: float) -> int:
        """Call until the meter answers, and return how many calls it missed.

        Raise the last error if a call fails that began after so many seconds.
        """
        end, missed = self._loop.time() + seconds, 0
        while True:
            self.unit.check_open()
            is_last = self._loop.time() >= end
            try:
                # Its neighbours' polls must go on meanwhile.
                await unit.identify(
                    Priority.POLL if missed else Priority.COMMAND, attempts=1
                )
            except LinkError as err:
                if is_last or isinstance(err, LinkClosedError):
                    raise
                missed += 1
                await asyncio.sleep(_PAUSE_BETWEEN_CALLS)
            else:
                return missed

    async def _is_taken(self, unit_id: int) -> bool:
        """Ask twice, as a reply can be lost. Any answer counts, even a garbled one."""
        bus = self.unit.bus
        for _ in range(2):
            async with bus.turns.turn(Priority.COMMAND):
                await bus.connect()
                await bus.settle()
                try:
                    await bus.exchange(unit_id, modbus.READ_STATUS)
                except RefusedError, BusyError, GarbledAnswerError:
                    return True
                except NoAnswerError:
                    continue
                return True
        return False

    async def read_harmonics(self) -> Harmonics:
        """Return harmonics 1 to 40 of each channel."""
        chunks = batched(HARMONIC_REGISTERS, MOST_INPUT_REGISTERS - 1, strict=False)
        replies, order = await self._read_floats([(c[0], len(c)) for c in chunks])
        data = b"".join(replies)
        values = [
            decode_float(bytes(four), order) for four in batched(data, 4, strict=True)
        ]
        spectra = map(list, batched(values, HARMONIC_ORDERS, strict=True))
        return dict(zip(HARMONIC_CHANNELS, spectra, strict=True))

    async def read_totals(self, keys: Iterable[str]) -> dict[str, float]:
        """Read some float totals now. One that is no number is left out."""
        blocks = plan_blocks(frozenset(keys), self.unit.identity.model)
        replies, order = await self._read_floats([(b.address, b.count) for b in blocks])
        return {
            quantity.key: quantity.adjust(value)
            for block, data in zip(blocks, replies, strict=True)
            for quantity in block.quantities
            if (value := decode_float(block.cut(quantity, data), order)) is not None
        }

    async def _read_floats(
        self, spans: list[tuple[int, int]]
    ) -> tuple[list[bytes], int]:
        """Return the registers at each address and count, and their float order."""
        # Its own, since the poller's must see every change for itself.
        float_order = FloatOrder(self.unit)
        await float_order.confirm(Priority.POLL)
        while True:
            replies = [
                await self.unit.read(modbus.read_inputs(*span), Priority.POLL)
                for span in spans
            ]
            if (order := await float_order.confirm(Priority.POLL)) is not None:
                return replies, order

    async def read_mac_addresses(self) -> dict[Hardware, str]:
        """Return the address of each network module that the meter has."""
        found = {}
        for quantity in MAC_ADDRESSES:
            if quantity.hardware and self.unit.identity.has(quantity):
                request = modbus.read_inputs(quantity.address, 3)
                with suppress(RefusedError):
                    data = await self.unit.read(request, Priority.POLL)
                    if address := quantity.encoding.decode(data):
                        found[quantity.hardware] = str(address)
        return found
