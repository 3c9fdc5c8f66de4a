"""Gathers the evidence on each step of a logged total, and has the rule weigh it.

Each judgement looks at no more than CONTEXT readings on either side. So any part of
the log can be worked out alone, with the same result as the whole would give.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..device._evidence import Steps, Verdict, Verdicts, rescaled_step, undone, weigh
from ..device.quantities import Measure
from ..device.records import Floats
from .readings import NO_READINGS, Readings, Times
from .span import HOUR

# Over a day, at the shortest interval.
CONTEXT = 1500
# The usual rate around a step is the fifth highest, so that other leaps do not count.
_PEAK_RANK = 5
# The rest of the context is for the glitches among these.
_PEAK_REACH = 1000
_BLOCK = 200
# A high total moves in steps too coarse to show a rate, except over so many readings.
_STRIDE = 100


class RatioChange(NamedTuple):
    """The last time that the old ratios were seen, the first of the new, the factor."""

    start: int
    end: int
    factor: float


@dataclass(frozen=True)
class Evidence:
    """What is known of a total beside its records."""

    # In kW, at the records' times.
    powers: Readings = NO_READINGS
    ratio_changes: Sequence[RatioChange] = ()
    # Whether the owner counts a step, by the records' values before and after it.
    answers: Mapping[tuple[float, float], bool] = field(default_factory=dict)


def judge_steps(
    logged: Readings,
    measure: Measure,
    pace_at: Callable[[int], float],
    evidence: Evidence,
) -> Verdicts:
    """Return the verdict on each step between two records."""
    times, values = logged
    seconds = np.diff(times).astype(np.float64)
    (instants,) = np.nonzero(seconds == 0)
    seconds[instants] = [pace_at(time) for time in times[instants].tolist()]
    factors = np.ones(len(seconds))
    powers = _powers(logged, evidence.powers)
    steps = Steps(
        values[:-1], values[1:], seconds / HOUR, factors, powers, undone(values)
    )
    is_near_change = _fill_in_factors(steps, times, evidence.ratio_changes)
    rates = steps.sure_rates
    rates[instants] = 0
    # A step's own usual rate is slow to find, so only where it can change the answer.
    usual = _least_usual_rates(rates)
    least, most = weigh(steps, measure, usual), weigh(steps, measure, np.inf)
    if depends := np.flatnonzero(np.not_equal(least, most).any(axis=0)).tolist():
        usual[depends] = [_usual_rate(logged, rates, index) for index in depends]
    found = weigh(steps, measure, usual) if depends else least
    # Several changes between two looks at the ratios make steps that fit no factor.
    is_explained = is_near_change & (factors == 1) & (found.kinds == Verdict.DOUBT)
    found.kinds[is_explained] = Verdict.RESCALE
    return found


def _fill_in_factors(
    steps: Steps, times: Times, changes: Sequence[RatioChange]
) -> NDArray[np.bool]:
    """Give each change of ratio to a step; return which steps are near any."""
    is_near = np.zeros(len(steps.factors), np.bool)
    for start, end, factor in changes:
        if times[0] <= end and start <= times[-1]:
            # One step more on each side, since a record's time can be off by that.
            first = max(0, int(times.searchsorted(start)) - 2)
            near = slice(first, int(times.searchsorted(end, "right")) + 1)
            is_near[near] = True
            if (index := rescaled_step(steps, near, factor)) is not None:
                steps.factors[index] *= factor
    return is_near


def _powers(logged: Readings, powers: Readings) -> Floats:
    """Return the higher of the powers that were logged at each step's two ends."""
    at_ends = np.full(len(logged.times), np.nan)
    places = powers.times.searchsorted(logged.times)
    is_logged = places < powers.times.searchsorted(logged.times, "right")
    at_ends[is_logged] = powers.values[places[is_logged]]
    return np.asarray(np.maximum(at_ends[:-1], at_ends[1:]))


def _usual_rate(logged: Readings, rates: Floats, index: int) -> float:
    before = slice(max(0, index - _PEAK_REACH), index)
    after = slice(index + 1, index + _PEAK_REACH)
    others = np.append(rates[before], rates[after])
    means = np.append(_mean_rates(logged.only(before)), _mean_rates(logged.only(after)))
    rank = min(_PEAK_RANK, 1 + len(others) // 2)
    return max(_highest(others, rank), _highest(means, _PEAK_RANK))


def _mean_rates(logged: Readings) -> Floats:
    times, values = logged.only(slice(None, None, _STRIDE))
    return np.asarray(HOUR * np.diff(values) / np.diff(times).clip(min=1))


def _highest(rates: Floats, rank: int) -> float:
    return float(np.partition(rates, -rank)[-rank]) if len(rates) >= rank else 0


def _least_usual_rates(rates: Floats) -> Floats:
    """Return for each step a rate that the usual one around it is not below."""
    blocks = np.pad(rates, (0, -len(rates) % _BLOCK)).reshape(-1, _BLOCK)
    # One rank further down, since a step's own rate does not count.
    return np.sort(blocks)[:, -_PEAK_RANK - 1].repeat(_BLOCK)[: len(rates)]
