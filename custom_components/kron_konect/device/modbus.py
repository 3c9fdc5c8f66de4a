"""Modbus requests, and the envelope that each protocol puts around them.

Of pymodbus, only the framers are used: their names last from release to release.
Its clients keep no silence, take a late reply for the next one's, and log raw frames.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
import random
import struct
from typing import NamedTuple

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU

EXCEPTION_FLAG = 0x80
# A framer must be given one, and needs it only to decode.
_DECODER = DecodePDU(is_server=False)
_FILE_REFERENCE = 6
# The clock's first register holds its hundredths and its seconds.
_TICKING_BYTES = {2000: 2}


class Function(IntEnum):
    """The function codes that a Konect knows."""

    READ_DIGITAL = 2
    READ_HOLDING = 3
    READ_INPUTS = 4
    WRITE_COIL = 5
    WRITE_REGISTER = 6
    READ_STATUS = 7
    WRITE_REGISTERS = 16
    READ_MODEL = 17
    READ_FILE_RECORD = 20
    SET_ADDRESS = 0x42


@dataclass(frozen=True, slots=True)
class Request:
    """A function code with its data, and the shape of a good reply."""

    body: bytes
    reply_head: bytes
    # The bytes that follow the head, or None where another device may send any.
    reply_size: int | None
    # How many of those bytes, at the start, differ in every reply, as a clock's do.
    ticking: int = 0

    @property
    def function(self) -> int:
        """Return the function code."""
        return self.body[0]

    @property
    def span(self) -> tuple[int, int]:
        """Return the address and the count, if it reads registers."""
        return int.from_bytes(self.body[1:3]), int.from_bytes(self.body[3:5])

    def is_answered_by(self, reply: bytes) -> bool:
        """Return whether a reply, or a refusal, has the shape to be this one's."""
        if reply[0] == self.body[0] | EXCEPTION_FLAG:
            return len(reply) == 2
        return reply.startswith(self.reply_head) and self.reply_size in (
            None,
            len(reply) - len(self.reply_head),
        )


@dataclass(slots=True)
class Asked:
    """A request on the wire, and what has come back so far."""

    unit_id: int
    request: Request
    frame: bytes
    is_write: bool
    deadline: float
    received: bytes = b""


def _read(
    function: Function, address: int, count: int, size: int, **more: int
) -> Request:
    body = struct.pack(">BHH", function, address, count)
    return Request(body, bytes([function, size]), size, **more)


def _write(function: Function, address: int, data: bytes) -> Request:
    body = struct.pack(">BH", function, address) + data
    return Request(body, body[:5], 0)


def read_inputs(address: int, count: int) -> Request:
    """Function 4."""
    return _read(Function.READ_INPUTS, address, count, 2 * count)


def read_holding(address: int, count: int, *, ticking: int = 0) -> Request:
    """Function 3."""
    ticking = ticking or _TICKING_BYTES.get(address, 0)
    return _read(Function.READ_HOLDING, address, count, 2 * count, ticking=ticking)


