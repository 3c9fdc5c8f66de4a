"""The ACF's frames: U or u, the length, and fields that are mostly ASCII."""

from collections.abc import Callable
import re
from statistics import mode
from typing import Any

from ._flags import HEALTHY
from .conditioner import Mains
from .dialect import Dialect, Fields, Kind, Request
from .models import OUTLETS, Status, Switch

_BANK_SIZE = 16
_BANK = re.compile(rb"[1-9]\d{6}...[OF][OF][OSH][LD][LD][LD]", re.DOTALL)
# Digits, padded in any way. A decimal point may stand where the manual implies one.
_NUMBER = re.compile(rb"[ \0]*(\d+)(?:[.,](\d))?")
_ECHO = re.compile(rb"[bwz][1-9][LD]|r[1-9].|j[LD]", re.DOTALL)
_MAINS = {b"O": Mains.NORMAL, b"H": Mains.OVERVOLTAGE, b"S": Mains.UNDERVOLTAGE}
_ON_OFF = {True: b"L", False: b"D"}
_IS_ON = {b"L": True, b"D": False}
_IS_FAULT = {b"F": True, b"O": False}
_SWITCH_COMMANDS = {
    Switch.POWER: b"B",
    Switch.OVERVOLTAGE_PROTECTION: b"Z",
    Switch.UNDERVOLTAGE_PROTECTION: b"W",
}


def _whole(text: bytes) -> int | None:
    number = _NUMBER.fullmatch(text)
    return int(number[1]) if number and not number[2] else None


def _tenths(text: bytes) -> float | None:
    number = _NUMBER.fullmatch(text)
    return int(number[1] + (number[2] or b"")) / 10 if number else None


# Where each field lies among a bank's bytes, and how it is read.
type _Layout = dict[str, tuple[slice, Callable[[bytes], Any]]]
_SHARED_FIELDS: _Layout = {
    "frequency": (slice(1, 3), _whole),
    "voltage": (slice(3, 7), _tenths),
    "wiring_fault": (slice(10, 11), _IS_FAULT.get),
    "ground_fault": (slice(11, 12), _IS_FAULT.get),
    "mains": (slice(12, 13), _MAINS.get),
}
_OWN_FIELDS: _Layout = {
    "current": (slice(7, 10), _tenths),
    Switch.OVERVOLTAGE_PROTECTION: (slice(13, 14), _IS_ON.get),
    Switch.UNDERVOLTAGE_PROTECTION: (slice(14, 15), _IS_ON.get),
    Switch.POWER: (slice(15, 16), _IS_ON.get),
}


def _banks(frame: bytes) -> dict[int, bytes]:
    return {
        number: frame[start : start + _BANK_SIZE]
        for number, start in enumerate(range(3, len(frame), _BANK_SIZE), 1)
    }


def _is_recognisable(frame: bytes) -> bool:
    if frame.startswith(READ_STATUS.reply_prefixes):
        return all(bank[:1] == b"%d" % n for n, bank in _banks(frame).items())
    return _ECHO.fullmatch(frame, 2) is not None


def _is_well_formed(frame: bytes) -> bool:
    banks = _banks(frame) if frame.startswith(READ_STATUS.reply_prefixes) else {}
    return _is_recognisable(frame) and all(map(_BANK.fullmatch, banks.values()))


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
    is_recognisable=_is_recognisable,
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


def status_fields(frame: bytes) -> Fields:
    """Decode a status reply, field by field."""
    banks = _banks(frame.upper())
    fields: Fields = {("banks", 0): len(banks)}
    for name, (place, read) in _SHARED_FIELDS.items():
        # Every bank repeats these, so the majority outvotes a flipped bit.
        values = [v for b in banks.values() if (v := read(b[place])) is not None]
        fields[name, 0] = mode(values) if values else None
    flags = {name: _SHARED_FIELDS[name] for name in HEALTHY}
    for name, (place, read) in (_OWN_FIELDS | flags).items():
        fields |= {(name, number): read(bank[place]) for number, bank in banks.items()}
    return fields


def status_from(fields: Fields) -> Status:
    """Return the readings among a status reply's fields."""
    currents = {n: amps for (name, n), amps in fields.items() if name == "current"}
    return Status(
        **{name: fields[name, 0] for name in _SHARED_FIELDS}, currents=currents
    )


def switches_from(fields: Fields) -> dict[tuple[int, Switch], bool | None]:
    """Return what a status reply's fields have on and off in each bank."""
    return {(n, Switch(name)): on for (name, n), on in fields.items() if name in Switch}


def decode_status(frame: bytes) -> Status:
    """Decode a status reply's readings."""
    return status_from(status_fields(frame))


def decode_switches(frame: bytes) -> dict[tuple[int, Switch], bool | None]:
    """Decode what a status reply has on and off in each bank."""
    return switches_from(status_fields(frame))
