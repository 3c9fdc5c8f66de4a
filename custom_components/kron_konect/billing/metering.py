"""What a member's meter shows of some days, and whether that is enough to bill by."""

from collections.abc import Mapping, Sequence
from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from ..timeline.energy import Event
from ..timeline.excerpt import Excerpt
from ..timeline.span import DAY, HOUR, Span
from .costs import EXPORT, IMPORT
from .demand import Demand, demand_during
from .prices import DatedTariff, Period
from .solar import generates_as_export, wired_as_export
from .usage import GapKind, Usage

# The longest gaps that are let pass. Between two known totals the energy is certain,
# and only its hours are not. In the others it falls to the common area.
_LONGEST = dict.fromkeys(GapKind, 2 * DAY) | {GapKind.NO_RECORDS: HOUR}
# In kW. An inverter that shows less, and in one direction only, shows its own use.
_STANDBY = 0.05


class Reading(NamedTuple):
    """The total of the imported energy at a time."""

    time: float
    value: float


class Tenure(NamedTuple):
    """One meter's first and last reading. None is from, or for, all time."""

    serial_number: int
    first: Reading | None = None
    last: Reading | None = None


class Metering:
    """Adds up a span, a part at a time."""

    def __init__(
        self,
        span: Span,
        zone: tzinfo,
        tariffs: Sequence[DatedTariff],
        peaks: Mapping[Period | None, Demand],
    ) -> None:
        """Start with nothing measured. The peaks are those of the main meter."""
        self.usages = {key: Usage(span, zone, tariffs) for key in (IMPORT, EXPORT)}
        # For each total, its mean power during each of those peaks.
        self.powers: dict[str, dict[Period | None, Demand]] = {IMPORT: {}, EXPORT: {}}
        self.first: Reading | None = None
        self.last: Reading | None = None
        self._span = span
        self._peaks = peaks

    def add(self, excerpt: Excerpt) -> None:
        """Count the next part of a total."""
        if not (part := excerpt.part_of(self._span)):
            return
        key, curve, ends = excerpt.key, excerpt.curve, (part.start, part.end)
        self.usages[key].add(excerpt)
        for period, peak in self._peaks.items():
            if peak.start in part:
                self.powers[key][period] = demand_during(peak, excerpt)
        if key == IMPORT:
            before, after = np.interp(ends, curve.times, curve.readings).tolist()
            self.first = self.first or Reading(part.start, before)
            self.last = Reading(part.end, after)

    def within(self, tenures: Sequence[Tenure]) -> list[Tenure]:
        """Return the meters that measured the span, with their readings in it."""
        if not (self.first and self.last):
            return []
        found = []
        for serial_number, came, left in tenures:
            first = came if came and came.time >= self.first.time else self.first
            last = left if left and left.time <= self.last.time else self.last
            if first.time < last.time:
                found.append(Tenure(serial_number, first, last))
        return found

    @property
    def generating(self) -> str:
        """Return the total that shows an inverter's generation."""
        totals = (usage.total for usage in self.usages.values())
        return EXPORT if generates_as_export(*totals) else IMPORT

    @property
    def is_wiring_clear(self) -> bool:
        """Return whether that is surely so, all through the span."""
        imported, exported = (usage.total for usage in self.usages.values())
        hours = (self._span.end - self._span.start) / HOUR
        is_use = not min(imported, exported) and imported + exported < _STANDBY * hours
        return not is_use and wired_as_export(imported, exported) is not None


def measured_until(main: Usage, now: float) -> float:
    """Return the end of a span, or while it runs the main meter's last record."""
    span = main.span
    if span.end <= now:
        return span.end
    gaps = (gap for gap in main.gaps if gap.kind is GapKind.NO_RECORDS)
    return next(
        (g.start for g in gaps if span.start < g.start <= g.end == span.end), now
    )


def own_gaps(usage: Usage, main: Usage, until: float) -> list[tuple[GapKind, float]]:
    """Return each gap's kind and seconds, less the power cuts of the whole site.

    A meter that alone had no power may have missed what was used.
    """
    cuts = [gap for gap in main.gaps if gap.kind is GapKind.POWER_CUT]
    found = []
    for start, end, kind in usage.gaps:
        shared = (min(end, cut.end) - max(start, cut.start) for cut in cuts)
        seconds = min(end, until) - start - sum(max(0, each) for each in shared)
        # Two logs time the same cut a little differently.
        if seconds > (HOUR if kind is GapKind.POWER_CUT else 0):
            found.append((kind, seconds))
    return found


def is_whole(usage: Usage, main: Usage, until: float) -> bool:
    """Return whether a total's records are enough to bill by, up to a time."""
    return all(note.event is not Event.DOUBTFUL for note in usage.left_out) and all(
        seconds <= _LONGEST[kind] for kind, seconds in own_gaps(usage, main, until)
    )
