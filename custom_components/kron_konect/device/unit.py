"""One meter's address on a bus: who answers there, and what may be sent twice."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from dataclasses import replace
import math

from . import modbus
from .attempts import Attempts, Silence
from .bus import Bus
from .errors import (
    BusyError,
    CrowdedOutError,
    GarbledAnswerError,
    InvalidInputError,
    RefusedError,
    UnansweredError,
    UnsupportedError,
    WrongMeterError,
)
from .modbus import Function, Request
from .models import (
    KONECT,
    Identity as Identity,  # noqa: PLC0414
    firmware_name as firmware_name,  # noqa: PLC0414
    firmware_of,
    is_firmware_in_doubt,
    model_of,
)
from .other_clients import Shape
from .plan import other_ways_to_read
from .quantities import FIRMWARE_6_7, QUANTITIES
from .wire.errors import (
    ConnectionLostError,
    LinkClosedError,
    NoAnswerError,
    OutcomeUnknownError,
    WrongDeviceError,
)
from .wire.turns import Priority

_READ_SERIAL_NUMBER = modbus.read_inputs(0, 2)
_READ_SERIAL_NUMBER_AND_MORE = modbus.read_inputs(0, 4)
_READ_NEW_REGISTER = modbus.read_inputs(QUANTITIES["hour_meter"].address, 2)
_ATTEMPTS = {Priority.COMMAND: 3, Priority.POLL: 2, Priority.BULK: 5}
# In a longer pause a meter could be swapped for another without a request failing.
_IDENTITY_LIFETIME = 30.0
_BUSY_PAUSE = 0.5
_LOST = (NoAnswerError, ConnectionLostError)


class Unit:
    """Sends requests to one address, and only ever to the meter expected there."""

    identity: Identity

    def __init__(
        self, bus: Bus, unit_id: int, serial_number: int | None = None
    ) -> None:
        """Address a meter; without a serial number, whichever one answers."""
        self.bus = bus
        self.unit_id = unit_id
        self._session = bus._session  # noqa: SLF001
        self._serial_number = serial_number
        self._loop = asyncio.get_running_loop()
        self._model = KONECT
        self._firmware_byte = 0
        self._is_firmware_decimal = False
        self._heard_at = -math.inf
        self._silence = Silence()
        self._closed = False

    def assume(self, identity: Identity) -> None:
        """Go by what the meter said last time, until it answers.

        Its serial number is still asked for before anything else is sent.
        """
        self.identity, self._model = identity, identity.model
        self._is_firmware_decimal = identity.firmware >= FIRMWARE_6_7

    def close(self) -> None:
        """Send nothing more, not even what is already waiting for its turn."""
        self._closed = True

    def check_open(self) -> None:
        """Raise if the unit has been closed."""
        if self._closed:
            raise LinkClosedError(str(self.bus.endpoint))

    def check_writable(self) -> None:
        """Raise if the meter is of a model of which only the readings are known."""
        if self._model.is_read_only:
            name = self._model.name
            raise InvalidInputError("read_only_model", model=name, detail=name)

    async def identify(
        self, priority: Priority = Priority.POLL, *, attempts: int = 2
    ) -> Identity:
        """Ask the meter who it is. One attempt gives up on silence within 2 s."""
        self._heard_at = -math.inf
        tries = self._attempts(attempts)
        while True:
            try:
                async with self._turn(priority):
                    await self._get_ready()
                    return self.identity
            except _LOST as err:
                tries.note_failure(err)

    async def find_firmware(self) -> Identity:
        """Settle whether an identified meter gives its firmware in BCD or decimal."""
        is_decimal = False
        if is_firmware_in_doubt(self._firmware_byte) and not self._model.is_read_only:
            # Twice, since only "no such register" is sure to be more than bad luck.
            for _ in range(2):
                try:
                    await self.read(_READ_NEW_REGISTER, Priority.POLL)
                except UnsupportedError:
                    break
                except RefusedError:
                    continue
                is_decimal = True
                break
        self._is_firmware_decimal = is_decimal
        self.identity = replace(self.identity, firmware=self._firmware)
        return self.identity

    async def read(self, request: Request, priority: Priority) -> bytes:
        """Return the data of a request that is safe to repeat."""
        tries = self._attempts(_ATTEMPTS[priority])
        times_busy = 0
        while True:
            was_sent = False
            try:
                async with self._turn(priority):
                    await self._get_ready()
                    self._check_readable(request)
                    was_sent = True
                    return await self._read_now(request)
            except BusyError:
                if (times_busy := times_busy + 1) == _ATTEMPTS[priority]:
                    raise
                await asyncio.sleep(_BUSY_PAUSE)
            except _LOST as err:
                try:
                    tries.note_failure(err)
                except NoAnswerError:
                    if not (was_sent and tries.are_used_up):
                        raise
                    # The meter did answer who it is, so only this request fails.
                    self._silence.end()
                    if tries.were_crowded_out:
                        raise CrowdedOutError(str(err)) from err
                    raise UnansweredError("no reply") from err

    async def write(self, request: Request) -> None:
        """Send a write exactly once."""
        async with self._turn_to_write():
            try:
                await self._exchange(request, is_write=True)
            except (*_LOST, LinkClosedError) as err:
                raise OutcomeUnknownError(str(self.bus.endpoint)) from err

    async def broadcast(self, body: bytes) -> None:
        """Send to every address, once this meter is known to be listening."""
        async with self._turn_to_write():
            await self.bus.broadcast(body)

    @property
    def _firmware(self) -> int:
        # The software that knows the other models takes the byte as decimal.
        is_decimal = self._is_firmware_decimal or self._model.is_read_only
        return firmware_of(self._firmware_byte, prefer_decimal=is_decimal)

    def _attempts(self, count: int) -> Attempts:
        return Attempts(self.bus, self.unit_id, self._silence, count)

    def _check_readable(self, request: Request) -> None:
        """Keep a read-only model's memory, and its unknown inputs, out of reach."""
        if request.function == Function.READ_FILE_RECORD or (
            request.function == Function.READ_INPUTS
            and not self._model.has(request.span[0])
        ):
            self.check_writable()

    def _turn(self, priority: Priority) -> AbstractAsyncContextManager[None]:
        self.check_open()
        return self.bus.turns.turn(priority)

    @asynccontextmanager
    async def _turn_to_write(self) -> AsyncIterator[None]:
        """Hold the bus, ready for a write. Only the reads before it are repeated."""
        self.check_writable()
        tries = self._attempts(_ATTEMPTS[Priority.COMMAND])
        # All in one turn, or a later command could overtake this one.
        async with self._turn(Priority.COMMAND):
            while True:
                try:
                    await self._get_ready(is_write=True)
                    break
                except _LOST as err:
                    tries.note_failure(err)
            self.check_writable()
            yield

    async def _get_ready(self, *, is_write: bool = False) -> None:
        """Leave the bus open and quiet, with the right meter known to be in step."""
        self.check_open()
        await self.bus.connect()
        await self.bus.settle(is_write=is_write)
        if (
            self.bus.in_step.get(self.unit_id, -1) != self._serial_number
            or self._loop.time() - self._heard_at > _IDENTITY_LIFETIME
        ):
            self._session.doubt(self.unit_id)
            await self._read_identity()
            await self.bus.settle(is_write=is_write)
            self._session.note_identity(self.unit_id, self.identity.serial_number)
        self.check_open()

    async def _read_identity(self) -> None:
        """Ask for the model and the serial number, and raise if they are not ours.

        No other request has a reply like function 17's. A meter answers in order, so
        once that reply has come, no late one to an earlier request can follow.
        """
        try:
            reply = await self.bus.exchange(self.unit_id, modbus.READ_MODEL)
        except RefusedError as err:
            raise WrongDeviceError(str(self.bus.endpoint)) from err
        if len(reply) != 5 or not (model := model_of(reply[1])):
            raise WrongDeviceError(str(self.bus.endpoint))
        self.bus.forget_replies(self.unit_id)
        await self.bus.settle()
        serial_number = await self._read_serial_number()
        if self._serial_number not in (None, serial_number):
            raise WrongMeterError(str(serial_number))
        self._model, self._firmware_byte = model, reply[3]
        self.identity = Identity(serial_number, self._firmware, reply[2], model)

    async def _read_serial_number(self) -> int:
        data = await self._read_now(_READ_SERIAL_NUMBER)
        if int.from_bytes(data) != self._serial_number and self.bus.envelope.is_rtu:
            # Any float that another client asks for has a reply of this size.
            await self.bus.settle()
            with suppress(UnsupportedError):
                again = await self._read_now(_READ_SERIAL_NUMBER_AND_MORE)
                if not again.startswith(data):
                    raise GarbledAnswerError(str(self.bus.endpoint))
        return int.from_bytes(data)

    async def _read_now(self, request: Request) -> bytes:
        """Read, if possible by requests whose replies are unlike another client's."""
        if request.function != Function.READ_INPUTS or not self._is_in_doubt(request):
            return await self._exchange(request)
        address, count = request.span
        seed = self.bus.habits.others.seed
        for spans in other_ways_to_read(address, count, self._model, seed):
            parts = [modbus.read_inputs(*span) for span in spans]
            if not any(map(self._is_in_doubt, parts)):
                data = b""
                for part in parts:
                    await self.bus.settle()
                    data += await self._exchange(part)
                return data[2 * (address - spans[0][0]) :][: 2 * count]
        return await self._exchange(request)

    def _is_in_doubt(self, request: Request) -> bool:
        return self.bus.may_be_anothers(Shape.expected(self.unit_id, request))

    async def _exchange(self, request: Request, *, is_write: bool = False) -> bytes:
        data = await self.bus.exchange(self.unit_id, request, is_write=is_write)
        self._heard_at = self._loop.time()
        self._silence.end()
        return data
