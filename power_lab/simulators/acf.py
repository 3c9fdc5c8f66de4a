"""The ACF conditioner."""

import math

from .conditioner import Conditioner
from .line import ROUNDING, loop_time
from .request import Request

UNDERVOLTAGE = 89
OVERVOLTAGE = 139

_SWITCH = {ord("L"): True, ord("D"): False}
_BANK_SWITCHES = {
    ord("B"): "on",
    ord("W"): "undervoltage_protection",
    ord("Z"): "overvoltage_protection",
}


def _digits(value: float, width: int) -> bytes:
    return b"%0*d" % (width, min(round(value), 10**width - 1))


def _switched(on: bool) -> bytes:
    return b"L" if on else b"D"


def _failed(fault: bool) -> bytes:
    return b"F" if fault else b"O"


def _frame(payload: bytes) -> bytes:
    return b"u" + bytes([len(payload) + 2]) + payload


class AcfSimulator(Conditioner):
    """An ACF with 1 to 9 banks."""

    start_byte = ord("U")

    def __init__(
        self,
        banks: int = 4,
        *,
        reports_current: bool = False,
        current_filler: bytes = b"000",
        moving: bool = True,
    ) -> None:
        """Without `reports_current`, send `current_filler` in its three bytes."""
        if not 1 <= banks <= 9:
            raise ValueError(f"An ACF has 1 to 9 banks, not {banks}")
        if len(current_filler) != 3:
            raise ValueError("The current's filler is three bytes long")
        super().__init__(banks, (UNDERVOLTAGE, OVERVOLTAGE), moving=moving)
        self.banks = self._outlets
        self.reports_current = reports_current
        self.current_filler = current_filler
        self.wiring_fault = False
        self.ground_fault = False
        self.flagging_banks = set(self.banks)
        """The banks that report the faults and the mains. The others report none."""
        self.led_dimming = True
        self.overlapping_resets = 0
        self._timer_bank = 0
        self._timer_end = -math.inf

    def _carry_out(self, request: Request) -> list[bytes]:
        command, data = request.command, request.frame[3:]
        if command == ord("G") and not data:
            return [self._status()]
        if not self._write(command, data):
            request.ignored = "invalid"
            return []
        self._log(self.writes, request)
        return [_frame(bytes([command]).lower() + data)]

    def _write(self, command: int, data: bytes) -> bool:
        if command == ord("J") and len(data) == 1 and data[0] in _SWITCH:
            self.led_dimming = _SWITCH[data[0]]
            return True
        if len(data) != 2 or (number := data[0] - ord("0")) not in self.banks:
            return False
        if command == ord("R"):
            self._reset(number, data[1])
            return True
        if command in _BANK_SWITCHES and data[1] in _SWITCH:
            setattr(self.banks[number], _BANK_SWITCHES[command], _SWITCH[data[1]])
            return True
        return False

    def _reset(self, number: int, seconds: int) -> None:
        if loop_time() < self._timer_end - ROUNDING:
            # The manual only forbids this. Take the worst case: the one timer
            # forgets the earlier bank, which stays off.
            self.overlapping_resets += 1
            if (earlier := self.banks[self._timer_bank]).resetting:
                earlier.on = False
        self._timer_bank, self._timer_end = number, loop_time() + seconds
        self.banks[number].reset(seconds)

    def _status(self) -> bytes:
        mains = b"O"
        if self.voltage >= OVERVOLTAGE:
            mains = b"H"
        elif self.voltage <= UNDERVOLTAGE:
            mains = b"S"
        payload = _digits(len(self.banks), 1)
        for number, bank in self.banks.items():
            current = _digits(self._amps(number) * 10, 3)
            flags = _failed(self.wiring_fault) + _failed(self.ground_fault) + mains
            payload += (
                _digits(number, 1)
                + _digits(self.frequency, 2)
                + _digits(self._measured_voltage() * 10, 4)
                + (current if self.reports_current else self.current_filler)
                + (flags if number in self.flagging_banks else b"OOO")
                + _switched(bank.overvoltage_protection)
                + _switched(bank.undervoltage_protection)
                + _switched(self.is_live(number))
            )
        return _frame(payload)
