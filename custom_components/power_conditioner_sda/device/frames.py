"""The SDA's frames: 02, the length, the command, and binary fields."""

from collections.abc import Container
from datetime import datetime, time
from enum import IntEnum

from .conditioner import Mains
from .dialect import Dialect, Fields, Kind, Request
from .errors import UnreadableSettingError
from .models import (
    MAX_OFF_TIME,
    MAX_SLEEP_MINUTES,
    OUTLETS,
    BlockState,
    Feature,
    MainsEvent,
    Protection,
    ProtectionMode,
    Sleep,
    Status,
    Timer,
    Version,
)

_START = 0x02


class _Code(IntEnum):
    READ_STATUS = 0x00
    WRITE_MASTER = 0x01
    WRITE_BLOCK = 0x02
    WRITE_SLEEP = 0x03
    READ_SLEEP = 0x04
    WRITE_POWER_ON = 0x05
    READ_POWER_ON = 0x06
    WRITE_POWER_OFF = 0x07
    READ_POWER_OFF = 0x08
    READ_EVENT_COUNT = 0x09
    READ_EVENT = 0x0A
    READ_LOG = 0x0B
    WRITE_ACCESS_CONTROL = 0x0C
    READ_PROTECTION = 0x0D
    RESET_BLOCK = 0x0E
    READ_VERSION = 0x0F


_BLOCK_STATES = {0: BlockState.OFF, 1: BlockState.ON, 4: BlockState.RESETTING}
# The manual lists "turning on" and "turning off" only for the replies to writes.
_ALL_BLOCK_STATES = {**_BLOCK_STATES, 2: BlockState.ON, 3: BlockState.OFF}
_READINGS = ("voltage", "raw_current", "raw_power", "frequency")
_IS_ENABLED = {0: False, 1: True}
_MAINS = {0: Mains.NORMAL, 1: Mains.OVERVOLTAGE, 2: Mains.UNDERVOLTAGE}
_EVENT_TYPES = {0: Mains.OVERVOLTAGE, 1: Mains.UNDERVOLTAGE}
_PROTECTION_MODES = {0: ProtectionMode.GENERAL, 1: ProtectionMode.PER_BLOCK}
_MODELS = {1: "SDACrystalEx", 2: "SDA1300", 3: "SDA2700", 4: "SDA3000"}
# Off, on, turning on, turning off.
_TURNING_ON = 2
_HEADS_FOR_ON = {0: False, 1: True, _TURNING_ON: True, 3: False}

type _Values = tuple[Container[int], ...]
_ANY = range(256)
_FLAG = range(2)
_DIGIT = bytes(range(10)) + b"0123456789"
_BLOCKS: _Values = tuple(f for block in OUTLETS for f in ((block,), _BLOCK_STATES))
_SLEEP: _Values = (range(MAX_SLEEP_MINUTES + 1), _FLAG)
_TIMER: _Values = (range(24), range(60), _FLAG)
# One event logged by a clock that was never set must not cost the whole log, so its
# times are left to decoding.
_EVENT: _Values = (_ANY, _EVENT_TYPES, *[_ANY] * 12)

# The values that each byte after a reply's command can have.
_REPLY_FIELDS: dict[int, _Values] = {
    _Code.READ_STATUS: (*_BLOCKS, _MAINS, *[_ANY] * 4),
    _Code.WRITE_MASTER: (_HEADS_FOR_ON,),
    _Code.WRITE_BLOCK: (OUTLETS, _HEADS_FOR_ON),
    _Code.WRITE_SLEEP: _SLEEP,
    _Code.READ_SLEEP: _SLEEP,
    _Code.WRITE_POWER_ON: _TIMER,
    _Code.READ_POWER_ON: _TIMER,
    _Code.WRITE_POWER_OFF: _TIMER,
    _Code.READ_POWER_OFF: _TIMER,
    _Code.READ_EVENT_COUNT: (_ANY,),
    _Code.READ_EVENT: _EVENT,
    _Code.READ_LOG: _EVENT,
    _Code.WRITE_ACCESS_CONTROL: (_FLAG,),
    _Code.READ_PROTECTION: (_PROTECTION_MODES, *[_ANY] * 8),
    _Code.RESET_BLOCK: (OUTLETS, range(MAX_OFF_TIME + 1)),
    _Code.READ_VERSION: (_MODELS, *[_DIGIT] * 3),
}


