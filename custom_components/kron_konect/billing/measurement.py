"""What the meter shows of one cycle, in the quantities that a bill prints."""

from collections.abc import Sequence
from datetime import datetime, tzinfo
from decimal import Decimal
from functools import partial

import numpy as np

from ..device._evidence import Flags
from ..device.records import Floats
from ..timeline.excerpt import Excerpt
from ..timeline.readings import Times
from ..timeline.span import HOUR, QUARTER, Span, overlap
from .bill import Quantities
from .costs import EXPORT, IMPORT
from .demand import Demand, Demands
from .prices import DatedTariff, Period, slots
from .usage import GapKind, Usage

INDUCTIVE, CAPACITIVE = "reactive_energy_import", "reactive_energy_export"
KEYS = (IMPORT, EXPORT, INDUCTIVE, CAPACITIVE)
# Below this power factor, an hour's reactive energy is charged (REN 1.000, art. 304).
_LEAST_POWER_FACTOR = 0.92
# Only capacitive energy counts in these hours of the day, and only inductive in the
# others. The distributor picks six between 23:30 and 06:30; these are the usual ones.
_CAPACITIVE_HOURS = range(6)


class Measurement:
    """Adds up a cycle, a part at a time."""

    def __init__(
        self, span: Span, zone: tzinfo, tariffs: Sequence[DatedTariff]
    ) -> None:
        """Start with nothing measured. The tariffs give the periods."""
        self.span = span
        self.usages = {key: Usage(span, zone, tariffs) for key in (IMPORT, EXPORT)}
        self._edges = np.arange(span.start, span.end + 1, HOUR)
        self._hours: dict[str, Floats] = {}
        self._is_night = np.array(
            [
                datetime.fromtimestamp(start, zone).hour in _CAPACITIVE_HOURS
                for start in self._edges[:-1]
            ]
        )
        peaks = [
            edge
            for slot in slots(tariffs, zone, span.start, span.end)
            if slot.period is Period.PEAK
            for edge in (slot.start, slot.end)
        ]
        self._demands = {
            is_peak: Demands(span, partial(_is_in_peak, np.array(peaks), is_peak))
            for is_peak in ((False, True) if peaks else (False,))
        }

    def add(self, excerpt: Excerpt) -> None:
        """Count the next part of a total, and look for the highest demands in it."""
        key, curve, window = excerpt.key, excerpt.curve, excerpt.window
        if not overlap(window, self.span):
            return
        for demands in self._demands.values():
            demands.add(excerpt)
        if key in self.usages:
            self.usages[key].add(excerpt)
        times = curve.times
        if times.size and times[0] < self.span.end and times[-1] > self.span.start:
            edges = self._edges.clip(window.start, window.end)
            used = np.diff(np.interp(edges, times, curve.used))
            self._hours[key] = self._hours.get(key, 0) + used

    def finish(self) -> None:
        """Count what is left of the cycle as missing."""
        for usage in self.usages.values():
            usage.finish()

    def has(self, key: str) -> bool:
        """Return whether the records hold a total in the cycle."""
        return key in self._hours

    def seconds(self, kind: GapKind) -> float:
        """Return for how long the imported energy was not measured, for one reason."""
        return self.usages[IMPORT].unmeasured[kind]

    @property
    def recorded_share(self) -> float:
        """Return the share of the cycle that lies between two records."""
        return 1 - self.seconds(GapKind.NO_RECORDS) / (self.span.end - self.span.start)

    @property
    def demands(self) -> dict[bool, Demand]:
        """Return the highest demand off-peak, and at peak, as far as they show."""
        found = {is_peak: one.best() for is_peak, one in self._demands.items()}
        return {is_peak: demand for is_peak, demand in found.items() if demand}

    def peaks(self, modality: str) -> dict[Period | None, Demand]:
        """Return when each billed demand was, by the period of its line."""
        found: dict[Period | None, Demand] = {
            Period.PEAK if is_peak else Period.OFF_PEAK: demand
            for is_peak, demands in self._demands.items()
            if (demand := demands.busiest())
        }
        if modality == "green" and found:
            return {None: max(found.values())}
        return found if modality == "blue" else {}

    @property
    def corrected_demand(self) -> float:
        """Return the highest hourly kW times 0.92 over its power factor."""
        return float(self._corrected_hours().max())

    def quantities(self, is_blue: bool, scale: float = 1) -> Quantities:
        """Return the quantities. With a scale, the energies are so many times more."""
        off_peak, peak = (self.demands.get(is_peak) for is_peak in (False, True))
        highest = off_peak if is_blue else max(self.demands.values(), default=None)
        excess = None
        if self.has(IMPORT) and (self.has(INDUCTIVE) or self.has(CAPACITIVE)):
            hours = (self._corrected_hours() - self._hours[IMPORT]).clip(min=0)
            excess = _rounded(scale * hours.sum(), 3)
        imported, exported = (
            {p: _rounded(scale * usage.energy[p], 3) for p in Period if self.has(key)}
            for key, usage in self.usages.items()
        )
        demand, peak_demand = (
            one and _rounded(one.power, 2) for one in (highest, peak)
        )
        return Quantities(imported, exported, demand, peak_demand, excess)

    def _corrected_hours(self) -> Floats:
        active, inductive, capacitive = (
            self._hours.get(key, 0) for key in (IMPORT, INDUCTIVE, CAPACITIVE)
        )
        apparent = np.hypot(active, np.where(self._is_night, capacitive, inductive))
        # An hour with no active energy has no power factor.
        return np.where(np.greater(active, 0), _LEAST_POWER_FACTOR * apparent, 0)


def _is_in_peak(edges: Floats, wanted: bool, starts: Times) -> Flags:
    return np.asarray(edges.searchsorted(starts + QUARTER / 2, "right") % 2 == wanted)


def _rounded(value: float, digits: int) -> Decimal:
    return Decimal(f"{value:.{digits}f}")
