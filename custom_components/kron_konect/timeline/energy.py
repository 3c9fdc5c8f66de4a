"""Turns the readings of a total into what was really used, and when.

The records decide how much, by the rule in device/_evidence.py. Live totals only say
more exactly when.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..device._evidence import Verdict
from ..device.quantities import Measure
from ..device.records import Floats, resolution
from .readings import NO_READINGS, Readings, Times, refined
from .span import MINUTE
from .steps import Evidence, judge_steps

# How many steps on each side show what the site used next to a gap.
_BESIDE = 4
# Live totals come each quarter of an hour. Between two of them nothing is missing.
_WATCHED = 16 * MINUTE


class Event(StrEnum):
    """What happened between two readings, where it was not plain measuring."""

    SPREAD = "no records, so the growth is spread evenly"
    POWER_CUT = "no records and next to no growth, so the hours stay empty"
    UNMETERED = "the meter was replaced, and neither measured this time"
    NOT_ENERGY = "the site could not have used this step, so it is left out"
    RESCALED = "a transformer ratio changed, so the rescale is left out"
    DOUBTFUL = "it seems that the site could not have used this, so the owner is asked"
    REFUSED = "the owner leaves this step out"
    COUNTED = "the owner counts this step"


LEFT_OUT = (Event.NOT_ENERGY, Event.RESCALED, Event.DOUBTFUL, Event.REFUSED)
ANSWERED = {None: Event.DOUBTFUL, False: Event.REFUSED, True: Event.COUNTED}


class Note(NamedTuple):
    """An event, its times, and its amount: what was spread, left out or asked about."""

    event: Event
    start: int
    end: int
    amount: float
    # The records' values around a step. They name it, whatever their times turn out.
    before: float | None = None
    after: float | None = None


@dataclass(frozen=True)
class Curve:
    """What had been used at each time, from zero, and what the total read then."""

    times: Floats
    used: Floats
    readings: Floats
    notes: list[Note] = field(default_factory=list)
    # The times at which a live total gave all its bits.
    live_times: Times = field(default_factory=lambda: NO_READINGS.times)

    def used_between(self, start: float, end: float) -> float:
        """Return what was used between two moments."""
        before, after = np.interp((start, end), self.times, self.used).tolist()
        return float(after - before)


NO_CURVE = Curve(np.empty(0), np.empty(0), np.empty(0))


def energy_curve(
    logged: Readings,
    live: Readings,
    measure: Measure,
    pace_at: Callable[[int], float],
    evidence: Evidence,
) -> Curve:
    """Return the use that a total shows. The pace is the seconds between records."""
    logged, live = logged.without_glitches(), live.without_glitches()
    if (count := len(logged.times)) < 2:
        return NO_CURVE
    breaks = list(_breaks(logged, measure, pace_at, evidence))
    # From one break to the next, all the total's growth is energy.
    edges = [0, *(one.step + 1 for one in breaks), count]
    parts = [logged.only(slice(*ends)) for ends in pairwise(edges)]
    lives = [live.agreeing_with(part) for part in parts]
    parts = list(map(refined, parts, lives, strict=True))
    times, values = (np.concatenate(column) for column in zip(*parts, strict=True))
    growths = np.diff(values)
    places = np.cumsum([len(part.times) for part in parts])[:-1] - 1
    growths[places] = [one.used for one in breaks]
    notes = [one.note for one in breaks if one.note]
    live_times = np.concatenate([part.times for part in lives])
    gaps = list(_gaps(Readings(times, values), growths, notes, live_times, pace_at))
    # Through a power cut the total stands still, until the interval before the record.
    resumed = [gap.end for gap in gaps if gap.event is Event.POWER_CUT]
    at, used = times.searchsorted(resumed), np.append(0, growths.cumsum())
    return Curve(
        np.insert(times, at, resumed).astype(np.float64),
        np.insert(used, at, used[at - 1]),
        np.insert(values, at, values[at - 1]),
        notes + gaps,
        live_times,
    )


class _Break(NamedTuple):
    """A step whose growth is not plainly energy."""

    step: int
    used: float
    note: Note | None


def _breaks(
    logged: Readings,
    measure: Measure,
    pace_at: Callable[[int], float],
    evidence: Evidence,
) -> Iterator[_Break]:
    verdicts, sure, doubted = judge_steps(logged, measure, pace_at, evidence)
    for index in np.flatnonzero(verdicts != Verdict.USE).tolist():
        start, end = logged.times[index : index + 2].tolist()
        before, after = logged.values[index : index + 2].tolist()
        used = float(sure[index])
        event, amount = Event.NOT_ENERGY, after - before - used
        match verdicts[index]:
            case Verdict.RESET if after:
                yield _Break(index, after, None)
                continue
            case Verdict.RESCALE:
                event = Event.RESCALED
            # The next record may yet take the newest back.
            case Verdict.DOUBT if index + 1 < len(verdicts):
                event = ANSWERED[evidence.answers.get((before, after))]
                amount = float(doubted[index])
                used += amount if event is Event.COUNTED else 0
        yield _Break(index, used, Note(event, start, end, amount, before, after))


def _gaps(
    readings: Readings,
    growths: Floats,
    notes: list[Note],
    live_times: Times,
    pace_at: Callable[[int], float],
) -> Iterator[Note]:
    """Yield each step in which records are missing, unless it is left out anyway."""
    seconds = np.diff(readings.times)
    shorter = np.minimum(np.append(seconds[1:], 0), np.append(seconds[0], seconds[:-1]))
    left_out = {note.start for note in notes if note.event in LEFT_OUT}
    for index in np.flatnonzero(seconds > 2 * shorter).tolist():
        start, end = readings.times[index : index + 2].tolist()
        growth, pace = float(growths[index]), pace_at(end)
        if end - start <= 2 * pace or start in left_out:
            continue
        if end - start <= _WATCHED and np.isin((start, end), live_times).all():
            continue
        reading = readings.values[index + 1]
        step = resolution(reading) if reading else 0
        if growth > _used_at_edges(index, growths, seconds, pace) + step:
            yield Note(Event.SPREAD, start, end, growth)
        else:
            yield Note(Event.POWER_CUT, start, end - round(pace), growth)


def _used_at_edges(index: int, growths: Floats, seconds: Times, pace: float) -> float:
    """Return the most that a gap can have grown by, if the power was off in it."""
    near = range(max(0, index - _BESIDE), min(index + _BESIDE + 1, len(growths)))
    rates = [
        growths[other] / seconds[other]
        for other in near
        if other != index and seconds[other]
    ] or [0]
    half_the_usual = seconds[index] * sum(rates) / len(rates) / 2
    return float(min(2 * pace * max(rates), half_the_usual))
