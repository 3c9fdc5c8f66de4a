"""Classes steady-state voltage readings by ANEEL's PRODIST, Module 8."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..device.records import Floats
from ..timeline.span import DAY, MINUTE

STANDARD_READINGS = 1008
STANDARD_PACE = 10 * MINUTE
_LONG = 8 * DAY


@dataclass(frozen=True)
class Limits:
    """The bands in volts, and the most that DRP and DRC may be, in percent."""

    critical_below: float
    adequate_from: float
    adequate_to: float
    critical_above: float
    drp: float = 3
    drc: float = 0.5

    def is_critical(self, lows: Floats, highs: Floats) -> NDArray[np.bool]:
        """Return where a low or a high reading is critical."""
        return (lows < self.critical_below) | (highs > self.critical_above)

    def allow(self, drp: float, drc: float) -> bool:
        """Return whether neither share is too high."""
        return drp <= self.drp and drc <= self.drc


LIMITS = {
    110: Limits(96, 101, 116, 117),
    115: Limits(100, 106, 121, 122),
    120: Limits(104, 110, 126, 127),
    127: Limits(110, 117, 133, 135),
    208: Limits(181, 191, 218, 220),
    220: Limits(191, 202, 231, 233),
    230: Limits(200, 212, 242, 244),
    240: Limits(209, 221, 252, 254),
    254: Limits(221, 234, 267, 269),
    380: Limits(331, 350, 399, 403),
    440: Limits(383, 405, 462, 466),
}
# Medium voltage has its bands as percent of the nominal voltage.
MEDIUM_VOLTAGE = range(1001, 69_000)
_MEDIUM_BANDS = (90, 93, 105, 105)
# Tried first. Otherwise a 127 V supply that sags to 115 V would pass as a good one.
_COMMON = (127, 220, 380)
# The voltages that are judged together, in the order of preference.
GROUPS = (
    ("voltage_l1", "voltage_l2", "voltage_l3"),
    ("voltage_l1_l2", "voltage_l2_l3", "voltage_l3_l1"),
    ("voltage",),
)
VOLTAGES = tuple(key for keys in GROUPS for key in keys)
# Volts that an open input can pick up.
NOISE = 30
# Shares of the usual level. Below this there is no supply.
_INTERRUPTED = 0.1
# A phase that never reaches this is not wired.
_WIRED = 0.5
# A nominal voltage is no further off than this.
_NEAR = 0.2


def limits_by_rule(nominal: int) -> Limits | None:
    """Return the rule's limits, if it has any for a nominal voltage."""
    if nominal in MEDIUM_VOLTAGE:
        return Limits(*(nominal * percent / 100 for percent in _MEDIUM_BANDS))
    return LIMITS.get(nominal)


def least_supply(level: float) -> float:
    """Return the volts below which there is no supply, given the usual ones."""
    return max(NOISE, _INTERRUPTED * level)


class NoVerdict(StrEnum):
    """Why the voltage cannot be judged."""

    NOT_LOGGED = "not_logged"
    NO_READINGS = "no_readings"
    NO_SUPPLY = "no_supply"
    UNKNOWN_NOMINAL = "unknown_nominal"


class Standard(NamedTuple):
    """What the owner gave: a nominal voltage, and fields of Limits to use instead."""

    nominal: int | None = None
    limits: Mapping[str, float] = {}

    def limits_at(self, nominal: int) -> Limits:
        """Return the limits of a nominal voltage."""
        if limits := limits_by_rule(nominal):
            return replace(limits, **self.limits)
        return Limits(**self.limits)


class Spread(NamedTuple):
    """The lowest, the sum and the highest of some readings, and how many they are."""

    low: float
    total: float
    high: float
    readings: int


@dataclass
class VoltageTally:
    """One voltage's readings. A record has 24 bits, so they take few values."""

    values: Counter[float] = field(default_factory=Counter)
    # By the index of a part of the range. Without the readings that show no supply.
    spreads: dict[int, Spread] = field(default_factory=dict)
    paces: set[int] = field(default_factory=set)

    def count(self, values: Floats) -> None:
        """Count readings by their value. The more at once, the quicker."""
        distinct, counts = np.unique_counts(values)
        self.values.update(dict(zip(distinct.tolist(), counts.tolist(), strict=True)))

    def add_spread(self, part: int, values: Floats, pace: float) -> None:
        """Note how the readings lie in one part of the range."""
        self.paces.add(round(pace / MINUTE) * MINUTE)
        if (values := values[values >= NOISE]).size:
            low, high = float(values.min()), float(values.max())
            old = self.spreads.get(part, Spread(low, 0, high, 0))
            self.spreads[part] = Spread(
                min(old.low, low),
                old.total + float(values.sum()),
                max(old.high, high),
                old.readings + len(values),
            )


@dataclass(frozen=True)
class Counts:
    """How many valid readings there are, and how many of them are not adequate."""

    readings: int
    precarious: int
    critical: int

    @property
    def drp(self) -> float:
        """Return the share of precarious readings, in percent."""
        return 100 * self.precarious / self.readings

    @property
    def drc(self) -> float:
        """Return the share of critical readings, in percent."""
        return 100 * self.critical / self.readings


