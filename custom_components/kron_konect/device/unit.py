"""One meter's address on a bus: who answers there, and what may be sent twice."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass

from . import modbus
from .bus import Bus
from .errors import BusyError, RefusedError, UnansweredError, WrongMeterError
from .modbus import Request
from .wire.errors import (
    ConnectionLostError,
    LinkClosedError,
    NoAnswerError,
    OutcomeUnknownError,
    WrongDeviceError,
)
from .wire.turns import Priority

_KONECT = 0xB0
_READ_SERIAL_NUMBER = modbus.read_inputs(0, 2)
_ATTEMPTS = {Priority.COMMAND: 3, Priority.POLL: 2, Priority.BULK: 5}
# In a longer pause a meter could be swapped for another without a request failing.
_IDENTITY_LIFETIME = 30.0
_BUSY_PAUSE = 0.5
_LOST = (NoAnswerError, ConnectionLostError)


@dataclass(frozen=True)
class Identity:
    """What a meter says it is."""

    serial_number: int
    # As the meter sends it: 0x67 is 6.7.
    firmware: int
    variant: int

    @property
    def version(self) -> str:
        """Return the firmware as it is printed."""
        return firmware_name(self.firmware)


def firmware_name(firmware: int) -> str:
    """Return a firmware code as it is printed."""
    return f"{firmware >> 4}.{firmware & 0xF}"


class Unit:
    """Sends requests to one address, and only ever to the meter expected there."""

    identity: Identity

    def __init__(
        self, bus: Bus, unit_id: int, serial_number: int | None = None
    ) -> None:
        """Address a meter; without a serial number, whichever Konect answers."""
        self.bus = bus
        self.unit_id = unit_id
        self._serial_number = serial_number
        self._loop = asyncio.get_running_loop()
        self._heard_at = float("-inf")
        self._is_silent = False
        self._closed = False

    def close(self) -> None:
        """Send nothing more, not even what is already waiting for its turn."""
        self._closed = True

    async def identify(
        self, priority: Priority = Priority.POLL, *, attempts: int = 2
    ) -> Identity:
        """Ask the meter who it is."""
        self._heard_at = float("-inf")
        while True:
            try:
                async with self._turn(priority):
                    return self.identity
            except _LOST as err:
                if self._gives_up(attempts := attempts - 1, err):
                    raise

    async def read(self, request: Request, priority: Priority) -> bytes:
        """Return the data of a request that is safe to repeat."""
        attempts = _ATTEMPTS[priority]
        while True:
            was_sent = False
            try:
                async with self._turn(priority):
                    was_sent = True
                    return await self._exchange(request)
            except BusyError:
                if not (attempts := attempts - 1):
                    raise
                await asyncio.sleep(_BUSY_PAUSE)
            except _LOST as err:
                attempts -= 1
                if not attempts and was_sent and isinstance(err, NoAnswerError):
                    raise UnansweredError("no reply") from err
                if self._gives_up(attempts, err):
                    raise

    async def write(self, request: Request) -> None:
        """Send a write exactly once."""
        async with self._turn(Priority.COMMAND):
            try:
                await self._exchange(request, is_write=True)
            except (*_LOST, LinkClosedError) as err:
                raise OutcomeUnknownError(str(self.bus.endpoint)) from err

    async def broadcast(self, body: bytes) -> None:
        """Send to every address, once this meter is known to be listening."""
        async with self._turn(Priority.COMMAND):
            await self.bus.broadcast(body)

    @asynccontextmanager
    async def _turn(self, priority: Priority) -> AsyncIterator[None]:
        """Hold a settled bus, on which the right meter is known to be in step."""
        self._check_open()
        async with self.bus.turns.turn(priority):
            self._check_open()
            await self.bus.connect()
            await self.bus.settle()
            if (
                self.bus.in_step.get(self.unit_id, -1) != self._serial_number
                or self._loop.time() - self._heard_at > _IDENTITY_LIFETIME
            ):
                await self._step_in()
                self._check_open()
            yield

    async def _step_in(self) -> None:
        self.bus.in_step.pop(self.unit_id, None)
        # No other request has this one's reply, so none that is late can pose as it.
        try:
            model = await self.bus.exchange(self.unit_id, modbus.READ_MODEL)
        except RefusedError as err:
            raise WrongDeviceError(str(self.bus.endpoint)) from err
        if len(model) != 5 or model[1] != _KONECT:
            raise WrongDeviceError(str(self.bus.endpoint))
        self.bus.forget_replies(self.unit_id)
        await self.bus.settle()
        serial_number = int.from_bytes(await self._exchange(_READ_SERIAL_NUMBER))
        if self._serial_number not in (None, serial_number):
            raise WrongMeterError(str(serial_number))
        self.identity = Identity(serial_number, firmware=model[3], variant=model[2])
        await self.bus.settle()
        self.bus.in_step[self.unit_id] = serial_number

    async def _exchange(self, request: Request, *, is_write: bool = False) -> bytes:
        data = await self.bus.exchange(self.unit_id, request, is_write=is_write)
        self._heard_at = self._loop.time()
        self._is_silent = False
        return data

    def _gives_up(self, attempts_left: int, error: Exception) -> bool:
        """A meter that was silent already may hold up its bus for only one time-out."""
        if attempts_left and not (self._is_silent and isinstance(error, NoAnswerError)):
            return False
        self._is_silent = True
        return True

    def _check_open(self) -> None:
        if self._closed:
            raise LinkClosedError(str(self.bus.endpoint))
