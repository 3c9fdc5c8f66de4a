"""What Home Assistant's polls saw of a meter, as spells of one kind."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import NamedTuple

from ..timeline.span import MINUTE

# Between polls further apart than this, an interruption could pass unseen.
_CLOSE = 2 * MINUTE


class Sight(StrEnum):
    """What a poll found."""

    SUPPLIED = "supplied"
    # It answered, and nothing shows whether the mains were there.
    ANSWERED = "answered"
    DEAD = "dead"
    SILENT = "silent"


class Watch(NamedTuple):
    """Polls in a row that found the same, from the first to the last."""

    start: float
    end: float
    sight: Sight
    # The seconds between polls.
    spacing: float
    # At each end: the kWh imported plus those exported, and the kW either way.
    first_total: float | None = None
    first_power: float | None = None
    last_total: float | None = None
    last_power: float | None = None


type Interval = tuple[float, float]


def covered(watches: Iterable[Watch], *sights: Sight) -> list[Interval]:
    """Return the times in which polls found one of some sights without a doubt."""
    found = []
    for start, end, sight, spacing, *_ in watches:
        if sight in sights:
            is_close = spacing < _CLOSE
            found += [(start, end)] if is_close else [(start, start), (end, end)]
    return found


def uncovered(
    start: float, end: float, covers: Iterable[Interval]
) -> Iterator[Interval]:
    """Yield what some intervals leave of a range."""
    for first, last in sorted(one for one in covers if one[0] < end and one[1] > start):
        if start < first:
            yield start, first
        start = max(start, last)
    if start < end:
        yield start, end