@dataclass(frozen=True)
class Phase(Counts):
    """One phase's figures. Interruptions are not among its readings."""

    interruptions: int
    low: float
    mean: float
    high: float
    spreads: Mapping[int, Spread]


@dataclass(frozen=True)
class Verdict:
    """The figures of all phases. DRP and DRC are each those of the worst."""

    nominal: int
    is_inferred: bool
    # The nominal voltage that the readings are nearest to, which need not be that one.
    nearest: int
    limits: Limits
    phases: Mapping[str, Phase]
    unwired: Sequence[str]
    paces: Sequence[int]
    # The volts below which a phase has no supply.
    least: float

    @property
    def readings(self) -> int:
        """Return the number of valid readings."""
        return self.counts[-1]

    @property
    def counts(self) -> list[int]:
        """Return each different number of valid readings that a phase has, in order."""
        return sorted({phase.readings for phase in self.phases.values()})

    @property
    def interruptions(self) -> int:
        """Return the number of readings that were left out."""
        return max(phase.interruptions for phase in self.phases.values())

    @property
    def drp(self) -> float:
        """Return the highest share of precarious readings."""
        return max(phase.drp for phase in self.phases.values())

    @property
    def drc(self) -> float:
        """Return the highest share of critical readings."""
        return max(phase.drc for phase in self.phases.values())

    @property
    def is_within_limits(self) -> bool:
        """Return whether neither share is too high."""
        return self.limits.allow(self.drp, self.drc)

    @property
    def is_standard(self) -> bool:
        """Return whether each phase has the readings that the rule asks for."""
        return (*self.counts, *self.paces) == (STANDARD_READINGS, STANDARD_PACE)

    @property
    def is_long(self) -> bool:
        """Return whether the readings span so much that a bad week can be hidden."""
        return self.readings * min(self.paces) > _LONG

    @property
    def has_own_limits(self) -> bool:
        """Return whether the limits are not those of the rule."""
        return self.limits != limits_by_rule(self.nominal)

    @property
    def is_per_phase(self) -> bool:
        """Return whether it judges phases, and not the three-phase voltage."""
        return "voltage" not in self.phases

    @property
    def common_nominal(self) -> int:
        """Return the nearest of the common nominal voltages."""
        return min(_COMMON, key=lambda nominal: abs(nominal - self.nominal))


def judge(
    tallies: Mapping[str, VoltageTally], standard: Standard
) -> Verdict | NoVerdict:
    """Class the readings. There is a tally for each voltage that was ever logged."""
    if not tallies:
        return NoVerdict.NOT_LOGGED
    logged = {key: tally for key, tally in tallies.items() if tally.values}
    groups = [{key: logged[key] for key in keys if key in logged} for keys in GROUPS]
    live = [(level, group) for group in groups if (level := _level(group.values()))]
    if not live:
        return NoVerdict.NO_SUPPLY if logged else NoVerdict.NO_READINGS
    given = standard.nominal
    level, group = next((pair for pair in live if _is_near(pair[0], given)), live[0])
    nearest = min(LIMITS, key=lambda nominal: abs(nominal - level))
    if not given and not _is_near(level, nearest):
        return NoVerdict.UNKNOWN_NOMINAL
    nominal = given or next((n for n in _COMMON if _may_be(level, LIMITS[n])), nearest)
    limits, least = standard.limits_at(nominal), least_supply(level)
    phases = {
        key: _phase(tally, limits, least)
        for key, tally in group.items()
        if max(tally.values) >= max(NOISE, _WIRED * level)
    }
    return Verdict(
        nominal,
        not given,
        nearest if _is_near(level, nearest) else nominal,
        limits,
        phases,
        [key for key in group if key not in phases],
        sorted({pace for key in phases for pace in group[key].paces}),
        least,
    )


def _level(tallies: Collection[VoltageTally]) -> float | None:
    """Return the usual voltage. Open inputs can outnumber the phases that are wired."""
    medians = [(_median(tally.values) or 0, tally.values) for tally in tallies]
    least = _WIRED * max((median for median, _ in medians), default=0)
    return _median(sum((own for median, own in medians if median >= least), Counter()))


def _median(counts: Counter[float]) -> float | None:
    if not (values := sorted(value for value in counts if value >= NOISE)):
        return None
    ranks = list(accumulate(counts[value] for value in values))
    return values[bisect_left(ranks, ranks[-1] / 2)]


def _is_near(level: float, nominal: int | None) -> bool:
    return nominal is not None and abs(level - nominal) <= _NEAR * nominal


def _may_be(level: float, limits: Limits) -> bool:
    return limits.critical_below <= level <= limits.critical_above


def _phase(tally: VoltageTally, limits: Limits, least: float) -> Phase:
    valid = {value: count for value, count in tally.values.items() if value >= least}

    def outside(low: float, high: float) -> int:
        return sum(count for value, count in valid.items() if not low <= value <= high)

    readings = sum(valid.values())
    critical = outside(limits.critical_below, limits.critical_above)
    return Phase(
        readings,
        outside(limits.adequate_from, limits.adequate_to) - critical,
        critical,
        tally.values.total() - readings,
        min(valid),
        sum(value * count for value, count in valid.items()) / readings,
        max(valid),
        tally.spreads,
    )
