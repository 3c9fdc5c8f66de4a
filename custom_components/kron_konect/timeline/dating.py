"""Gives each stretch the shift that turns its stamps into true times.

Sightings date some stretches. The others are dated from the stretch after them, by
what the jump between the two most likely was: a pause, or a setting of the clock.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from enum import StrEnum
from itertools import pairwise

from .sightings import Anchor, Sighting, anchors
from .span import DAY, YEAR
from .stretches import Stretch, jump, pace

# Stamps before this are from a clock that lost its battery and began again in 2000.
CLOCK_RESTARTED = datetime(2002, 1, 1, tzinfo=UTC).timestamp()
# A longer jump without any energy used is a setting of the clock, not a power cut.
_LONGEST_CUT = 3 * YEAR
# A clock often goes wrong in a power cut, which may be this share of the jump.
_CUT_SHARE = 0.1
# Over how many other jumps to look for the one that cancels a jump.
_MOST_BETWEEN = 50


class Basis(StrEnum):
    """Why a piece has its shift."""

    SIGHTED = "the meter's clock was compared with Home Assistant's"
    SAME_CLOCK = "it ran on the same clock as other records"
    ADJOINED = "the clock was set, so it is placed next to its neighbour"
    AS_STAMPED = "nothing speaks against its stamps"
    UNDATED = "its stamps are wrong, and nothing dates it"


@dataclass(frozen=True)
class Piece:
    """Records that one shift dates. An undated piece has its zone's shift."""

    run: int
    first: int
    last: int
    start: int
    end: int
    pace: float
    shift: int
    basis: Basis

    @property
    def is_dated(self) -> bool:
        """Return whether its times are known."""
        return self.basis is not Basis.UNDATED

    @property
    def is_stray(self) -> bool:
        """Return whether it is one record, whose stamp fits none of the others."""
        return self.first == self.last and self.basis is Basis.ADJOINED


type _Dating = tuple[int, Basis]


def zone_shift(stamp: float, zone: tzinfo, fold: int = 0) -> int:
    """Return the shift of a clock that is right."""
    wall_time = datetime.fromtimestamp(stamp, UTC).replace(tzinfo=zone, fold=fold)
    return round(wall_time.timestamp() - stamp)


def date_log(
    stretches: Sequence[Stretch],
    sightings: Sequence[Sighting],
    zone: tzinfo,
    local_zone: tzinfo,
) -> list[Piece]:
    """Return the pieces of the log, in the order of the flash.

    The zone is the meter's, and the local zone is Home Assistant's.
    """
    if not stretches:
        return []
    # A host that has never had the time starts in 1970 or 2000.
    sightings = [seen for seen in sightings if seen.time >= CLOCK_RESTARTED]
    last_seen = max(sightings, key=lambda sighting: sighting.id, default=None)
    now = max((sighting.time for sighting in sightings), default=float("inf"))
    moment = last_seen.time if last_seen else stretches[-1].last_stamp
    right = {zone_shift(moment, zone), zone_shift(moment, local_zone)}
    sighted = defaultdict(list)
    for anchor in anchors(stretches, sightings, right):
        sighted[anchor.stretch].append(anchor)
    datings = _Dater(stretches, zone, now + DAY).date(sighted)
    return [
        piece
        for index, stretch in enumerate(stretches)
        for piece in _pieces(stretch, sighted.get(index, ()), *datings[index])
    ]


def index_at(pieces: Sequence[Piece], run: int, position: int) -> int:
    """Return which piece holds a position, or else is the nearest after it."""
    index = bisect_left(pieces, (run, position), key=lambda p: (p.run, p.last))
    return min(index, len(pieces) - 1)


def shift_at(pieces: Sequence[Piece], run: int, position: int) -> int:
    """Return the most likely shift of a record that need not be in any piece."""
    return pieces[index_at(pieces, run, position)].shift if pieces else 0


def _pieces(
    stretch: Stretch, sighted: Sequence[Anchor], shift: int, basis: Basis
) -> Iterator[Piece]:
    """Split a stretch where its clock had drifted, or was set by a little."""
    first, stamp = stretch.first, stretch.first_stamp
    ends = [(anchor.position, anchor.stamp, anchor.shift) for anchor in sighted]
    # A shift that was seen after the newest record dates only those that follow it.
    if len(ends) < 2 or ends[-1][0] > ends[-2][0]:
        ends = ends[:-1]
    for last, last_stamp, by in (*ends, (stretch.last, stretch.last_stamp, shift)):
        if last >= first:
            start, end = min(stamp, last_stamp) + by, last_stamp + by
            yield Piece(stretch.run, first, last, start, end, stretch.pace, by, basis)
            first, stamp = last + 1, last_stamp + round(stretch.pace)


