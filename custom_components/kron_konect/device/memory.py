"""The mass memory: a ring of flash sectors, and the logger that fills it."""

import asyncio
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, takewhile
import struct

from . import modbus
from ._modules import is_fitted
from .errors import (
    InvalidInputError,
    MemoryUnreadableError,
    NotAppliedError,
    RefusedError,
    UnansweredError,
)
from .fields import NO_QUANTITY, Integer
from .quantities import BY_ADDRESS, FIRMWARE_6_7, QUANTITIES
from .records import LONGEST_INTERVAL, record_size
from .settings import Settings
from .settings_table import LOGGING_MODE, SETTINGS
from .unit import Unit
from .wire.errors import OutcomeUnknownError
from .wire.turns import Priority

INTERVAL = Integer(0, LONGEST_INTERVAL, unit="min")
MODES = ("circular", "linear")
_MOST_SECTORS = 35
_CONTROL_ADDRESS = 3930
_CAPACITIES_ADDRESS = 3934
_LOGGER_ADDRESS = 2100
# The interval and the list, in the parts in which the manual reads and writes them.
_LOGGER_PARTS = (range(6), range(6, 11), range(11, 16), range(16, 21))
_ERASE = modbus.write_coil(80 - 1, True)
_ERASE_TIME = 10.0
_MEMORY_FAULT = 0x80
_MODE = {"mode": LOGGING_MODE}


@dataclass(frozen=True)
class Control:
    """The control block."""

    sectors: int
    quantities: int
    records: int
    first_sector: int


@dataclass(frozen=True)
class Ring:
    """The sectors, laid end to end. A position counts records from sector 0."""

    capacities: tuple[int, ...]

    @cached_property
    def starts(self) -> tuple[int, ...]:
        """Return the position at which each sector begins, and then the ring's size."""
        return (0, *accumulate(self.capacities))

    @property
    def size(self) -> int:
        """Return how many records fit."""
        return self.starts[-1]

    def place(self, position: int) -> tuple[int, int]:
        """Return the sector and the block of a position, on any lap."""
        position %= self.size
        sector = bisect_right(self.starts, position) - 1
        return sector, position - self.starts[sector]


@dataclass(frozen=True)
class Logger:
    """What the logger is set to."""

    interval: int
    codes: tuple[int, ...]

    def is_erased_by(self, new: Logger) -> bool:
        """Return whether a change erases the memory. Stopping and resuming do not."""
        return new.codes != self.codes or 0 != self.interval != new.interval != 0

    def keys(self, count: int, firmware: int) -> tuple[str, ...]:
        """Name the values of a record that the control block says has so many."""

        def is_loggable(code: int) -> bool:
            return code in BY_ADDRESS and BY_ADDRESS[code].can_be_logged(firmware)

        # The manual says both that a bad code ends the list, and that it logs the
        # voltage instead. The count tells which the meter did.
        leading = list(takewhile(is_loggable, self.codes))
        listed = [code for code in self.codes if code != NO_QUANTITY]
        if len(leading) == count:
            return tuple(BY_ADDRESS[code].key for code in leading)
        if len(listed) == count > 1:
            return tuple(
                BY_ADDRESS[code].key if is_loggable(code) else "voltage"
                for code in listed
            )
        return tuple(f"unknown_{number + 1}" for number in range(count))


