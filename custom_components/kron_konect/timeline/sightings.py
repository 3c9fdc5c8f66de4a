"""Learns the shift of the meter's clock from the times when it was looked at."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from .span import DAY, HOUR, MINUTE
from .stretches import Stretch, jump, pace

# Every time zone is a multiple of this. A clock within a minute of one counts as on it.
_ZONE_STEP = 15 * MINUTE
# Seconds between reading the newest position and the clock, and the like.
_SLACK = 2 * MINUTE
# A poor crystal gains or loses this share of the time that passes.
_DRIFT_RATE = 2e-4
# Two shifts that differ by no more seconds than this are the same.
_SAME = 30


class Sighting(NamedTuple):
    """Both clocks at one moment, and the newest record that the meter had then."""

    id: int
    # Differs with each start, at which the host's clock can begin to be wrong.
    start_id: int
    time: float
    clock: float
    run: int
    position: int
    stamp: int
    # How many newer ones it had that could not be read.
    unread: int = 0

    @property
    def shift(self) -> float:
        """Return what to add to the meter's clock to get Home Assistant's."""
        return self.time - self.clock


@dataclass(frozen=True)
class Anchor:
    """The shift of one stretch, up to and with one of its records."""

    stretch: int
    position: int
    stamp: int
    shift: int


@dataclass(frozen=True)
class _Placed:
    sighting: Sighting
    stretch: int
    # Whether the record was just logged, and so came from the clock that was seen.
    is_fresh: bool
    shift: float


def anchors(
    stretches: Sequence[Stretch], sightings: Sequence[Sighting], right: Collection[int]
) -> list[Anchor]:
    """Return, oldest first, the shifts that the sightings prove.

    A clock that is right has one of the given shifts.
    """
    placed = _place(stretches, sightings)
    fresh = [one for one in placed if one.is_fresh]
    unseen = fresh[0].stretch if fresh else len(stretches)
    stale = [one for one in placed if one.stretch < unseen]
    judge = _Judge(stretches)
    seen = _without_lost_time([*_guesses(stale, right), *fresh], judge, right)
    found: list[Anchor] = []
    for one in _overrule(seen, judge):
        shift = _rounded(one.shift)
        # An hour that was dated stays so while the clock only drifts by seconds.
        if found and abs(one.shift - found[-1].shift) <= _SAME:
            shift = found[-1].shift
            if found[-1].stretch == one.stretch:
                found.pop()
        sighting = one.sighting
        found.append(Anchor(one.stretch, sighting.position, sighting.stamp, shift))
    return found


def repeats(stretches: Sequence[Stretch], sightings: Sequence[Sighting]) -> list[int]:
    """Return the ids of the sightings that only say what those around them do."""
    spell: list[_Placed] = []
    ids = []
    for one in _place(stretches, sightings):
        if spell and not (
            _kind(one) == _kind(spell[0]) and abs(one.shift - spell[0].shift) <= _SAME
        ):
            spell = []
        spell.append(one)
        if len(spell) > 2:
            ids.append(spell.pop(1).sighting.id)
    return ids


def _kind(one: _Placed) -> tuple[int, int, bool]:
    return one.sighting.start_id, one.stretch, one.is_fresh


def _place(stretches: Sequence[Stretch], seen: Sequence[Sighting]) -> list[_Placed]:
    starts = [(stretch.run, stretch.first) for stretch in stretches]
    placed = []
    for sighting in sorted(seen, key=lambda s: (s.run, s.position, s.id)):
        index = bisect_right(starts, (sighting.run, sighting.position)) - 1
        stretch, age = stretches[index], sighting.clock - sighting.stamp
        is_fresh = -_SAME <= age <= (1 + sighting.unread) * stretch.pace + _SLACK
        placed.append(_Placed(sighting, index, is_fresh, sighting.shift))
    return placed


def _guesses(stale: Sequence[_Placed], right: Collection[int]) -> Iterator[_Placed]:
    """Date a log that had stopped by the clock as it was first seen."""
    for previous, one in pairwise([None, *stale]):
        assert one
        sighting = one.sighting
        if previous:
            # Of the two clocks, the one that moved further is the one that was set.
            passed = sighting.clock - previous.sighting.clock
            if not 0 <= passed <= abs(sighting.time - previous.sighting.time) + _SLACK:
                return
        elif sighting.clock < sighting.stamp or any(
            abs(one.shift - shift) <= MINUTE
            or 0 <= sighting.time - sighting.stamp - shift <= HOUR
            for shift in right
        ):
            # It was set since the record, or the record needs no shift.
            return
        yield one


class _Judge:
    """Tells a change of the meter's clock from one of Home Assistant's."""

    def __init__(self, stretches: Sequence[Stretch]) -> None:
        self._stretches = stretches
        pairs = list(pairwise(stretches))
        self._jumps = [0.0, *accumulate(jump(*pair) for pair in pairs)]
        self._set_backs = [0, *accumulate(jump(*p) <= -pace(*p) for p in pairs)]

    def agree(self, older: _Placed, newer: _Placed) -> bool:
        """Return whether the stamps leave room for both to be right."""
        first, last = older.stretch, newer.stretch
        set_forward = older.shift - newer.shift
        # A setting by less than an interval leaves no trace in the stamps.
        unseen = self._stretches[last].pace + _SLACK
        unseen += _DRIFT_RATE * max(0, newer.sighting.time - older.sighting.time)
        if set_forward > self._jumps[last] - self._jumps[first] + unseen:
            return False
        return set_forward >= -unseen or self._set_backs[last] > self._set_backs[first]


def _without_lost_time(
    seen: list[_Placed], judge: _Judge, right: Collection[int]
) -> list[_Placed]:
    """Leave out, for a day, a host that falls behind a meter that it agreed with."""
    for index in reversed(range(1, len(seen))):
        older, newer = seen[index - 1 : index + 1]
        if seen[-1].sighting.clock - newer.sighting.clock > DAY:
            break
        if not judge.agree(older, newer):
            was_right = any(abs(older.shift - shift) <= _SLACK for shift in right)
            return seen[:index] if was_right and newer.shift < older.shift else seen
    return seen


def _overrule(seen: Sequence[_Placed], judge: _Judge) -> list[_Placed]:
    """Let the later sighting win where two disagree: the host's clock was wrong."""
    kept: list[_Placed] = []
    host_error = 0.0
    for one in reversed(seen):
        if kept and one.sighting.start_id != kept[-1].sighting.start_id:
            host_error = 0
        mended = replace(one, shift=one.shift - host_error)
        if kept and not judge.agree(mended, kept[-1]):
            if one.stretch != kept[-1].stretch:
                continue
            host_error = one.shift - kept[-1].shift
            mended = replace(one, shift=kept[-1].shift)
        kept.append(mended)
    return kept[::-1]


def _rounded(shift: float) -> int:
    for step, near in ((_ZONE_STEP, MINUTE), (MINUTE, 3)):
        if abs(shift - (whole := round(shift / step) * step)) <= near:
            return whole
    return round(shift)
