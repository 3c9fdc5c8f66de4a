"""The SDA conditioner."""

from collections.abc import Callable, Collection, Container
from dataclasses import dataclass
from datetime import datetime, timedelta
import math
from typing import Literal, NamedTuple

from .conditioner import Conditioner
from .line import ROUNDING, loop_time
from .request import Request
from .sda_log import EventKind, SdaEvent, SdaLog

MODELS = {"SDACrystalEx": 1, "SDA1300": 2, "SDA2700": 3, "SDA3000": 4}
FIRMWARES = ("1.18", "1.19", "1.33")
FEATURES = ("sleep", "timers", "logs")
MINIMUM_GAP = 0.6
READ_LOG = 0x0A

_MAINS_CODES = {None: 0, "overvoltage": 1, "undervoltage": 2}
_SWITCH = range(2)
_BLOCK = range(1, 5)
_TIMER = (range(24), range(60), _SWITCH)


class _Command(NamedTuple):
    handler: str
    fields: tuple[Container[int], ...] = ()
    feature: str | None = None
    since: str = "1.18"


_COMMANDS = {
    0x00: _Command("_read_status"),
    0x01: _Command("_write_master", (_SWITCH,)),
    0x02: _Command("_write_block", (_BLOCK, _SWITCH)),
    0x03: _Command("_write_sleep", (range(91), _SWITCH), "sleep"),
    0x04: _Command("_read_sleep", (), "sleep"),
    0x05: _Command("_write_power_on_timer", _TIMER, "timers"),
    0x06: _Command("_read_power_on_timer", (), "timers"),
    0x07: _Command("_write_power_off_timer", _TIMER, "timers"),
    0x08: _Command("_read_power_off_timer", (), "timers"),
    0x09: _Command("_read_log_count", (), "logs"),
    0x0A: _Command("_read_log", (range(256),), "logs"),
    0x0B: _Command("_read_all_logs", (), "logs"),
    0x0C: _Command("_write_access_control", (_SWITCH,), since="1.19"),
    0x0D: _Command("_read_protection", since="1.19"),
    0x0E: _Command("_write_reset", (_BLOCK, range(181)), since="1.19"),
    0x0F: _Command("_read_version", since="1.33"),
}


def _frame(code: int, *fields: int) -> bytes:
    return bytes([0x02, len(fields) + 3, code, *fields])


def _byte(value: float) -> int:
    return min(round(value), 255)


def _local_now() -> datetime:
    return datetime.now().astimezone()


@dataclass
class SdaTimer:
    """A time of day at which every block is switched."""

    hour: int = 0
    minute: int = 0
    enabled: bool = False

    def last_due(self, now: datetime) -> datetime:
        """Return the latest moment, up to `now`, that the timer names."""
        due = now.replace(hour=self.hour, minute=self.minute, second=0, microsecond=0)
        return due if due <= now else due - timedelta(days=1)


