"""Modbus TCP: a meter's own Ethernet port."""

from ..device import Endpoint, Reply
from ..line import Line
from .meter import KonectMeter
from .request import BROADCAST, ModbusRequest

HEADER_SIZE = 7
LONGEST_PDU = 253


class ModbusTcp(Endpoint):
    """Serve it over TCP."""

    max_sockets = 2

    def __init__(self, meter: KonectMeter) -> None:
        """Speak for `meter`."""
        self.meter = meter
        self.bad_frames = 0

    @property
    def boots(self) -> int:
        """How often the meter has come back from a restart."""
        return self.meter.restarts - self.meter.restarting

    def take_frame(self, buffer: bytearray) -> bytes | None:
        """Remove and return the next whole frame."""
        if len(buffer) < HEADER_SIZE:
            return None
        pdu_size = int.from_bytes(buffer[4:6]) - 1
        if buffer[2:4] != b"\0\0" or not 1 <= pdu_size <= LONGEST_PDU:
            self.bad_frames += 1
            buffer.clear()
            return None
        size = HEADER_SIZE + pdu_size
        if len(buffer) < size:
            return None
        frame = bytes(buffer[:size])
        del buffer[:size]
        return frame

    def answer(self, frame: bytes, time: float, sender: Line | None) -> Reply | None:
        """Hand a frame to the meter."""
        request = ModbusRequest.decode(time, frame, frame[6], frame[HEADER_SIZE:])
        if request.unit not in {self.meter.tcp_unit_id, BROADCAST}:
            request.ignored = "wrong_unit"
        self.meter.open_sockets = self.open_sockets
        if reply := self.meter.receive(request):
            reply.frames = [
                frame[:4] + (len(pdu) + 1).to_bytes(2) + frame[6:7] + pdu
                for pdu in reply.frames
            ]
            # TCP's own checksum guards the data, and Modbus adds none here: a
            # flipped bit there could not occur, nor could any client see it.
            reply.exposed = HEADER_SIZE + 1
        return reply