class MassMemory:
    """Requests to one meter's memory and logger."""

    def __init__(self, unit: Unit, settings: Settings) -> None:
        """Wrap a unit that has been identified."""
        self.unit = unit
        self.settings = settings
        self._loop = asyncio.get_running_loop()
        self.erased_at = float("-inf")

    @property
    def _parts(self) -> tuple[range, ...]:
        is_new = self.unit.identity.firmware >= FIRMWARE_6_7
        return _LOGGER_PARTS if is_new else _LOGGER_PARTS[:2]

    @property
    def slots(self) -> int:
        """Return how many quantities the firmware can log at once."""
        return self._parts[-1].stop - 1

    @property
    def offered_keys(self) -> list[str]:
        """Return all quantities that the firmware can log."""
        firmware = self.unit.identity.firmware
        return [key for key, q in QUANTITIES.items() if q.can_be_logged(firmware)]

    async def read_control(self) -> Control:
        """Return the control block."""
        try:
            data = await self._read(modbus.read_inputs(_CONTROL_ADDRESS, 4))
        except RefusedError as err:
            raise MemoryUnreadableError(str(err)) from err
        control = Control(*struct.unpack(">BBIH", data))
        if (
            not control.first_sector < control.sectors <= _MOST_SECTORS
            or control.quantities >= _LOGGER_PARTS[-1].stop
        ):
            raise MemoryUnreadableError(data.hex(" "))
        return control

    async def read_ring(self, sectors: int) -> Ring:
        """Return the capacities, which depend on how many quantities are logged."""
        data = await self._read(modbus.read_inputs(_CAPACITIES_ADDRESS, sectors))
        return Ring(struct.unpack(f">{sectors}H", data))

    async def read_record(
        self, sector: int, block: int, quantities: int
    ) -> bytes | None:
        """Return a block of flash, or None if the meter will not give it."""
        try:
            return await self._read(
                modbus.read_file_record(sector, block, record_size(quantities))
            )
        except UnansweredError:
            if not await self.has_fault():
                raise
        except RefusedError:
            pass
        return None

    async def has_fault(self) -> bool:
        """Return whether the memory is faulty, and logging has stopped."""
        (status,) = await self.unit.read(modbus.READ_STATUS, Priority.BULK)
        return bool(status & _MEMORY_FAULT)

    async def read_interval(self) -> int:
        """Return the minutes between records."""
        request = modbus.read_holding(_LOGGER_ADDRESS, 1)
        return int.from_bytes(await self.unit.read(request, Priority.BULK))

    async def read_logger(self) -> Logger:
        """Return the interval and the list of quantities."""
        data = b""
        for part in self._parts:
            request = modbus.read_holding(_LOGGER_ADDRESS + part.start, len(part))
            data += await self.unit.read(request, Priority.BULK)
        interval, *codes = struct.unpack(f">{len(data) // 2}H", data)
        return Logger(interval, tuple(codes))

    async def read_mode(self) -> str:
        """Return whether the memory is circular or linear."""
        return str((await self.settings.read(_MODE, Priority.BULK))["mode"])

    async def read_feeds(self) -> list[str]:
        """Return the services that publish whatever the logger is set to log."""
        feeds = []
        if self.unit.identity.firmware >= FIRMWARE_6_7:
            mqtt = {"enabled": SETTINGS["mqtt"]["enabled"]}
            if (await self.settings.read(mqtt, Priority.COMMAND))["enabled"]:
                feeds.append("MQTT")
        if await is_fitted(self.settings, "lora"):
            feeds.append("LoRa")
        return feeds

    def loggable_keys(self, logger: Logger) -> list[str]:
        """Return the quantities in a logger's list that the firmware can log."""
        firmware = self.unit.identity.firmware
        known = (BY_ADDRESS[code] for code in logger.codes if code in BY_ADDRESS)
        return list(dict.fromkeys(q.key for q in known if q.can_be_logged(firmware)))

    def codes_for(self, keys: Sequence[str]) -> tuple[int, ...]:
        """Return the logger's list for quantities, if the firmware can log them."""
        valid, slots = self.offered_keys, self.slots
        for key in keys:
            if key not in valid:
                raise InvalidInputError(
                    "not_loggable", name=key, valid=", ".join(valid)
                )
        if not 1 <= len(keys) <= slots or len(set(keys)) != len(keys):
            raise InvalidInputError("quantity_count", most=str(slots))
        codes = [QUANTITIES[key].address for key in keys]
        return (*codes, *[NO_QUANTITY] * (slots - len(codes)))

    async def write_logger(self, current: Logger, new: Logger) -> None:
        """Program the logger. A new list is followed by the erase command."""
        data = struct.pack(f">{1 + len(new.codes)}H", new.interval, *new.codes)
        is_new_list = new.codes != current.codes
        try:
            for part in self._parts if is_new_list else (range(1),):
                words = data[2 * part.start : 2 * part.stop]
                # Reading back tells what a lost reply did not.
                with suppress(OutcomeUnknownError):
                    await self.unit.write(
                        modbus.write_holding(_LOGGER_ADDRESS + part.start, words)
                    )
        finally:
            if current.is_erased_by(new):
                self.erased_at = self._loop.time()
        if await self.read_logger() != new:
            raise NotAppliedError("interval, quantities")
        if is_new_list:
            await self.erase()

    async def write_mode(self, mode: str) -> bool:
        """Make the memory circular or linear; return whether that needs a restart."""
        return await self.settings.write(_MODE, {"mode": mode})

    async def erase(self) -> None:
        """Erase the memory."""
        try:
            await self.unit.write(_ERASE)
        finally:
            self.erased_at = self._loop.time()

    async def _read(self, request: modbus.Request) -> bytes:
        if (wait := self.erased_at + _ERASE_TIME - self._loop.time()) > 0:
            await asyncio.sleep(wait)
        return await self.unit.read(request, Priority.BULK)
