"""Modbus requests, and how each protocol wraps them.

pymodbus encodes and checks the frames. Its clients are left out: they keep no
silence, take a late reply for the next one's, and log raw frames at each time-out.
"""

from collections.abc import Iterator
from dataclasses import dataclass
import struct

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import (
    DecodePDU,
    FileRecord,
    ModbusPDU,
    bit_message,
    file_message,
    other_message,
    register_message,
)

EXCEPTION_FLAG = 0x80
_SET_ADDRESS = 0x42
_DECODER = DecodePDU(is_server=False)


@dataclass(frozen=True, slots=True)
class Request:
    """A function code with its data, and the shape of a good reply."""

    body: bytes
    reply_head: bytes
    # The bytes that follow the head, or None where another device may send any.
    reply_size: int | None

    def is_answered_by(self, reply: bytes) -> bool:
        """Return whether a reply, or a refusal, has the shape to be this one's."""
        if reply[0] == self.body[0] | EXCEPTION_FLAG:
            return len(reply) == 2
        return reply.startswith(self.reply_head) and self.reply_size in (
            None,
            len(reply) - len(self.reply_head),
        )


def _body(pdu: ModbusPDU) -> bytes:
    return bytes([pdu.function_code]) + pdu.encode()


def _counted(pdu: ModbusPDU, size: int) -> Request:
    return Request(_body(pdu), bytes([pdu.function_code, size]), size)


def _echoed(pdu: ModbusPDU) -> Request:
    body = _body(pdu)
    return Request(body, body[:5], 0)


def read_inputs(address: int, count: int) -> Request:
    """Function 4."""
    pdu = register_message.ReadInputRegistersRequest(address=address, count=count)
    return _counted(pdu, 2 * count)


def read_holding(address: int, count: int) -> Request:
    """Function 3."""
    pdu = register_message.ReadHoldingRegistersRequest(address=address, count=count)
    return _counted(pdu, 2 * count)


def write_holding(address: int, data: bytes) -> Request:
    """Function 6 for one register, and 16 for more."""
    words = [word for (word,) in struct.iter_unpack(">H", data)]
    kind = (
        register_message.WriteSingleRegisterRequest
        if len(words) == 1
        else register_message.WriteMultipleRegistersRequest
    )
    return _echoed(kind(address=address, registers=words))


def write_coil(address: int, on: bool) -> Request:
    """Function 5."""
    return _echoed(bit_message.WriteSingleCoilRequest(address=address, bits=[on]))


def read_file_record(file: int, record: int, size: int) -> Request:
    """Function 20, for one record of an even number of bytes."""
    wanted = FileRecord(file_number=file, record_number=record, record_length=size)
    body = _body(file_message.ReadFileRecordRequest([wanted]))
    return Request(body, bytes([body[0], size + 2, size + 1, 6]), size)


def set_address(serial_number: int, unit_id: int) -> bytes:
    """Kron's function 0x42, which is broadcast and never answered."""
    return struct.pack(">BIB", _SET_ADDRESS, serial_number, unit_id)


# Whatever count is asked for, the Konect answers with one byte of five bits.
READ_DIGITAL = _counted(bit_message.ReadDiscreteInputsRequest(address=0, count=1), 1)
READ_STATUS = Request(_body(other_message.ReadExceptionStatusRequest()), b"\x07", 1)
READ_MODEL = Request(_body(other_message.ReportDeviceIdRequest()), b"\x11", None)


class RtuFraming:
    """Address, body and CRC. Nothing ties a reply to its request."""

    name = "Modbus RTU"
    is_rtu = True
    _framer = FramerRTU(_DECODER)

    def wrap(self, unit_id: int, body: bytes) -> bytes:
        """Return the frame to send."""
        return self._framer.encode(body, unit_id, 0)

    def replies(self, sent: bytes, received: bytes) -> Iterator[bytes]:
        """Yield the body of each whole frame that has the address and function sent."""
        for start in _occurrences(sent[:1], received):
            frame = received[start:]
            if len(frame) < 5 or frame[1] & ~EXCEPTION_FLAG != sent[1]:
                continue
            kind = _DECODER.lookupPduClass(frame)
            size = kind.calculateRtuFrameSize(frame) if kind else 0
            if 0 < size <= len(frame) and FramerRTU.check_CRC(
                frame[: size - 2], int.from_bytes(frame[size - 2 : size])
            ):
                yield frame[1 : size - 2]


class TcpFraming:
    """A header with a transaction id, then the body."""

    name = "Modbus TCP"
    is_rtu = False
    _framer = FramerSocket(_DECODER)

    def __init__(self) -> None:
        """Start counting transactions."""
        self._transaction = 0

    def wrap(self, unit_id: int, body: bytes) -> bytes:
        """Return the frame to send."""
        self._transaction = self._transaction % 0xFFFF + 1
        return self._framer.encode(body, unit_id, self._transaction)

    def replies(self, sent: bytes, received: bytes) -> Iterator[bytes]:
        """Yield the body of each whole frame that has the transaction id sent."""
        for start in _occurrences(sent[:4], received):
            frame = received[start:]
            size = 6 + int.from_bytes(frame[4:6])
            if 8 < size <= len(frame) and frame[6] == sent[6]:
                yield frame[7:size]


type Framing = RtuFraming | TcpFraming


def _occurrences(needle: bytes, haystack: bytes) -> Iterator[int]:
    start = haystack.find(needle)
    while start >= 0:
        yield start
        start = haystack.find(needle, start + 1)
