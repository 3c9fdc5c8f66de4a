"""Cuts a range's readings into the rule's sets of 1,008, and prices the bad ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

import numpy as np

from ..timeline.span import MINUTE, Span
from .streaks import Records
from .voltage import STANDARD_PACE, STANDARD_READINGS, Counts, Limits, Verdict

# What each point of DRP and of DRC over its limit costs, in percent of the TUSD charge.
_DRP_FACTOR = 3
_DRC_FACTOR_LOW, _DRC_FACTOR_MEDIUM = 7, 5


@dataclass(frozen=True)
class Week(Counts):
    """A set of valid readings. Each count is that of the phase which has the most."""

    start: int
    last: int
    # The seconds from one reading to the next.
    step: int
    limits: Limits

    @property
    def end(self) -> int:
        """Return when the reading after its last was due."""
        return self.last + self.step

    @property
    def is_within_limits(self) -> bool:
        """Return whether neither share is too high."""
        return self.limits.allow(self.drp, self.drc)


class Weeks:
    """Fills sets from the start of a range. A reading that lacks a phase is dropped."""

    def __init__(self, span: Span, verdict: Verdict) -> None:
        """Start with none."""
        self.full: list[Week] = []
        # The readings after the last full set.
        self.rest: Week | None = None
        self._span = span
        self._verdict = verdict
        self._slot = -1
        # The precarious and the critical readings of each phase, in the rest.
        self._counts = np.zeros((2, len(verdict.phases)), int)

    @property
    def worst(self) -> Week | None:
        """Return the set that would cost the most, or else is the nearest to that."""

        def badness(week: Week) -> tuple[Decimal, int]:
            weight = _DRP_FACTOR * week.precarious + _DRC_FACTOR_LOW * week.critical
            return owed([week], Decimal(1), is_medium=False).share, weight

        return max(self.full, key=badness, default=None)

    def add(self, records: Records) -> None:
        """Take the next records. Of a faster log, only one in each ten minutes."""
        verdict, times, absent = self._verdict, records.times, np.nan * records.times
        limits = verdict.limits
        volts = np.array([records.values.get(key, absent) for key in verdict.phases])
        is_taken = (times >= self._span.start) & (times < self._span.end)
        # The median, since cuts close together can lie within one piece.
        pace = np.median(np.diff(times)) if len(times) > 2 else records.piece.pace
        step = max(STANDARD_PACE, round(pace / MINUTE) * MINUTE)
        if pace < STANDARD_PACE - MINUTE / 2:
            slots = (times + MINUTE // 2) // STANDARD_PACE
            is_taken &= np.diff(slots, prepend=self._slot) != 0
            self._slot = slots[-1]
        is_taken &= np.fmin.reduce(volts) >= verdict.least
        times, volts = times[is_taken], volts[:, is_taken]
        critical = limits.is_critical(volts, volts)
        outside = (volts < limits.adequate_from) | (volts > limits.adequate_to)
        classes = np.array([outside & ~critical, critical])
        while times.size:
            start, had = (
                (self.rest.start, self.rest.readings) if self.rest else (times[0], 0)
            )
            taken = min(STANDARD_READINGS - had, len(times))
            self._counts += classes[..., :taken].sum(axis=2)
            most_precarious, most_critical = self._counts.max(axis=1).tolist()
            ends = int(start), int(times[taken - 1])
            self.rest = Week(
                had + taken, most_precarious, most_critical, *ends, step, limits
            )
            if self.rest.readings == STANDARD_READINGS:
                self.full.append(self.rest)
                self.rest, self._counts = None, 0 * self._counts
            times, classes = times[taken:], classes[..., taken:]


class Owed(NamedTuple):
    """A month's mean DRP and DRC, its TUSD charge, and the share of it that is owed."""

    drp: Decimal
    drc: Decimal
    tusd: Decimal
    share: Decimal

    @property
    def amount(self) -> Decimal:
        """Return the compensation, in whole cents."""
        return (self.share * self.tusd).quantize(Decimal("0.01"), ROUND_HALF_UP)


def owed(weeks: Sequence[Week], tusd: Decimal, *, is_medium: bool) -> Owed:
    """Return what the distributor owes for the sets that end in one month.

    At low voltage, a DRP of 5% and a DRC of 1% owe 2 x 3 + 0.5 x 7 = 9.5% of the TUSD.
    """
    limits, readings = weeks[0].limits, sum(week.readings for week in weeks)
    drp = Decimal(100 * sum(week.precarious for week in weeks)) / readings
    drc = Decimal(100 * sum(week.critical for week in weeks)) / readings
    terms = (
        (drp, limits.drp, _DRP_FACTOR),
        (drc, limits.drc, _DRC_FACTOR_MEDIUM if is_medium else _DRC_FACTOR_LOW),
    )
    excesses = ((share - Decimal(str(most))) * k for share, most, k in terms)
    percent = sum(excess for excess in excesses if excess > 0)
    return Owed(drp, drc, tusd, Decimal(percent) / 100)
