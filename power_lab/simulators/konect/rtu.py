"""Modbus RTU: meters on one RS-485 bus."""

from dataclasses import replace
from functools import reduce
from itertools import zip_longest
import operator

from ..device import Endpoint, Reply, RequestLog
from ..line import ROUNDING, Line
from .functions import FUNCTIONS
from .meter import KonectMeter
from .request import BROADCAST, ModbusRequest

SILENT_CHARACTERS = 3.5
SHORTEST_FRAME = 4
_FACTORY_LINE = Line(9600, "8N2")


def _crc_of_byte(value: int) -> int:
    for _ in range(8):
        value = value >> 1 ^ (0xA001 if value & 1 else 0)
    return value


_CRC_TABLE = tuple(map(_crc_of_byte, range(256)))


def with_crc(data: bytes) -> bytes:
    """Append the Modbus CRC."""
    crc = 0xFFFF
    for byte in data:
        crc = crc >> 8 ^ _CRC_TABLE[(crc ^ byte) & 0xFF]
    return data + crc.to_bytes(2, "little")


def _collide(frames: list[bytes]) -> bytes:
    """Return what is heard when meters talk at once, and not quite in step."""
    shifted = (b"\xff" * delay + frame for delay, frame in enumerate(frames))
    return bytes(
        reduce(operator.and_, c) for c in zip_longest(*shifted, fillvalue=0xFF)
    )


class RtuBus(RequestLog[ModbusRequest], Endpoint):
    """Serve it on a pseudo-terminal, or over TCP as a transparent gateway."""

    frame_gap = 0.02

    def __init__(self, *meters: KonectMeter, enforce_silence: bool = True) -> None:
        """Without `enforce_silence`, the gateway sees to the silence itself."""
        super().__init__()
        self.meters = list(meters)
        self.enforce_silence = enforce_silence
        self.too_soon = 0
        self.bad_frames = 0

    def take_frame(self, buffer: bytearray) -> bytes | None:
        """Remove and return the next frame, if it is whole and its CRC is right."""
        if len(buffer) < SHORTEST_FRAME:
            return None
        function, size = FUNCTIONS.get(buffer[1]), len(buffer)
        if function and function.size is not None:
            size = SHORTEST_FRAME + function.size
        elif function:
            size = SHORTEST_FRAME + 5 + sum(buffer[6:7])
        if len(buffer) < size:
            return None
        frame = bytes(buffer[:size])
        if with_crc(frame[:-2]) != frame:
            self.bad_frames += 1
            buffer.clear()
            return None
        del buffer[:size]
        return frame

    def answer(self, frame: bytes, time: float, sender: Line | None) -> Reply | None:
        """Hand a frame to the meters that it addresses."""
        request = ModbusRequest.decode(time, frame, frame[0], frame[1:-2])
        self._log_request(request)
        meters = [m for m in self.meters if request.unit in {m.unit_id, BROADCAST}]
        line = sender or next((m.line for m in meters + self.meters), _FACTORY_LINE)
        silence = SILENT_CHARACTERS * line.character_time
        missing = max(0.0, self.reply_end + silence - time)
        if self.enforce_silence and missing > ROUNDING:
            self.too_soon += 1
            request.ignored = "too_soon"
        replies = []
        for meter in meters:
            own = replace(request) if len(meters) > 1 else request
            if not meter.line.understands(sender):
                own.ignored = "wrong_line"
            # A restart changes the line only after the echo.
            character_time = meter.line.character_time
            if reply := meter.receive(own):
                reply.frames = [with_crc(frame[:1] + pdu) for pdu in reply.frames]
                reply.character_time = character_time
                reply.silence = missing + SILENT_CHARACTERS * character_time
                replies.append(reply)
        if len(replies) > 1:
            replies[0].frames = [_collide([reply.frames[0] for reply in replies])]
        return replies[0] if replies else None
