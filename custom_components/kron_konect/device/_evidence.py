"""The rule of evidence: when the growth of a total is energy.

The meter's total is the truth. Its growth is energy unless something speaks against
it, and "this site never used so much" does not: chargers and pumps are rare and large.
What a site has used before can only speak for a step. These speak against one:

    Evidence                                      Then
    the next readings take it back                the reading is dropped
    a ratio was seen to change by that factor     the rescale is left out
    no such connection could carry it             the owner is asked
    the logged power contradicts it               the owner is asked
    a fall of the same size lies near it          the owner is asked

On a total of 5,000 kWh, 18 kWh in a quarter of an hour is a 72 kW pump, and counts.
500 kWh in an hour has multiplied the total at 500 kW, and is asked about.

A poll cannot see the next readings yet. So where a total falls or is multiplied, it
waits for them, and shows the new value only if they do not take it back.
"""

from collections.abc import Iterator
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .quantities import Measure
from .records import Floats, resolutions

type Flags = NDArray[np.bool]


class _Rates(NamedTuple):
    """The units an hour above which a step is in doubt, by what else speaks against."""

    nothing_else: float
    multiplied: float
    contradicted: float
    undone: float


_ENERGY_RATES = _Rates(1500, 360, 100, 20)
# An hour meter counts an hour an hour, and a pulse input takes up to 100 Hz.
_RATES = {
    Measure.HOURS: _Rates(4, 4, 4, 4),
    Measure.COUNTER: _Rates(720_000, 720_000, 720_000, 720_000),
}
# A step of this share has multiplied the total.
_MULTIPLIED = 0.04
# A site that has shown some rate may use so many times that for an hour, and for long.
_BURST = 20
_SUSTAINED = 3
# Two steps that differ by no more than this share are of the same size.
_ALIKE = 0.25
# A fall to this share of the total is a reset, whatever the load.
_NEAR_ZERO = 0.005
# A glitch has at most so many different values, in at most so many readings.
_GLITCH_VALUES = 8
LONGEST_GLITCH = 400
# A poll has multiplied a total if it doubles it, by an amount within these bounds.
_POLL_LEAPS = (10, 1000)
# So many times its last rise speak for the next one.
_NEXT_RISE = 4


class Verdict(IntEnum):
    """What a step from one reading to the next is."""

    USE = auto()
    RESET = auto()
    RESCALE = auto()
    FALL = auto()
    DOUBT = auto()


class Steps(NamedTuple):
    """The steps between a total's readings, and what is known of each."""

    before: Floats
    after: Floats
    hours: Floats
    # By how much a change of ratio has multiplied the total in it; else 1.
    factors: Floats
    # The highest kW that was logged at its ends; else NaN.
    powers: Floats
    is_undone: Flags

    @property
    def sure_rates(self) -> Floats:
        """Return each growth an hour, less the step that makes a slow total leap."""
        sure = self.after - self.before - resolutions(self.before)
        return np.asarray(sure.clip(min=0) / self.hours)


class Verdicts(NamedTuple):
    """For each step: what it is, its sure energy, and what the owner is asked about."""

    kinds: NDArray[np.int64]
    sure: Floats
    doubted: Floats


def weigh(steps: Steps, measure: Measure, usual: Floats | float) -> Verdicts:
    """Judge each step, given the rate that the site has shown around it."""
    before, after, hours, factors, powers, _ = steps
    shown = np.fmax(usual, powers)
    habit = shown * (_BURST * hours.clip(max=1) + _SUSTAINED * hours)
    most = np.maximum(_most_carried(steps, measure), habit) + 2 * resolutions(after)
    growth = after - before
    is_use = (growth >= 0) & (growth <= most)
    # A record has lost its last bits, and a new ratio multiplies those too.
    rest = (after - (before + resolutions(before)) * factors).clip(min=0)
    is_rescale = (factors != 1) & (~is_use | _is_mostly_rescale(before, after, factors))
    # After a reset the total counts from zero. A small step back is no reset.
    is_reset = (after < before / 2) & (after <= _SUSTAINED * shown * hours)
    is_reset |= after <= np.minimum(most, _NEAR_ZERO * before)
    cases = (
        (is_rescale, Verdict.RESCALE, np.where(rest <= most, rest, 0), 0),
        (factors != 1, Verdict.DOUBT, np.minimum(rest, growth), abs(growth - rest)),
        (is_use, Verdict.USE, growth, 0),
        (growth > 0, Verdict.DOUBT, 0, growth),
        (is_reset, Verdict.RESET, after, 0),
        # Over hours, a reset and a large load look the same as a smaller ratio.
        ((hours > 1) & (after <= most), Verdict.DOUBT, 0, after),
    )
    applies, kinds, sure, doubted = zip(*cases, strict=True)
    return Verdicts(
        np.select(applies, kinds, Verdict.FALL),
        np.select(applies, sure),
        np.select(applies, doubted),
    )