class _Dater:
    def __init__(
        self, stretches: Sequence[Stretch], zone: tzinfo, latest: float
    ) -> None:
        self._stretches = stretches
        self._zone = zone
        self._latest = latest
        # Each is about the jump after the stretch of the same index.
        self._jumps = [round(jump(*pair)) for pair in pairwise(stretches)]
        self._paces = [round(pace(*pair)) for pair in pairwise(stretches)]
        self._datings = [
            (zone_shift(stretch.last_stamp, zone, fold=1), Basis.UNDATED)
            for stretch in stretches
        ]

    def date(self, sighted: dict[int, list[Anchor]]) -> list[_Dating]:
        """Return each stretch's shift at its end."""
        previous = -1
        for index, found in sorted(sighted.items()):
            self._datings[index] = found[-1].shift, Basis.SIGHTED
            self._date_before(index, found[0].shift, previous)
            previous = index
        if not sighted and (newest := self._newest_believable()) is not None:
            shift = self._datings[previous := newest][0]
            self._datings[newest] = shift, Basis.AS_STAMPED
            self._date_before(newest, shift, -1)
        if previous >= 0:
            self._date_after(previous)
        return self._datings

    def _newest_believable(self) -> int | None:
        """Choose the stretch to take as stamped, where no clock was ever seen."""
        chosen = None
        for index, stretch in enumerate(self._stretches):
            floor = (
                self._stretches[chosen].last_stamp - YEAR if chosen is not None else 0
            )
            start = stretch.first_stamp + self._datings[index][0]
            if max(floor, CLOCK_RESTARTED) <= start <= self._latest:
                chosen = index
        return chosen

    def _date_before(self, newer: int, shift: int, older: int) -> None:
        """Date the stretches between a dated one and the sighted one before, if any."""
        # The shifts to which the clock may return, going back in time.
        known = [self._datings[older][0]] if older >= 0 else []
        for index in reversed(range(older + 1, newer)):
            right = zone_shift(self._stretches[index].last_stamp, self._zone)
            adjoined, basis = shift + self._jumps[index], Basis.SAME_CLOCK
            if self._may_be_setting(index, shift, older):
                others = [other for other in (right, *known[::-1]) if other != shift]
                found = [o for o in others if self._fits(adjoined - o, index)]
                if found and not self._undoes_exactly(index, adjoined, found[0], older):
                    shift = found[0]
                    known = known[: known.index(shift) + 1] if shift in known else known
                elif self._is_setting(index, adjoined, [shift, *others], older):
                    known.append(shift)
                    shift, basis = adjoined, Basis.ADJOINED
            if self._stretches[index].first_stamp + shift >= CLOCK_RESTARTED:
                self._datings[index] = shift, basis
        if older >= 0:
            self._keep_order(older, newer)

    def _may_be_setting(self, index: int, shift: int, older: int) -> bool:
        if self._is_set_back(index):
            return True
        if self._stretches[index + 1].follows_use:
            return False
        # A clock that was seen with the same shift before must have gone back first.
        return (
            older < 0
            or self._datings[older][0] != shift
            or any(map(self._is_set_back, reversed(range(older, index))))
        )

    def _is_set_back(self, index: int) -> bool:
        return self._jumps[index] < -self._paces[index]

    def _fits(self, pause: int, index: int) -> bool:
        """Return whether a setting explains all of a jump but for a short pause."""
        size, step = abs(self._jumps[index]), self._paces[index]
        if size < step:
            return abs(pause) <= _CUT_SHARE * size
        # After a setting, the next record comes up to an interval early or late.
        return -step <= pause < max(step, _CUT_SHARE * size) and abs(pause) < size

    def _undoes_exactly(
        self, index: int, adjoined: int, rival: int, older: int
    ) -> bool:
        """Return whether a jump cancels the one before, which a rival shift denies."""
        is_cancelled = index > max(0, older) and not sum(
            self._jumps[index - 1 : index + 1]
        )
        return is_cancelled and abs(adjoined - rival) >= self._paces[index]

    def _is_setting(
        self, index: int, adjoined: int, known: list[int], older: int
    ) -> bool:
        """Return whether a jump cannot be a pause, or cancels an earlier one."""
        size = self._jumps[index]
        if self._is_set_back(index) or size > _LONGEST_CUT:
            return True
        for earlier in reversed(range(max(0, older, index - _MOST_BETWEEN), index)):
            adjoined += self._jumps[earlier]
            if not self._is_set_back(earlier):
                continue
            # Jumps of over a day do not cancel by chance, whatever lies between.
            if size > DAY and abs(size + self._jumps[earlier]) <= self._paces[index]:
                return True
            if any(self._fits(adjoined - shift, index) for shift in known):
                return True
        return False

    def _keep_order(self, older: int, newer: int) -> None:
        """Move stretches on that would begin before a sighted one has ended."""
        for index in range(older, newer - 1):
            adjoined = self._datings[index][0] - self._jumps[index]
            if self._datings[index + 1][0] < adjoined - self._paces[index]:
                self._datings[index + 1] = adjoined, Basis.ADJOINED

    def _date_after(self, last: int) -> None:
        """Date what follows the last dated stretch, if it may be on the same clock."""
        shift, pause = self._datings[last][0], 0
        for index in range(last + 1, len(self._stretches)):
            stretch = self._stretches[index]
            pause += self._jumps[index - 1]
            is_in_order = -self._paces[last] <= pause
            is_possible = stretch.follows_use or pause <= _LONGEST_CUT
            start = stretch.first_stamp + shift
            if is_in_order and is_possible and start <= self._latest:
                self._date_before(index, shift, last)
                self._datings[index] = shift, Basis.SAME_CLOCK
                last, pause = index, 0
