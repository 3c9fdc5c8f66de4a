"""Faults to inject, for every device and transport."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
import math
import random
from typing import Any

from .request import Request


class FaultKind(StrEnum):
    """What goes wrong."""

    REQUEST_LOST = "request_lost"
    REPLY_LOST = "reply_lost"
    LATE = "late"
    TWICE = "twice"
    CUT_SHORT = "cut_short"
    CORRUPTED = "corrupted"
    SPLIT = "split"
    NOISE = "noise"
    ENDLESS = "endless"
    REPLACED = "replaced"
    ENERGY_DIP = "energy_dip"
    ENERGY_SPIKE = "energy_spike"
    ANY = "any"


DEFAULT_SECONDS = {
    FaultKind.LATE: 3.0,
    FaultKind.SPLIT: 0.001,
    FaultKind.ENDLESS: math.inf,
    FaultKind.ENERGY_DIP: 5.0,
    FaultKind.ENERGY_SPIKE: 1.0,
}

# What ANY draws from, each with the range of its seconds.
RANDOM_SECONDS = {
    FaultKind.REQUEST_LOST: (0.0, 0.0),
    FaultKind.REPLY_LOST: (0.0, 0.0),
    FaultKind.LATE: (0.1, 4.0),
    FaultKind.TWICE: (0.0, 0.05),
    FaultKind.CUT_SHORT: (0.0, 0.0),
    FaultKind.CORRUPTED: (0.0, 0.0),
    FaultKind.SPLIT: (0.0005, 0.002),
    FaultKind.NOISE: (0.0, 0.0),
    FaultKind.ENDLESS: (0.1, 2.0),
}

type Match = int | bytes | Callable[[Any], bool]


@dataclass(slots=True, eq=False)
class Fault:
    """One rule: which requests it strikes, how often, and how."""

    kind: FaultKind
    seconds: float
    match: Match | None
    rate: float
    times: float
    data: bytes | None
    position: int | None
    cancelled: bool = False

    def matches(self, request: Request) -> bool:
        """Tell whether the rule covers a request."""
        if self.match is None:
            return True
        if isinstance(self.match, int):
            return request.command == self.match
        if isinstance(self.match, bytes):
            return request.body.startswith(self.match)
        return self.match(request)


_OPTIONS: dict[str, Callable[[str], object]] = {
    "seconds": float,
    "rate": float,
    "times": int,
    "match": lambda text: int(text, 16) if len(text) <= 2 else bytes.fromhex(text),
    "data": bytes.fromhex,
    "position": int,
}


class Faults:
    """The faults waiting for one device. The first rule that strikes wins."""

    def __init__(self) -> None:
        """Start with no fault, and a fixed seed."""
        self.pending: list[Fault] = []
        self.injected: Counter[str] = Counter()
        self.random = random.Random(0)
        self._endless: Fault | None = None

    def add(
        self,
        kind: FaultKind | str,
        *,
        seconds: float | None = None,
        match: Match | None = None,
        rate: float | None = None,
        times: float | None = None,
        data: bytes | None = None,
        position: int | None = None,
    ) -> None:
        """Queue a fault.

        Args:
            kind: What goes wrong.
            seconds: The delay (`late`), the gap between copies (`twice`) or
                bytes (`split`), or the duration (`endless`, `energy_dip`,
                `energy_spike`).
            match: Strike only this command or function, requests that start with
                these bytes (Modbus: the PDU), or those that this function accepts.
            rate: The chance of striking each request; without it, always.
            times: How often to strike: once, or without end if `rate` is given.
            data: The `noise`, or what a reply is `replaced` with (Modbus: the PDU).
            position: The bit to flip (`corrupted`; 0 is the first byte's lowest),
                or the number of bytes to keep (`cut_short`); else a random one.
        """
        if kind not in FaultKind:
            raise ValueError(f"Unknown fault {kind!r}: use {', '.join(FaultKind)}")
        kind = FaultKind(kind)
        if seconds is None:
            seconds = DEFAULT_SECONDS.get(kind, 0.0)
        if times is None:
            times = 1 if rate is None else math.inf
        if rate is None:
            rate = 1.0
        if not 0 <= rate <= 1:
            raise ValueError(f"A fault's rate is between 0 and 1, not {rate}")
        if not seconds >= 0:
            raise ValueError(f"A fault's seconds are 0 or more, not {seconds}")
        if times < 1:
            raise ValueError(f"A fault's times are 1 or more, not {times}")
        if kind is FaultKind.REPLACED and not data:
            raise ValueError("The fault 'replaced' needs data")
        self.pending.append(Fault(kind, seconds, match, rate, times, data, position))

    def parse(self, text: str) -> None:
        """Queue a fault written as `late,seconds=2,rate=0.05,match=04`."""
        kind, *pairs = (part.strip() for part in text.split(","))
        options: dict[str, Any] = {}
        for pair in pairs:
            name, _, value = pair.partition("=")
            if name not in _OPTIONS:
                raise ValueError(
                    f"Unknown fault option {name!r}: use {', '.join(_OPTIONS)}"
                )
            try:
                options[name] = _OPTIONS[name](value)
            except ValueError:
                raise ValueError(f"Bad value {value!r} for a fault's {name}") from None
        self.add(kind, **options)

    def clear(self) -> None:
        """Forget every rule, and end endless bytes."""
        self.pending.clear()
        if self._endless:
            self._endless.cancelled = True

    def draw(self, request: Request) -> tuple[Fault, Fault] | None:
        """Return the rule that strikes a request, and the fault that it causes."""
        for rule in self.pending:
            if not rule.matches(request) or self.random.random() >= rule.rate:
                continue
            if rule.kind is not FaultKind.ANY:
                return rule, rule
            kind = self.random.choice(list(RANDOM_SECONDS))
            seconds = self.random.uniform(*RANDOM_SECONDS[kind])
            return rule, replace(rule, kind=kind, seconds=seconds)
        return None

    def spend(self, request: Request, rule: Fault, fault: Fault) -> None:
        """Book a drawn fault, once it is certain to have an effect."""
        request.fault = fault.kind
        self.injected[fault.kind] += 1
        if fault.kind is FaultKind.ENDLESS:
            self._endless = fault
        rule.times -= 1
        if rule.times < 1:
            self.pending.remove(rule)
