"""Kron's meters, and how one tells which it is.

The manual gives only the Konect's code. The rest comes from public software.
"""

from dataclasses import dataclass

from .errors import UnsupportedModelError
from .quantities import FIRMWARE_6_7, Quantity


@dataclass(frozen=True, eq=False)
class Model:
    """A kind of meter that can be added."""

    name: str
    # Its commands, settings and memory may differ from the Konect's.
    is_read_only: bool = False
    # The input registers that it has, if not all of the Konect's.
    inputs: frozenset[int] | None = None

    def has(self, address: int) -> bool:
        """Return whether it has one of the Konect's input registers."""
        return self.inputs is None or address in self.inputs


# The serial number, the live readings but for four, and the four energies.
_MAIN_INPUTS = frozenset((*range(18), *range(20, 28), *range(34, 66), *range(200, 208)))
KONECT = Model("Konect")
_MODELS = {
    0xB0: KONECT,
    0xF2: Model("KS-3000", is_read_only=True, inputs=_MAIN_INPUTS),
    0xF3: Model("Konect 120", is_read_only=True, inputs=_MAIN_INPUTS),
}
_UNSUPPORTED = {
    0xF4: "Konect DC",
    0xF5: "Konect Plus",
    0xF6: "Konect Grafic",
    0xF7: "Konect 05",
    0xF8: "Konect RW",
    0xF9: "Konect Plus RW",
    0xFA: "Konect Grafic RW",
    0xFB: "Konect K",
    **dict.fromkeys((0xE0, 0xE2, 0xE3, 0xF0), "iKron"),
    **dict.fromkeys((0x10, *range(0x90, 0x95), 0x98, 0xA0, 0xA1, 0xD0), "Mult-K"),
}


@dataclass(frozen=True)
class Identity:
    """What a meter says it is."""

    serial_number: int
    # 0x67 is 6.7, in whichever way the meter sends it.
    firmware: int
    variant: int
    model: Model = KONECT

    @property
    def version(self) -> str:
        """Return the firmware as it is printed."""
        return firmware_name(self.firmware)

    def has(self, quantity: Quantity) -> bool:
        """Return whether its model and its firmware have a quantity."""
        return self.firmware >= quantity.since and self.model.has(quantity.address)


def model_of(code: int) -> Model | None:
    """Return the model with a code, or None if the code is not one of Kron's."""
    if code in _UNSUPPORTED:
        raise UnsupportedModelError(_UNSUPPORTED[code])
    return _MODELS.get(code)


def firmware_name(firmware: int) -> str:
    """Return a firmware code as it is printed."""
    return f"{firmware >> 4}.{firmware & 0xF}"


def firmware_of(byte: int, *, prefer_decimal: bool) -> int:
    """Return the firmware that a byte means. 6.7 is 0x67 in BCD, and 67 in decimal."""
    is_bcd = byte >> 4 <= 9 and byte & 0xF <= 9
    major, minor = divmod(byte, 10)
    if major <= 0xF and (not is_bcd or (prefer_decimal and major <= 9)):
        return major << 4 | minor
    return byte


def is_firmware_in_doubt(byte: int) -> bool:
    """Return whether a byte means an old firmware in BCD, and a new one in decimal."""
    as_bcd = firmware_of(byte, prefer_decimal=False)
    return as_bcd < FIRMWARE_6_7 <= firmware_of(byte, prefer_decimal=True)
