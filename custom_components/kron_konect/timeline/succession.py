"""How one meter's log goes on from that of the meter it replaced.

A new meter may have worked elsewhere, and its memory does not say where. But it was
switched off to be moved, which breaks its log. So the unbroken stretch that it was
logging when it first answered here is this site's, and so is all that follows:

    the old meter        ━━━━━━━━━━┫ last seen
    the new meter's log  ╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌     ┣━━━━━━━━━┿━━━━━━━━   ━━━━━━━━
                         elsewhere            installed │ first seen

A stretch that began while the old meter still worked shows no move, and counts only
from the first answer. One that began soon after the old meter stopped is this site's
even if it has ended: that was a power cut, since a spare is not put to work elsewhere
just as it is needed here.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..device.records import resolution
from .dating import Basis, Piece
from .energy import NO_CURVE, Curve, Event, Note
from .readings import Readings
from .span import DAY, MINUTE
from .stretches import Stretch

# By how much a record's time and Home Assistant's may disagree.
_SLACK = MINUTE
_SOON = 2 * DAY


@dataclass(frozen=True, kw_only=True)
class Handover:
    """What was known when a meter took another's place."""

    # When the owner confirmed it.
    time: int
    # The runs from this one on are the new meter's.
    first_run: int
    # None where a meter that was replaced has begun again at a place of its own.
    old_serial: int | None
    new_serial: int
    # The old meter's last sign of life, and the new one's first answer.
    old_seen: int
    new_seen: int
    # The time and value of each total's last live reading.
    old_readings: Mapping[str, Sequence[float]] = field(default_factory=dict)
    # What each total read when the owner confirmed.
    new_readings: Mapping[str, float] = field(default_factory=dict)
    # Of the old meter's zone, if that was not Home Assistant's.
    old_utc_offset: float | None = None


def arrival(
    handover: Handover,
    old_end: int,
    stretches: Sequence[Stretch],
    pieces: Sequence[Piece],
) -> int | None:
    """Return from when a new meter's records are this site's, if any of them are."""
    seen = handover.new_seen
    gone = min(max(handover.old_seen, old_end), seen)
    # At a live reading, the old meter was surely still in the place.
    free = gone + _SLACK * bool(handover.old_readings)
    starts = {(piece.run, piece.first): piece.start for piece in pieces}
    ends = {(piece.run, piece.last): piece for piece in pieces}
    for stretch in stretches:
        start, last = (
            starts[stretch.run, stretch.first],
            ends[stretch.run, stretch.last],
        )
        if not last.is_dated:
            continue
        is_placed = last.basis is not Basis.ADJOINED and handover.old_serial is not None
        if is_placed and free <= start <= gone + _SOON and start < last.end <= seen:
            return start
        # One that was only placed next to its neighbour may have ended long before.
        reach = last.pace + _SLACK if last.basis is not Basis.ADJOINED else -_SLACK
        if _is_sighted(pieces) and last.end + reach > seen:
            return max(start, gone) if start >= gone - _SLACK else seen
    return None


def surely_elsewhere(handover: Handover, pieces: Sequence[Piece]) -> list[int] | None:
    """Return the run and position of a record from while the old meter still worked."""
    gone = min(handover.old_seen, handover.new_seen) - _SLACK
    early = ([piece.run, piece.first] for piece in pieces if piece.start < gone)
    return max(early, default=None) if _is_sighted(pieces) else None


def _is_sighted(pieces: Sequence[Piece]) -> bool:
    """Without a look at the clock that stamped them, records could be of any time."""
    return any(piece.basis is Basis.SIGHTED for piece in pieces)


def with_ends(
    logged: Readings,
    key: str,
    came_by: Handover | None,
    left_by: Handover | None,
) -> Readings:
    """Add to one meter's records the live readings at its coming and its going.

    Such a reading has more bits than a record, which must not look like a fall.
    """
    times, values = logged
    first = came_by.new_readings.get(key) if came_by else None
    if came_by and first is not None and not (times <= came_by.time).any():
        if values.size and 0 < first - values[0] <= resolution(first):
            first = values[0]
        times, values = np.append(came_by.time, times), np.append(first, values)
    if left_by and key in left_by.old_readings:
        time, last = left_by.old_readings[key]
        if (times < time).all():
            if values.size and 0 < values[-1] - last <= resolution(last):
                last = values[-1]
            times, values = np.append(times, int(time)), np.append(values, last)
    return Readings(times, values)


def joined(curves: Sequence[Curve], pace_at: Callable[[int], float]) -> Curve:
    """Return the use that one meter after another shows. Between two, none is known."""
    if len(curves) < 2:
        return curves[0] if curves else NO_CURVE
    columns = [(curves[0].times, curves[0].used, curves[0].readings)]
    notes = [note for curve in curves for note in curve.notes]
    used = 0.0
    for old, new in pairwise(curves):
        used += old.used[-1]
        end, start = int(old.times[-1]), int(new.times[0])
        if start - end > 2 * pace_at(start):
            notes.append(Note(Event.UNMETERED, end, start, 0))
        # The old meter's reading stands until the new one's first.
        columns.append((new.times[:1], np.array([used]), old.readings[-1:]))
        columns.append((new.times, used + new.used, new.readings))
    times, amounts, readings = map(np.concatenate, zip(*columns, strict=True))
    live_times = np.sort(np.concatenate([curve.live_times for curve in curves]))
    return Curve(np.maximum.accumulate(times), amounts, readings, notes, live_times)
