"""The SDA under soak."""

import asyncio
from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from functools import partial
from random import Random
from typing import override

from benchmarks.installed import SDA
from power_lab.simulators import Request, SdaSimulator, SdaTimer

from .findings import Findings
from .ledger import Value, Values
from .subject import Chore, Subject, on_off

_BLOCKS = range(1, 5)
_MAINS = {0: "normal", 1: "overvoltage", 2: "undervoltage"}
_READINGS = ("voltage", "current", "power", "frequency")
_LIMITS = tuple(
    f"block_{block}_{side}voltage_limit"
    for block in _BLOCKS
    for side in ("over", "under")
)
_LOWEST_LIMIT = 140
_TIMERS = {0x06: "power_on", 0x08: "power_off"}
_STATUS, _SLEEP, _COUNT, _LOG, _PROTECTION = 0x00, 0x04, 0x09, 0x0B, 0x0D


class SdaSubject(Subject[Request]):
    """Each of its bytes has a range of its own."""

    domain = SDA
    poll_interval = 5
    publishing_time = 1.0
    shows_queued = True

    def __init__(self, findings: Findings, random: Random) -> None:
        """Build the conditioner, with a clock that follows the loop's."""
        loop = asyncio.get_running_loop()
        start = datetime(2026, 1, 1, tzinfo=UTC) - timedelta(seconds=loop.time())
        self.sda = SdaSimulator(
            moving=False, now=lambda: start + timedelta(seconds=loop.time())
        )
        self.sda.log.capacity = 12
        super().__init__(self.sda, findings, random)
        self._statuses = 0
        self._surge = 0

    @property
    @override
    def keys(self) -> Collection[str]:
        return [
            *self._commandable(),
            *_READINGS,
            *_LIMITS,
            *(f"{timer}_time" for timer in _TIMERS.values()),
            *("mains", "sleep_time", "event_count"),
        ]

    @override
    def other_clients_frames(self) -> list[bytes]:
        return [bytes([2, 3, _STATUS])]

    @override
    def chores(self) -> list[Chore]:
        return [
            partial(self._use_blocks, (1, 2)),
            partial(self._use_blocks, (3, 4)),
            self._use_front_panel,
        ]

    async def _use_blocks(self, blocks: tuple[int, ...]) -> None:
        block, key = (number := self.random.choice(blocks)), f"block_{number}"
        if self.random.random() < 0.7:
            on = self.random.random() < 0.6

            def body(on: bool) -> bytes:
                return bytes([2, 5, 0x02, block, on])

            # A block that is cut off shows no press.
            is_calm = not self._surge and self._state("mains") == "normal"
            if self.random.random() < 0.3 and is_calm:
                await self.press_twice(key, body)
            else:
                await self.switch(key, on, body(on))
            return
        seconds = self.random.randint(3, 12)
        call = self.installed.act(
            "reset_block", entity_id=self.entities[key], seconds=seconds
        )
        await self.command(call, bytes([2, 5, 0x0E, block, seconds]))

    async def _use_front_panel(self) -> None:
        sda, pick = self.sda, self.random.randrange
        sda.sleep_minutes = pick(71, 91)
        sda.power_on_timer = SdaTimer(pick(12), pick(30))
        sda.power_off_timer = SdaTimer(pick(12, 24), pick(30, 60))
        for number, block in sda.blocks.items():
            block.overvoltage_limit = _LOWEST_LIMIT + 10 * (number - 1) + pick(10)
            block.undervoltage_limit = 50 + 10 * number + pick(10)
        await asyncio.sleep(120)
        if not pick(4):
            self._surge = 80
            await asyncio.sleep(20)
            self._surge = 0

    @override
    def _move_on(self, request: Request) -> None:
        if request.command != _STATUS:
            return
        sda, count = self.sda, self._statuses
        self._statuses += 1
        sda.voltage = 101 + count % 37 + self._surge
        sda.frequency = 45 + count % 23
        if live := sum(map(sda.is_live, _BLOCKS)):
            watts = 150 + count % 101
            for block in sda.blocks.values():
                block.watts = watts / live
            sda.amps_per_count = watts / (0.95 * sda.voltage) / (1 + count % 41)

    @override
    def _read(self, request: Request, frames: list[bytes]) -> Values:
        data = frames[0][3:]
        if request.command == _STATUS:
            return {
                **_block_states([data[2 * block - 1] for block in _BLOCKS]),
                "mains": _MAINS.get(data[8], "?"),
                **dict(zip(_READINGS, data[9:], strict=True)),
            }
        if timer := _TIMERS.get(request.command):
            return {f"{timer}_time": f"{data[0]:02}:{data[1]:02}:00"}
        if request.command == _PROTECTION:
            return dict(zip(_LIMITS, data[1:], strict=True))
        key = {_SLEEP: "sleep_time", _COUNT: "event_count", _LOG: "event_count"}
        return {key[request.command]: data[0]} if request.command in key else {}

    @override
    def _commandable(self) -> Values:
        blocks = self.sda.blocks.values()
        return _block_states([4 if block.resetting else block.on for block in blocks])

    @override
    def _is_queued(self, key: str, value: Value) -> bool:
        if key != "master":
            return super()._is_queued(key, value)
        # The master follows the blocks, each of which is judged by itself.
        shown = [self._state(f"block_{block}") for block in _BLOCKS]
        return any(self._queued) and value == on_off("on" in shown)

    @override
    def _confirmed_by(self, state: Values) -> Values:
        return {**state, "master": self._commandable()["master"]}

    @override
    def _is_true_now(self, key: str, value: Value) -> bool:
        # In a surge a block is switched on, and yet dead: both states are true.
        live = _block_states(list(map(self.sda.is_live, _BLOCKS)))
        is_cut_off = self.sda.voltage >= _LOWEST_LIMIT and live.get(key) == value
        return is_cut_off or super()._is_true_now(key, value)


def _block_states(codes: list[int]) -> Values:
    states: dict[str, Value] = {"master": on_off(1 in codes)}
    for block, code in enumerate(codes, 1):
        states[f"block_{block}"] = on_off(code == 1)
        states[f"block_{block}_resetting"] = on_off(code == 4)
    return states
