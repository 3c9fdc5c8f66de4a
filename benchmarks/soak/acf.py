"""The ACF under soak."""

import asyncio
from collections.abc import Collection
from functools import partial
from random import Random
from typing import override

from benchmarks.installed import ACF
from power_lab.simulators import AcfSimulator, Request

from .findings import Findings
from .ledger import Value, Values
from .subject import Chore, Subject, on_off

_BANKS = range(1, 5)
# In the order of a status: each key's ending, and the letter of its command.
_SWITCHES = {
    "_overvoltage_protection": b"Z",
    "_undervoltage_protection": b"W",
    "": b"B",
}


class AcfSubject(Subject[Request]):
    """Each of its numbers has a range of its own."""

    domain = ACF
    poll_interval = 5
    publishing_time = 1.0
    shows_queued = True

    def __init__(self, findings: Findings, random: Random) -> None:
        """Build the conditioner."""
        self.acf = AcfSimulator(len(_BANKS), reports_current=True, moving=False)
        super().__init__(self.acf, findings, random)
        self._statuses = 0

    @property
    @override
    def keys(self) -> Collection[str]:
        return [
            *self._commandable(),
            *(f"bank_{bank}_current" for bank in _BANKS),
            *("voltage", "frequency", "mains", "wiring_fault", "ground_fault"),
        ]

    @override
    def other_clients_frames(self) -> list[bytes]:
        return [b"U\x03G"]

    @override
    def chores(self) -> list[Chore]:
        return [
            partial(self._use_banks, (1, 2)),
            partial(self._use_banks, (3, 4)),
            self._change_wiring,
        ]

    @override
    async def conclude(self) -> None:
        case = "a reset began during another, and left a bank off"
        self.findings.unasked_writes += [case] * self.acf.overlapping_resets

    async def _use_banks(self, banks: tuple[int, ...]) -> None:
        bank = self.random.choice(banks)
        if self.random.random() < 0.7:
            ending, letter = self.random.choice(list(_SWITCHES.items()))
            key, on = f"bank_{bank}{ending}", self.random.random() < 0.6

            def body(on: bool) -> bytes:
                return b"U\x05%b%d%b" % (letter, bank, b"L" if on else b"D")

            if self.random.random() < 0.3:
                await self.press_twice(key, body)
            else:
                await self.switch(key, on, body(on))
            return
        seconds = self.random.randint(3, 12)
        call = self.installed.act(
            "reset_bank", entity_id=self.entities[f"bank_{bank}"], seconds=seconds
        )
        await self.command(call, b"U\x05R%d%c" % (bank, seconds))

    async def _change_wiring(self) -> None:
        self.acf.wiring_fault = self.random.random() < 0.3
        self.acf.ground_fault = self.random.random() < 0.3
        await asyncio.sleep(60)

    @override
    def _move_on(self, request: Request) -> None:
        acf, count = self.acf, self._statuses
        self._statuses += 1
        acf.voltage = 100 + count % 379 / 10
        acf.frequency = 55 + count % 13
        for number, bank in acf.banks.items():
            bank.watts = (10 * number + count % 97 / 10) * 0.95 * acf.voltage

    @override
    def _read(self, request: Request, frames: list[bytes]) -> Values:
        if request.command != ord("G"):
            return {}
        values: dict[str, Value] = {}
        for number in _BANKS:
            bank = frames[0][16 * number - 13 :]
            current = int(bank[7:10]) / 10 if bank[7:10].isdigit() else "?"
            values[f"bank_{number}_current"] = current
            for ending, letter in zip(_SWITCHES, bank[13:16], strict=True):
                values[f"bank_{number}{ending}"] = on_off(letter == ord("L"))
        # Every bank repeats these, so one flipped bit is no excuse for a wrong one.
        return values | {
            "voltage": round(self.acf.voltage, 1),
            "frequency": self.acf.frequency,
            "mains": "normal",
            "wiring_fault": on_off(self.acf.wiring_fault),
            "ground_fault": on_off(self.acf.ground_fault),
        }

    @override
    def _commandable(self) -> Values:
        return {
            f"bank_{number}{ending}": on_off(getattr(bank, ending[1:] or "on"))
            for number, bank in self.acf.banks.items()
            for ending in _SWITCHES
        }
