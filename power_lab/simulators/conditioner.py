"""What the two conditioners share: framing, mains and loads."""

import math

from .device import Device, Endpoint, Reply
from .line import Line, loop_time
from .outlet import Outlet
from .request import Request

POWER_FACTOR = 0.95
LOADS = (90.0, 60.0, 45.0, 25.0, 130.0, 75.0, 35.0, 110.0, 50.0)
SHORTEST_FRAME = 3
LONGEST_FRAME = 6


class Conditioner(Device[Request], Endpoint):
    """A device that takes frames of a start byte, a length and a command."""

    frame_gap = 0.1
    line = Line(9600, "8N1")
    start_byte: int

    def __init__(self, outlets: int, limits: tuple[int, int], *, moving: bool) -> None:
        """Start on healthy 127 V mains, with every outlet on."""
        super().__init__()
        self.moving = moving
        self.frequency = 60.0
        self._voltage = 127.0
        self._outlets = {
            number: Outlet(LOADS[number - 1], limits)
            for number in range(1, outlets + 1)
        }

    @property
    def voltage(self) -> float:
        """The mains voltage, around which moving readings wander."""
        return self._voltage

    @voltage.setter
    def voltage(self, volts: float) -> None:
        self._voltage = volts
        self._mains_changed()

    def is_live(self, number: int) -> bool:
        """Tell whether an outlet delivers power: it is on, and not tripped."""
        outlet = self._outlets[number]
        return outlet.on and not outlet.tripped(self._voltage)

    def take_frame(self, buffer: bytearray) -> bytes | None:
        """Remove and return the next whole frame, dropping any junk before it."""
        while len(buffer) >= SHORTEST_FRAME:
            size = self._frame_size(buffer)
            if buffer[0] != self.start_byte or not (
                SHORTEST_FRAME <= size <= LONGEST_FRAME
            ):
                del buffer[0]
                continue
            if len(buffer) < size:
                break
            frame = bytes(buffer[:size])
            del buffer[:size]
            return frame
        return None

    def answer(self, frame: bytes, time: float, sender: Line | None) -> Reply | None:
        """Handle one frame."""
        request = Request(time, frame, frame[2])
        if self.line.understands(sender):
            self._check_pace(request)
        else:
            request.ignored = "wrong_line"
        if reply := self.receive(request):
            reply.character_time = self.line.character_time
        return reply

    def _frame_size(self, buffer: bytearray) -> int:
        return buffer[1]

    def _check_pace(self, request: Request) -> None:
        """Mark a request that comes too soon."""

    def _mains_changed(self) -> None:
        """React to a new mains voltage."""

    def _wander(self, period: float) -> float:
        return math.sin(math.tau * loop_time() / period) if self.moving else 0.0

    def _measured_voltage(self) -> float:
        return self._voltage * (1 + 0.008 * self._wander(97) + 0.003 * self._wander(23))

    def _watts(self, number: int) -> float:
        if not self.is_live(number):
            return 0.0
        return self._outlets[number].watts * (1 + 0.08 * self._wander(29 + 12 * number))

    def _amps(self, number: int) -> float:
        volts = self._measured_voltage()
        return self._watts(number) / (volts * POWER_FACTOR) if volts else 0.0
