"""A Modbus request, decoded."""

from dataclasses import dataclass
from typing import Self

from ..request import Request

BROADCAST = 0


@dataclass(slots=True, kw_only=True)
class ModbusRequest(Request):
    """One request to a meter."""

    unit: int
    pdu: bytes
    address: int | None = None
    """The first register or coil as on the wire; for function 20, the sector."""
    count: int | None = None
    exception: int | None = None
    """The code with which it was refused, if so."""

    @classmethod
    def decode(cls, time: float, frame: bytes, unit: int, pdu: bytes) -> Self:
        """Pick the address and the count out of a PDU."""
        request = cls(time, frame, pdu[0], unit=unit, pdu=pdu)
        if request.function in {2, 3, 4, 5, 6, 16}:
            request.address = int.from_bytes(pdu[1:3])
            request.count = (
                1 if request.function in {5, 6} else int.from_bytes(pdu[3:5])
            )
        elif request.function == 20:
            request.address = int.from_bytes(pdu[3:5])
            request.count = int.from_bytes(pdu[7:9])
        return request

    @property
    def function(self) -> int:
        """The function code."""
        return self.command

    @property
    def block(self) -> int | None:
        """For function 20, the record's number in its sector."""
        return int.from_bytes(self.pdu[5:7]) if self.function == 20 else None

    @property
    def body(self) -> bytes:
        """The bytes that a fault's `match` is compared with."""
        return self.pdu