class SdaSimulator(Conditioner):
    """An SDA of any model and firmware."""

    start_byte = 0x02

    def __init__(
        self,
        model: str = "SDA2700",
        firmware: str = "1.33",
        *,
        lacks: Collection[str] = (),
        moving: bool = True,
        now: Callable[[], datetime] = _local_now,
        read_log_length: Literal[3, 4] = 4,
        power_off_timer_code: Literal[6, 8] = 6,
        ascii_version: bool = False,
        old_reset_reply: Literal[
            "silent", "wrong_code", "wrong_length", "wrong_values"
        ] = "wrong_code",
        switching_delay: float = 0.0,
        amps_per_count: float = 1.0,
        watts_per_count: float = 1.0,
    ) -> None:
        """Build a conditioner; from `read_log_length` on, the manual is unclear.

        Args:
            model: One of `MODELS`.
            firmware: One of `FIRMWARES`.
            lacks: The `FEATURES` whose commands it ignores.
            moving: Whether the readings wander.
            now: Its clock, for timers and events.
            read_log_length: The LEN that it wants in command 0A.
            power_off_timer_code: The code of its reply to command 08.
            ascii_version: Whether the version's digits are ASCII, not binary.
            old_reset_reply: How its reply to 0E is faulty before firmware 1.33.
            switching_delay: Seconds spent "turning on" or "turning off".
            amps_per_count: The unit of the current's byte.
            watts_per_count: The unit of the power's byte.
        """
        for name, given, known in (
            ("model", [model], MODELS),
            ("firmware", [firmware], FIRMWARES),
            ("feature", lacks, FEATURES),
        ):
            if unknown := set(given).difference(known):
                raise ValueError(
                    f"Unknown SDA {name} {unknown.pop()!r}: use {', '.join(known)}"
                )
        super().__init__(4, (100, 140), moving=moving)
        self.model = model
        self.firmware = firmware
        self.lacks = set(lacks)
        self.now = now
        self.read_log_length = read_log_length
        self.power_off_timer_code = power_off_timer_code
        self.ascii_version = ascii_version
        self.old_reset_reply = old_reset_reply
        self.switching_delay = switching_delay
        self.amps_per_count = amps_per_count
        self.watts_per_count = watts_per_count

        self.blocks = self._outlets
        self.per_block_protection = False
        self.access_control = False
        self.sleep_minutes = 30
        self.sleep_enabled = False
        self.power_on_timer = SdaTimer(7, 0)
        self.power_off_timer = SdaTimer(23, 0)
        self.log = SdaLog()
        self.too_soon = 0
        self._last_frame = -math.inf
        self._asleep_at: float | None = None
        self._timers_checked: datetime | None = None
        self._open_event: SdaEvent | None = None

    def _frame_size(self, buffer: bytearray) -> int:
        if buffer[2] == READ_LOG and buffer[1] == self.read_log_length:
            return 4
        return buffer[1]

    def _check_pace(self, request: Request) -> None:
        if request.time - self._last_frame < MINIMUM_GAP - ROUNDING:
            self.too_soon += 1
            request.ignored = "too_soon"
        self._last_frame = request.time

    def _carry_out(self, request: Request) -> list[bytes]:
        self._run_sleep()
        self._run_timers()
        command, fields = _COMMANDS.get(request.command), request.frame[3:]
        if (
            not command
            or command.feature in self.lacks
            or self.firmware < command.since
        ):
            request.ignored = "unsupported"
            return []
        if (
            len(fields) != len(command.fields)
            or any(v not in ok for v, ok in zip(fields, command.fields, strict=True))
            or (
                request.command == READ_LOG and request.frame[1] != self.read_log_length
            )
        ):
            request.ignored = "invalid"
            return []
        if command.handler.startswith("_write"):
            self._log(self.writes, request)
        frames: list[bytes] = getattr(self, command.handler)(*fields)
        return frames

    def _switch_all(self, on: bool, delay: float = 0.0) -> None:
        for block in self.blocks.values():
            block.switch(on, delay)

    def _run_sleep(self) -> None:
        if not (self.sleep_enabled and self.sleep_minutes):
            self._asleep_at = None
        elif self._asleep_at is None:
            self._asleep_at = loop_time() + 60 * self.sleep_minutes
        elif loop_time() >= self._asleep_at:
            self.sleep_enabled, self._asleep_at = False, None
            self._switch_all(False)

    def _run_timers(self) -> None:
        now = self.now()
        checked, self._timers_checked = self._timers_checked or now, now
        timers = ((self.power_on_timer, True), (self.power_off_timer, False))
        for due, on in sorted((t.last_due(now), on) for t, on in timers if t.enabled):
            if due > checked:
                self._switch_all(on)

    def _mains(self) -> EventKind | None:
        blocks = self.blocks.values()
        if any(self.voltage >= block.overvoltage_limit for block in blocks):
            return "overvoltage"
        if any(self.voltage <= block.undervoltage_limit for block in blocks):
            return "undervoltage"
        return None

    def _mains_changed(self) -> None:
        kind, event, volts = self._mains(), self._open_event, _byte(self.voltage)
        if event and event.kind == kind:
            worst = max if kind == "overvoltage" else min
            event.end_voltage = worst(event.end_voltage, volts)
            return
        if event:
            event.end, self._open_event = self.now(), None
        if kind:
            self._open_event = SdaEvent(kind, self.now(), volts, None, volts)
            self.log.add(self._open_event)

    def _read_status(self) -> list[bytes]:
        fields: list[int] = []
        for number, block in self.blocks.items():
            shows_reset = block.resetting and self.firmware >= "1.33"
            fields += (number, 4 if shows_reset else self.is_live(number))
        fields += (
            _MAINS_CODES[self._mains()],
            _byte(self._measured_voltage()),
            _byte(sum(map(self._amps, self.blocks)) / self.amps_per_count),
            _byte(sum(map(self._watts, self.blocks)) / self.watts_per_count),
            _byte(self.frequency),
        )
        return [_frame(0x00, *fields)]

    def _write_master(self, on: int) -> list[bytes]:
        self._switch_all(bool(on), self.switching_delay)
        if all(block.on == on for block in self.blocks.values()):
            return [_frame(0x01, on)]
        return [_frame(0x01, 2 if on else 3)]

    def _write_block(self, number: int, on: int) -> list[bytes]:
        # The manual gives a single block "turning off", but no "turning on".
        block = self.blocks[number]
        block.switch(bool(on), 0.0 if on else self.switching_delay)
        return [_frame(0x02, number, on if block.on == on else 3)]

    def _write_sleep(self, minutes: int, enabled: int) -> list[bytes]:
        self.sleep_minutes, self.sleep_enabled = minutes, bool(enabled)
        self._asleep_at = None
        self._run_sleep()
        return [_frame(0x03, minutes, enabled)]

    def _read_sleep(self) -> list[bytes]:
        return [_frame(0x04, self.sleep_minutes, self.sleep_enabled)]

    def _write_power_on_timer(self, hour: int, minute: int, on: int) -> list[bytes]:
        self.power_on_timer = SdaTimer(hour, minute, bool(on))
        return [_frame(0x05, hour, minute, on)]

    def _read_power_on_timer(self) -> list[bytes]:
        timer = self.power_on_timer
        return [_frame(0x06, timer.hour, timer.minute, timer.enabled)]

    def _write_power_off_timer(self, hour: int, minute: int, on: int) -> list[bytes]:
        self.power_off_timer = SdaTimer(hour, minute, bool(on))
        return [_frame(0x07, hour, minute, on)]

    def _read_power_off_timer(self) -> list[bytes]:
        timer, code = self.power_off_timer, self.power_off_timer_code
        return [_frame(code, timer.hour, timer.minute, timer.enabled)]

    def _read_log_count(self) -> list[bytes]:
        return [_frame(0x09, len(self.log.events))]

    def _read_log(self, number: int) -> list[bytes]:
        if number not in self.log.numbers:
            return []
        return [_frame(READ_LOG, *self.log.encode(number))]

    def _read_all_logs(self) -> list[bytes]:
        events = [_frame(0x0B, *self.log.encode(n)) for n in self.log.numbers]
        return self._read_log_count() + events

    def _write_access_control(self, enabled: int) -> list[bytes]:
        self.access_control = bool(enabled)
        return [_frame(0x0C, enabled)]

    def _read_protection(self) -> list[bytes]:
        limits: list[int] = []
        for block in self.blocks.values():
            limits += (block.overvoltage_limit, block.undervoltage_limit)
        return [_frame(0x0D, self.per_block_protection, *limits)]

    def _write_reset(self, number: int, seconds: int) -> list[bytes]:
        self.blocks[number].reset(seconds)
        if self.firmware >= "1.33":
            return [_frame(0x0E, number, seconds)]
        return {
            "silent": [],
            "wrong_code": [_frame(0x0C, number, seconds)],
            "wrong_length": [_frame(0x0E, number)],
            "wrong_values": [_frame(0x0E, 0, 0xFF)],
        }[self.old_reset_reply]

    def _read_version(self) -> list[bytes]:
        zero = ord("0") if self.ascii_version else 0
        digits = (zero + int(digit) for digit in self.firmware.replace(".", ""))
        return [_frame(0x0F, MODELS[self.model], *digits)]
