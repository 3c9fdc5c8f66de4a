"""The ACF's frames: U or u, the length, and fields that are mostly ASCII."""

import re
from statistics import mode

from .conditioner import Mains
from .dialect import Dialect, Kind, Request
from .models import OUTLETS, Status, Switch

_BANK_SIZE = 16
_BANK = re.compile(
    rb"(?P<number>[1-9])(?P<frequency>\d\d)(?P<voltage>\d{4})(?P<current>...)"
    rb"(?P<wiring>[OF])(?P<ground>[OF])(?P<mains>[OSH])"
    rb"(?P<overvoltage_protection>[LD])(?P<undervoltage_protection>[LD])"
    rb"(?P<power>[LD])",
    re.DOTALL,
)
_ECHO = re.compile(rb"[bwz][1-9][LD]|r[1-9].|j[LD]", re.DOTALL)
_MAINS = {b"O": Mains.NORMAL, b"H": Mains.OVERVOLTAGE, b"S": Mains.UNDERVOLTAGE}
_ON_OFF = {True: b"L", False: b"D"}
_FAULT = b"F"
_SWITCH_COMMANDS = {
    Switch.POWER: b"B",
    Switch.OVERVOLTAGE_PROTECTION: b"Z",
    Switch.UNDERVOLTAGE_PROTECTION: b"W",
}


def _banks(frame: bytes) -> dict[int, re.Match[bytes]]:
    """Return the banks of a status that are well formed and in their place."""
    return {
        number: bank
        for number, start in enumerate(range(3, len(frame), _BANK_SIZE), 1)
        if (bank := _BANK.match(frame, start)) and int(bank["number"]) == number
    }


def _is_well_formed(frame: bytes) -> bool:
    if frame.startswith(READ_STATUS.reply_prefixes):
        return len(_banks(frame)) == int(frame[2:3])
    return _ECHO.fullmatch(frame, 2) is not None


def _echoed(kind: Kind, command: bytes, fields: bytes) -> Request:
    length = 3 + len(fields)
    echo = b"u%c%b%b" % (length, command.lower(), fields)
    return Request(kind, b"U%c%b%b" % (length, command, fields), (echo,))


# A status has no command byte: the number of banks stands in its place.
READ_STATUS = Request(
    Kind.READ,
    b"U\x03G",
    tuple(b"u%c%d" % (3 + _BANK_SIZE * count, count) for count in OUTLETS),
)

DIALECT = Dialect(
    reply_start=ord("u"),
    is_well_formed=_is_well_formed,
    status=READ_STATUS,
    foreign_status=bytes.fromhex("02 03 00"),
)


def write_switch(bank: int, switch: Switch, on: bool) -> Request:
    """Build the request that switches a bank, or one of its protections."""
    return _echoed(Kind.WRITE, _SWITCH_COMMANDS[switch], b"%d%b" % (bank, _ON_OFF[on]))


def write_led_dimming(on: bool) -> Request:
    """Build the request that lets the front panel's LEDs dim."""
    return _echoed(Kind.WRITE, b"J", _ON_OFF[on])


def reset_bank(bank: int, seconds: int) -> Request:
    """Build the request that switches a bank off, and on again."""
    return _echoed(Kind.RESET, b"R", b"%d%c" % (bank, seconds))


def decode_status(frame: bytes) -> Status:
    """Decode a status reply's readings."""
    banks = _banks(frame)

    def shared(field: str) -> bytes:
        # Every bank repeats these, so the majority outvotes a flipped bit.
        return mode(bank[field] for bank in banks.values())

    return Status(
        mains=_MAINS[shared("mains")],
        voltage=int(shared("voltage")) / 10,
        frequency=int(shared("frequency")),
        ground_fault=shared("ground") == _FAULT,
        wiring_fault=shared("wiring") == _FAULT,
        currents={
            number: int(bank["current"]) / 10 if bank["current"].isdigit() else None
            for number, bank in banks.items()
        },
    )


def decode_switches(frame: bytes) -> dict[tuple[int, Switch], bool]:
    """Decode what a status reply has on and off in each bank."""
    return {
        (number, switch): bank[switch] == _ON_OFF[True]
        for number, bank in _banks(frame).items()
        for switch in Switch
    }