def write_holding(address: int, data: bytes) -> Request:
    """Function 6 for one register, and 16 for more."""
    if len(data) == 2:
        return _write(Function.WRITE_REGISTER, address, data)
    sizes = struct.pack(">HB", len(data) // 2, len(data))
    return _write(Function.WRITE_REGISTERS, address, sizes + data)


def write_coil(address: int, on: bool) -> Request:
    """Function 5."""
    return _write(Function.WRITE_COIL, address, b"\xff\0" if on else b"\0\0")


def read_file_record(file: int, record: int, size: int) -> Request:
    """Function 20, for one record of an even number of bytes."""
    function = Function.READ_FILE_RECORD
    body = struct.pack(">BBBHHH", function, 7, _FILE_REFERENCE, file, record, size // 2)
    return Request(body, bytes([function, size + 2, size + 1, _FILE_REFERENCE]), size)


def set_address(serial_number: int, unit_id: int) -> bytes:
    """Kron's function 0x42, which is broadcast and never answered."""
    return struct.pack(">BIB", Function.SET_ADDRESS, serial_number, unit_id)


# Whatever count is asked for, the Konect answers with one byte of five bits.
READ_DIGITAL = _read(Function.READ_DIGITAL, 0, 1, 1)
READ_STATUS = Request(b"\x07", b"\x07", 1)
READ_MODEL = Request(b"\x11", b"\x11", None)


class Frame(NamedTuple):
    """A whole and valid frame, whoever it is meant for."""

    data: bytes
    unit_id: int
    body: bytes


# The size of an RTU reply by its function. With None, its third byte counts the data.
_RTU_REPLY_SIZES: dict[int, int | None] = {
    **dict.fromkeys((1, 2, 3, 4, 17, 20)),
    **dict.fromkeys((5, 6, 15, 16), 8),
    7: 5,
}
_RTU_REPLY_SIZES |= {function | EXCEPTION_FLAG: 5 for function in _RTU_REPLY_SIZES}
_RTU_SHORTEST_REPLY = 5
_RTU_READ_SIZE = 8


class RtuEnvelope:
    """Address, body and CRC. Nothing ties a reply to its request."""

    name = "Modbus RTU"
    is_rtu = True
    overhead = 3
    _framer = FramerRTU(_DECODER)

    def wrap(self, unit_id: int, body: bytes) -> bytes:
        """Return the frame to send."""
        return self._framer.encode(body, unit_id, 0)

    def replies(self, sent: bytes, received: bytes) -> Iterator[bytes]:
        """Yield the body of each whole frame that has the address and function sent."""
        for start in _occurrences(sent[:1], received):
            head = received[start : start + _RTU_SHORTEST_REPLY]
            if (
                (size := _rtu_reply_size(head))
                and head[1] & ~EXCEPTION_FLAG == sent[1]
                and (frame := _rtu_frame(received, start, size))
            ):
                yield frame.body

    def frame_at(self, data: bytes, start: int) -> Frame | None:
        """Return the reply, or the request to read, that starts at a position."""
        if not (size := _rtu_reply_size(data[start : start + _RTU_SHORTEST_REPLY])):
            return None
        return _rtu_frame(data, start, size) or _rtu_frame(data, start, _RTU_READ_SIZE)

    def is_spliced(self, received: bytes, body: bytes, *, is_shared: bool) -> bool:
        """Return False: a reply with a right CRC is whole."""
        return False


def _rtu_reply_size(head: bytes) -> int | None:
    if len(head) < _RTU_SHORTEST_REPLY or head[1] not in _RTU_REPLY_SIZES:
        return None
    return _RTU_REPLY_SIZES[head[1]] or _RTU_SHORTEST_REPLY + head[2]


def _rtu_frame(data: bytes, start: int, size: int) -> Frame | None:
    frame = data[start : start + size]
    if len(frame) == size and FramerRTU.check_CRC(
        frame[:-2], int.from_bytes(frame[-2:])
    ):
        return Frame(frame, frame[0], frame[1:-2])
    return None


class TcpEnvelope:
    """A header with a transaction id, then the body."""

    name = "Modbus TCP"
    is_rtu = False
    overhead = 7
    _framer = FramerSocket(_DECODER)
    # Other clients count from 1 by ones, and some gateways give us their replies too.
    _IDS = range(0x100, 0x10000)
    _STRIDE = 7919

    def __init__(self) -> None:
        """Start counting transactions."""
        self._transaction = random.randrange(len(self._IDS))

    def wrap(self, unit_id: int, body: bytes) -> bytes:
        """Return the frame to send."""
        self._transaction = (self._transaction + self._STRIDE) % len(self._IDS)
        return self._framer.encode(body, unit_id, self._IDS[self._transaction])

    def replies(self, sent: bytes, received: bytes) -> Iterator[bytes]:
        """Yield the body of each whole frame that has the transaction id sent."""
        for start in _occurrences(sent[:4], received):
            if (frame := self.frame_at(received, start)) and frame.unit_id == sent[6]:
                yield frame.body

    def frame_at(self, data: bytes, start: int) -> Frame | None:
        """Return the reply that starts at a position."""
        if not data.startswith(b"\0\0\0", start + 2):
            return None
        size = 6 + int.from_bytes(data[start + 4 : start + 6])
        frame = data[start : start + size]
        return Frame(frame, frame[6], frame[7:]) if 8 < size == len(frame) else None

    def is_spliced(self, received: bytes, body: bytes, *, is_shared: bool) -> bool:
        """Return whether a reply was cut short, and other replies made up its length.

        There is no checksum to show that. But then what follows it is no frame, or a
        frame begins inside it. The link is shared if other clients' replies reach us.
        """
        if received.endswith(body) and not is_shared:
            return False
        first = received.index(body)
        end = first + len(body)
        if end < len(received) and not self.frame_at(received, end):
            return True
        for start in range(first, end):
            at = start
            while at < end and (frame := self.frame_at(received, at)):
                as_rtu = frame.data[6:] + b"\0\0"
                if len(as_rtu) not in (_rtu_reply_size(as_rtu), _RTU_READ_SIZE):
                    break
                at += len(frame.data)
            if at >= end:
                return True
        return False


type Envelope = RtuEnvelope | TcpEnvelope

# Their names in the first release.
RtuFraming = RtuEnvelope
TcpFraming = TcpEnvelope
type Framing = Envelope


def frames_in(envelope: Envelope, data: bytes) -> Iterator[Frame]:
    """Yield the valid frames among some bytes."""
    start = 0
    while start < len(data):
        if frame := envelope.frame_at(data, start):
            yield frame
        start += len(frame.data) if frame else 1


def _occurrences(needle: bytes, haystack: bytes) -> Iterator[int]:
    start = haystack.find(needle)
    while start >= 0:
        yield start
        start = haystack.find(needle, start + 1)
