"""Cuts the log where its stamps do not advance by the interval.

A stamp is what the meter's clock showed, counted in seconds as if it were UTC. Within
a stretch nothing happened to that clock, so one shift turns all its stamps into times.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

from ..device.quantities import QUANTITIES, Measure
from ..device.records import logs_at, record_values, resolution
from .span import MINUTE

# How many seconds a stamp may be early or late.
_JITTER = 15
# A gap counts as used if it has the energy of so many intervals, and of such a share
# of its own length, at the rate beside it.
_USED_INTERVALS = 4
_USED_SHARE = 0.05
# In kWh: beside an idle site, any growth at all would count.
_LEAST_STEP = 0.01


class Layout(NamedTuple):
    """How the records of one run were logged."""

    run: int
    keys: Sequence[str]
    # Seconds. Older records can have another: after a stop, a change erases nothing.
    interval: int


class Stamped(NamedTuple):
    """A record whose stamp is a possible time."""

    layout: Layout
    position: int
    stamp: int
    raw: bytes


@dataclass(frozen=True)
class Stretch:
    """The first and the last of some records whose stamps advance evenly."""

    run: int
    first: int
    first_stamp: int
    last: int
    last_stamp: int
    interval: int
    # Whether the totals show that time really passed in the jump before it.
    follows_use: bool = False

    @property
    def pace(self) -> float:
        """Return the seconds from one record to the next."""
        if self.last == self.first:
            return self.interval or MINUTE
        return (self.last_stamp - self.first_stamp) / (self.last - self.first)


def jump(older: Stretch, newer: Stretch) -> float:
    """Return by how many seconds the stamps run ahead of the records between two.

    A jump is a pause in the logging, a setting of the clock, or both.
    """
    steps = newer.first - older.last if newer.run == older.run else 1
    return newer.first_stamp - older.last_stamp - steps * pace(older, newer)


def pace(older: Stretch, newer: Stretch) -> float:
    """Return the interval between two neighbours. A lone record does not show it."""
    shown = [stretch.pace for stretch in (older, newer) if stretch.last > stretch.first]
    return min(shown, default=newer.pace)


def cut(records: Iterable[Stamped]) -> Iterator[Stretch]:
    """Yield the stretches of records that are in the order of the flash."""
    first = before = older = None
    follows_use = False
    for newer, after in pairwise(chain(records, [None])):
        assert newer
        if first is None or older is None:
            first = newer
        elif not _is_even(before, older, newer, after):
            yield _stretch(first, older, follows_use)
            first, follows_use = newer, _shows_use(before, older, newer, after)
        before, older = older, newer
    if first and older:
        yield _stretch(first, older, follows_use)


def _stretch(first: Stamped, last: Stamped, follows_use: bool) -> Stretch:
    run, _, interval = first.layout
    ends = (first.position, first.stamp, last.position, last.stamp)
    return Stretch(run, *ends, interval, follows_use)


def _is_even(
    before: Stamped | None, older: Stamped, newer: Stamped, after: Stamped | None
) -> bool:
    """Return whether a step has the set interval, or that of a step beside it."""
    if older.layout.run != newer.layout.run:
        return False
    steps, seconds = newer.position - older.position, newer.stamp - older.stamp
    if seconds <= 0:
        return False
    return abs(seconds - steps * newer.layout.interval) <= _JITTER or any(
        interval and abs(seconds - steps * interval) <= _JITTER
        for interval in (_interval(before, older), _interval(newer, after))
    )


def _interval(older: Stamped | None, newer: Stamped | None) -> int | None:
    if not older or not newer or older.layout.run != newer.layout.run:
        return None
    seconds = (newer.stamp - older.stamp) / (newer.position - older.position)
    minutes = round(seconds / MINUTE)
    return minutes * MINUTE if logs_at(minutes) else None


def _shows_use(
    before: Stamped | None, older: Stamped, newer: Stamped, after: Stamped | None
) -> bool:
    """Return whether an energy total grew by far more than in an ordinary step."""
    intervals = (newer.stamp - older.stamp) / (newer.layout.interval or MINUTE)
    energies = [_energies(record) for record in (before, older, newer, after)]
    for key in energies[1].keys() & energies[2].keys():
        start, end = energies[1][key], energies[2][key]
        beside = max(
            _LEAST_STEP,
            start - energies[0].get(key, start),
            energies[3].get(key, end) - end,
        )
        usual = beside * max(_USED_INTERVALS, _USED_SHARE * intervals)
        if end - start > usual + 2 * resolution(end):
            return True
    return False


def _energies(record: Stamped | None) -> dict[str, float]:
    if record is None:
        return {}
    return {
        key: abs(value)
        for key, value in zip(
            record.layout.keys, record_values(record.raw), strict=True
        )
        if value is not None
        and key in QUANTITIES
        and QUANTITIES[key].measure is Measure.ACTIVE_ENERGY
    }