def _is_recognisable(frame: bytes) -> bool:
    fields = _REPLY_FIELDS.get(frame[2])
    return (
        fields is not None
        and len(frame) == 3 + len(fields)
        and (frame[2] != _Code.READ_STATUS or frame[3:11:2] == bytes(OUTLETS))
    )


def _is_well_formed(frame: bytes) -> bool:
    return _is_recognisable(frame) and all(
        byte in field
        for byte, field in zip(frame[3:], _REPLY_FIELDS[frame[2]], strict=True)
    )


def _frame(code: _Code, *fields: int) -> bytes:
    return bytes([_START, 3 + len(fields), code, *fields])


def _reply(code: _Code, *fields: int) -> bytes:
    return bytes([_START, 3 + len(_REPLY_FIELDS[code]), code, *fields])


def _optional_read(code: _Code) -> Request:
    return Request(Kind.OPTIONAL_READ, _frame(code), (_reply(code),))


def _timer_read(code: _Code) -> Request:
    # The manual gives the power-off timer's reply the power-on timer's code.
    replies = (_reply(_Code.READ_POWER_ON), _reply(code))
    return Request(Kind.OPTIONAL_READ, _frame(code), replies, has_lookalike=True)


def _write(code: _Code, *fields: int, echoed: int = 0) -> Request:
    return Request(Kind.WRITE, _frame(code, *fields), (_reply(code, *fields[:echoed]),))


def _is_whole_log(replies: list[bytes]) -> bool:
    counts = [frame[3] for frame in replies if frame[2] == _Code.READ_EVENT_COUNT]
    numbers = {frame[3] for frame in replies if frame[2] == _Code.READ_LOG}
    return counts[-1:] == [len(numbers)]


READ_STATUS = Request(
    Kind.READ, _frame(_Code.READ_STATUS), (_reply(_Code.READ_STATUS),)
)
READ_LOG = Request(
    Kind.OPTIONAL_READ,
    _frame(_Code.READ_LOG),
    (_reply(_Code.READ_EVENT_COUNT), _reply(_Code.READ_LOG)),
    is_complete=_is_whole_log,
)
READ_FEATURE = {
    Feature.VERSION: _optional_read(_Code.READ_VERSION),
    Feature.PROTECTION: _optional_read(_Code.READ_PROTECTION),
    Feature.SLEEP: _optional_read(_Code.READ_SLEEP),
    Feature.POWER_ON: _timer_read(_Code.READ_POWER_ON),
    Feature.POWER_OFF: _timer_read(_Code.READ_POWER_OFF),
    Feature.EVENTS: _optional_read(_Code.READ_EVENT_COUNT),
}
# The frame that reads one event has four bytes, and the manual gives its length as 3.
READ_EVENT_LENGTHS = (4, 3)

DIALECT = Dialect(
    reply_start=_START,
    is_well_formed=_is_well_formed,
    is_recognisable=_is_recognisable,
    status=READ_STATUS,
    foreign_status=bytes.fromhex("55 03 47"),
    frame_gap=0.6,
    settle_time=0.02,
)


def read_event(number: int, length: int) -> Request:
    """Build the request for one event of the log."""
    frame = bytes([_START, length, _Code.READ_EVENT, number])
    return Request(Kind.OPTIONAL_READ, frame, (_reply(_Code.READ_EVENT, number),))


def write_master(on: bool) -> Request:
    """Build the request that switches the whole conditioner."""
    return _write(_Code.WRITE_MASTER, on)


def write_block(block: int, on: bool) -> Request:
    """Build the request that switches a block."""
    return _write(_Code.WRITE_BLOCK, block, on, echoed=1)


def write_setting(feature: Feature, value: Sleep | Timer) -> Request:
    """Build the request that sets the sleep countdown or a timer."""
    match value:
        case Sleep(int(minutes), bool(enabled)):
            return _write(_Code.WRITE_SLEEP, minutes, enabled)
        case Timer(time(hour=hour, minute=minute), bool(enabled)):
            is_on = feature is Feature.POWER_ON
            code = _Code.WRITE_POWER_ON if is_on else _Code.WRITE_POWER_OFF
            return _write(code, hour, minute, enabled)
    raise UnreadableSettingError


