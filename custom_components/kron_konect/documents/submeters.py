"""Measures the meters behind a main one, each from its own archive."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from homeassistant.util import dt as dt_util

from ..billing.costs import EXPORT, IMPORT
from ..billing.demand import Demand
from ..billing.metering import Metering, Tenure, is_whole, measured_until, own_gaps
from ..billing.prices import Period
from ..billing.site import Member, Role
from ..billing.usage import GapKind, Usage
from ..history.archive.replacements import tenures
from ..history.sync import History
from ..timeline.span import Span
from .ranges import read_range


@dataclass(frozen=True)
class Submeter:
    """A member, and its meter as it is now."""

    member: Member
    meter_name: str
    # None while its entry is removed or not loaded.
    history: History | None
    is_there: bool


@dataclass(frozen=True)
class MainMeter:
    """What each member is measured by: the main meter's import, and its peaks."""

    imported: Usage
    peaks: Mapping[Period | None, Demand] = field(default_factory=dict)

    @cached_property
    def until(self) -> float:
        """Return the time up to which members are measured."""
        return measured_until(self.imported, dt_util.utcnow().timestamp())

    def covers(self, usage: Usage) -> bool:
        """Return whether a total's records are enough to bill by."""
        return is_whole(usage, self.imported, self.until)

    async def measure(self, meter: Submeter, span: Span) -> Measured:
        """Ask the meter only for what the archive lacks: a bus can have 31 to ask."""
        span = Span(span.start, max(span.start, min(span.end, self.until)))
        found = await self._read(meter, span, fetch=False)
        if meter.is_there and found.usage.gaps:
            return await self._read(meter, span, fetch=True)
        return found

    async def _read(self, meter: Submeter, span: Span, *, fetch: bool) -> Measured:
        zone = dt_util.get_default_time_zone()
        metering = Metering(span, zone, self.imported.tariffs, self.peaks)
        meters = []
        if history := meter.history:
            await read_range(history, span, metering.usages, metering.add, fetch=fetch)
            meters = await history.archive.read(tenures, zone, history.serial_number)
        for usage in metering.usages.values():
            usage.finish()
        key = metering.generating if meter.member.role is Role.SOLAR else IMPORT
        usage = metering.usages[key]
        return Measured(
            usage,
            self.covers(usage),
            own_gaps(usage, self.imported, self.until),
            metering.powers[key],
            metering.within(meters),
            metering.usages[EXPORT].total,
            metering.is_wiring_clear,
        )


class Measured(NamedTuple):
    """A tenant's use, or an inverter's generation."""

    usage: Usage
    is_whole: bool
    gaps: Sequence[tuple[GapKind, float]]
    powers: Mapping[Period | None, Demand]
    tenures: Sequence[Tenure]
    exported: float
    is_wiring_clear: bool