def could_follow(
    total: float, last_rise: float, value: float, allowance: float | None = None
) -> bool:
    """Return whether a poll's value needs no next reading to bear it out."""
    if allowance is None:
        allowance = min(max(total, _POLL_LEAPS[0]), _POLL_LEAPS[1])
    return total <= value <= total + allowance + _NEXT_RISE * max(0, last_rise)


def taken_back(values: Floats) -> Flags:
    """Mark the passing zeros, dips and spikes, after which a total goes on."""
    # A reading that stands still is one value, however long it lasts.
    firsts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lengths = np.diff(firsts, append=len(values))
    distinct, is_glitch = values[firsts], np.zeros(len(firsts), np.bool)
    for top in np.flatnonzero(np.diff(distinct) < 0).tolist():
        if is_glitch[top + 1]:
            continue
        fall = distinct[top] - distinct[top + 1]
        for around in _around(top, is_glitch):
            seen, inner = distinct[around], around[1:-1]
            # Growing past its old height, a little at a time, takes nothing back.
            if seen[0] <= seen[-1] and np.diff(seen).max() >= fall / 2:
                is_short = lengths[inner].sum() <= LONGEST_GLITCH
                is_glitch[inner] = is_short and not _counts_from_zero(seen)
                break
    return is_glitch.repeat(lengths)


def undone(values: Floats) -> Flags:
    """Mark the rises that a fall of the same size comes before or after."""
    growths = np.diff(values)
    found = np.zeros(len(growths), np.bool)
    for index in np.flatnonzero(growths < 0).tolist():
        near = slice(max(0, index - LONGEST_GLITCH), index + LONGEST_GLITCH)
        found[near] |= abs(growths[near] + growths[index]) <= -_ALIKE * growths[index]
    return found


def rescaled_step(steps: Steps, near: slice, factor: float) -> int | None:
    """Return which step near a change of ratio may have rescaled the total.

    The manual does not say that a meter does so. In a gap, use can hide it.
    """
    before, after, hours = steps.before[near], steps.after[near], steps.hours[near]
    rest = after - before * factor
    is_possible = rest >= -resolutions(after)
    is_plain = _is_mostly_rescale(before, after, factor) | (after < before)
    for fits, rank in ((is_plain, -rest), (hours > 1, hours)):
        if (fits := fits & is_possible).any():
            return int(near.start + np.where(fits, rank, -np.inf).argmax())
    return None


def _is_mostly_rescale(before: Floats, after: Floats, factor: Floats | float) -> Flags:
    return np.asarray(after - before * factor < _ALIKE * before * np.abs(factor - 1))


def _counts_from_zero(seen: Floats) -> bool:
    """Return whether a total goes on from a reset between the first and the last."""
    inner = seen[1:-1]
    is_low = inner.max() < seen[0] / 2 and inner[0] < _ALIKE * seen[0]
    return bool(len(inner) > 2 and is_low and (np.diff(inner) > 0).all())


def _around(top: int, is_glitch: Flags) -> Iterator[list[int]]:
    """Yield the runs of values that hold a fall, the shortest first."""
    reach = _GLITCH_VALUES + 1
    earlier = [i for i in range(max(0, top - 2 * reach), top + 1) if not is_glitch[i]]
    later = range(top + 1, min(top + 1 + reach, len(is_glitch)))
    for size in range(3, reach + 2):
        for back in range(max(1, size - len(later)), min(size, len(earlier) + 1)):
            yield [*earlier[-back:], *later[: size - back]]


def _most_carried(steps: Steps, measure: Measure) -> Floats:
    rates, hours = _RATES.get(measure, _ENERGY_RATES), steps.hours
    # A load can hide between two readings of the power, the more so the further apart.
    is_watched = ~np.isnan(steps.powers) & (hours <= 1)
    lower = np.select(
        [steps.is_undone, is_watched],
        [rates.undone, rates.contradicted],
        rates.nothing_else,
    )
    multiplied = np.maximum(rates.multiplied * hours, _MULTIPLIED * steps.before)
    return np.asarray(np.minimum(multiplied, lower * hours))