def write_access_control(on: bool) -> Request:
    """Build the request that makes the front panel ask for its password."""
    return _write(_Code.WRITE_ACCESS_CONTROL, on, echoed=1)


def reset_block(block: int, seconds: int) -> Request:
    """Build the request that switches a block off, and on again."""
    frame = _frame(_Code.RESET_BLOCK, block, seconds)
    return Request(Kind.RESET, frame, (frame,))


def status_fields(frame: bytes) -> Fields:
    """Decode the reply to a status read, field by field."""
    return {
        **{("block", n): _ALL_BLOCK_STATES.get(frame[2 + 2 * n]) for n in OUTLETS},
        ("mains", 0): _MAINS.get(frame[11]),
        **{(name, 0): byte for name, byte in zip(_READINGS, frame[12:], strict=True)},
    }


def status_from(fields: Fields) -> Status:
    """Return the status that the fields make up."""
    blocks = {block: fields["block", block] for block in OUTLETS}
    return Status(blocks, *(fields[name, 0] for name in ("mains", *_READINGS)))


def decode_status(frame: bytes) -> Status:
    """Decode the reply to a status read."""
    return status_from(status_fields(frame))


def decode_switched(frame: bytes) -> bool | None:
    """Return whether a block, or the conditioner, says that it is on or turning on."""
    return _HEADS_FOR_ON.get(frame[-1])


def is_turning_on(frame: bytes) -> bool:
    """Return whether the reply to a switch command says "turning on"."""
    return frame[-1] == _TURNING_ON


def decode_version(frame: bytes) -> Version:
    """Decode the model and firmware, whose digits may be binary or ASCII."""
    model, *digits = frame[3:]
    major, tenths, hundredths = (byte & 0x0F for byte in digits)
    is_number = all(byte in _DIGIT for byte in digits)
    firmware = f"{major}.{tenths}{hundredths}" if is_number else None
    return Version(_MODELS.get(model), firmware)


def decode_protection(frame: bytes) -> Protection:
    """Decode the protection mode and the limits."""
    return Protection(
        _PROTECTION_MODES.get(frame[3]),
        overvoltage=dict(zip(OUTLETS, frame[4::2], strict=True)),
        undervoltage=dict(zip(OUTLETS, frame[5::2], strict=True)),
    )


def decode_sleep(frame: bytes) -> Sleep:
    """Decode the reply to reading or writing the sleep countdown."""
    minutes = frame[3] if frame[3] <= MAX_SLEEP_MINUTES else None
    return Sleep(minutes, _IS_ENABLED.get(frame[4]))


def decode_timer(frame: bytes) -> Timer:
    """Decode the reply to reading or writing a timer."""
    hour, minute, enabled = frame[3:]
    at = time(hour, minute) if hour < 24 and minute < 60 else None
    return Timer(at, _IS_ENABLED.get(enabled))


def decode_event_count(frame: bytes) -> int:
    """Decode how many events the log holds."""
    return frame[3]


def decode_event(frame: bytes) -> MainsEvent:
    """Decode one event of the log."""
    start, end = _decode_time(frame[6:11]), _decode_time(frame[12:])
    end_voltage = frame[11] if end else None
    return MainsEvent(_EVENT_TYPES.get(frame[4]), start, frame[5], end, end_voltage)


def decode_log(replies: list[bytes]) -> dict[int, MainsEvent]:
    """Decode the whole log, by the numbers that the device gives its events."""
    frames = sorted(frame for frame in replies if frame[2] == _Code.READ_LOG)
    return {frame[3]: decode_event(frame) for frame in frames}


def _decode_time(fields: bytes) -> datetime | None:
    day, month, year, hour, minute = fields
    if year > 99:
        return None
    try:
        # The conditioner's clock has no zone.
        return datetime(2000 + year, month, day, hour, minute)  # noqa: DTZ001
    except ValueError:
        return None
