"""What a range's log lacks: by its imported energy, or without that by its records."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from heapq import nlargest
from typing import NamedTuple

from ..billing.usage import Gap, GapKind, Usage
from ..supply.outages import Reason, Uncertain
from ..timeline.span import Lasting, Span, overlap
from .surveying import Survey

_MOST_LISTED = 20


class Gaps(NamedTuple):
    """The seconds in gaps of each kind, their number, and the longest, oldest first."""

    seconds: Mapping[GapKind, float]
    number: int
    longest: Sequence[Gap]

    def plus(self, more: Sequence[Gap]) -> Gaps:
        """Return these and some more."""
        seconds = defaultdict(float, self.seconds)
        for start, end, kind in more:
            seconds[kind] += end - start
        found = [*self.longest, *more]
        kept = nlargest(_MOST_LISTED, found, key=lambda gap: gap.end - gap.start)
        return Gaps(seconds, self.number + len(more), sorted(kept))


def gaps_in_records(supply: Survey) -> Gaps:
    """Return the times for which no record stands."""
    cuts, swaps = supply.outages.interruptions, _times_of(supply, Reason.UNMETERED)

    def kind(span: Span) -> GapKind:
        if _meets(span, swaps):
            return GapKind.UNMETERED
        return GapKind.POWER_CUT if _meets(span, cuts) else GapKind.NO_RECORDS

    found = [Gap(span.start, span.end, kind(span)) for span in supply.unlogged]
    return Gaps({}, 0, []).plus(found)


def gaps_in_energy(usage: Usage, supply: Survey) -> Gaps:
    """Return the imported energy's gaps, put right by what is known of the supply.

    That one total also stands still while a solar site exports. And it takes cuts
    that follow each other evenly for a slower log.
    """
    stops = _times_of(supply, Reason.LOGGER_STOPPED)
    listed = [
        gap._replace(kind=GapKind.NO_RECORDS)
        if gap.kind is GapKind.POWER_CUT and _meets(gap, stops)
        else gap
        for gap in usage.gaps
    ]
    # One missing record is no gap, and a shorter one than these may be counted already.
    least = supply.outages.pace
    if usage.gap_count > len(listed):
        least += round(min(gap.end - gap.start for gap in listed))
    missed = [
        Gap(span.start, span.end, GapKind.POWER_CUT)
        for span in supply.unlogged
        if span.end - span.start > least
        and not _meets(span, listed)
        and _meets(span, supply.outages.interruptions)
    ]
    return Gaps(usage.unmeasured, usage.gap_count, listed).plus(missed)


def _times_of(supply: Survey, reason: Reason) -> list[Uncertain]:
    return [one for one in supply.outages.uncertain if one.reason is reason]


def _meets(one: Lasting, others: Iterable[Lasting]) -> bool:
    return any(overlap(one, other) for other in others)
