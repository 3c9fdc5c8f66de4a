"""Interruptions of the supply, and the regulator's figures of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from math import isfinite
from typing import NamedTuple

from ..timeline.span import HOUR, MINUTE, Span

# A shorter one does not count.
SHORTEST = 3 * MINUTE


class Evidence(StrEnum):
    """What shows that there was no power."""

    VOLTAGE = "voltage"
    POLLS = "polls"
    TOTALS = "totals"


@dataclass(frozen=True)
class Interruption:
    """Power was last seen, then missed from first to last, and then seen again."""

    # Infinite where it was not seen.
    seen: float
    first: float
    last: float
    seen_again: float
    # The seconds between two looks at the supply.
    pace: float
    evidence: Evidence | None = None
    # The seconds for which the totals show that it lasted, at least.
    least_off: float = 0
    # Whether a clock that was set forward is ruled out.
    is_clock_checked: bool = True

    @property
    def start(self) -> int:
        """Return when it most likely began: midway between two looks."""
        return round(self.first - min(self.first - self.seen, self.pace) / 2)

    @property
    def end(self) -> int:
        """Return when it most likely ended."""
        return round(self.last + min(self.seen_again - self.last, self.pace) / 2)

    @property
    def tolerances(self) -> tuple[int | None, int | None]:
        """Return how many seconds the start and the end can be off, where known."""
        early, late = self.start - self.seen, self.seen_again - self.end
        return (
            round(early) if isfinite(early) else None,
            round(late) if isfinite(late) else None,
        )

    @property
    def is_long_enough(self) -> bool:
        """Return whether it surely lasted long enough to count."""
        return max(self.last - self.first, self.least_off) >= SHORTEST

    @property
    def may_be_long_enough(self) -> bool:
        """Return whether it can have."""
        return self.seen_again - self.seen >= SHORTEST


class Reason(StrEnum):
    """Why it cannot be told whether there was an interruption."""

    CUT_OR_LOGGER = "cut_or_logger"
    CUT_OR_LINK = "cut_or_link"
    MAY_BE_SHORT = "may_be_short"
    PHASE_LOST = "phase_lost"
    LOGGER_STOPPED = "logger_stopped"
    ERASED = "erased"
    UNMETERED = "unmetered"
    UNREAD = "unread"
    CLOCK = "clock"
    NEVER_SUPPLIED = "never_supplied"
    NO_RECORDS = "no_records"


_SUSPECT = (
    *(Reason.CUT_OR_LOGGER, Reason.CUT_OR_LINK),
    *(Reason.MAY_BE_SHORT, Reason.PHASE_LOST),
)


class Uncertain(NamedTuple):
    """Some time that is not counted, and is not known to have had power either."""

    start: float
    end: float
    reason: Reason

    @property
    def is_suspect(self) -> bool:
        """Return whether something speaks for an interruption."""
        return self.reason in _SUSPECT


class Figures(NamedTuple):
    """The hours of all interruptions, their number, and the hours of the longest."""

    dic: float
    fic: int
    dmic: float


@dataclass(frozen=True)
class Outages:
    """What touches a range, oldest first. An interruption keeps its own ends."""

    interruptions: Sequence[Interruption]
    uncertain: Sequence[Uncertain]
    # The most seconds between two records, or 0 without any.
    pace: int

    def unsettled(self, span: Span) -> Span | None:
        """Return a wider range, if more records beyond one could settle something."""
        found: list[Interruption | Uncertain] = [
            *(cut for cut in self.interruptions if None in cut.tolerances),
            *(one for one in self.uncertain if one.is_suspect),
        ]
        wider = Span(
            min([span.start, *(one.start for one in found)]),
            max([span.end, *(one.end for one in found)]),
        )
        return None if wider == span else wider

    def suspected(self, span: Span) -> list[float]:
        """Return the hours that a range has of each that may have been one."""
        return [_hours(one, span) for one in self.uncertain if one.is_suspect]

    def figures(self, span: Span) -> Figures:
        """Return the figures of a range, such that those of two neighbours add up.

        From 23:00 on 31 May to 02:00 gives May one hour and June two, and counts
        as one interruption of May.
        """
        hours = [_hours(one, span) for one in self.interruptions]
        begun = sum(one.start in span for one in self.interruptions)
        return Figures(sum(hours), begun, max(hours, default=0))


def _hours(one: Interruption | Uncertain, span: Span) -> float:
    return max(0, min(one.end, span.end) - max(one.start, span.start)) / HOUR
