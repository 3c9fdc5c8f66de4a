"""Measures the meters behind a main one, each from its own archive."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from homeassistant.util import dt as dt_util

from ..billing.costs import EXPORT, IMPORT
from ..billing.demand import Demand
from ..billing.metering import Metering, Tenure, is_whole, measured_until
from ..billing.prices import DatedTariff, Period
from ..billing.site import Member, Role
from ..billing.usage import Usage
from ..history.archive.dated_log import Window
from ..history.archive.replacements import tenures
from ..history.sync import History
from ..timeline.energy import Curve
from ..timeline.readings import Readings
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
class Survey:
    """What each member is measured by: the main meter's periods and peaks."""

    tariffs: Sequence[DatedTariff]
    # The time up to which members are measured.
    until: float
    peaks: Mapping[Period | None, Demand]

    @classmethod
    def of(
        cls, main: Usage, peaks: Mapping[Period | None, Demand] | None = None
    ) -> Self:
        """Follow what the main meter has imported."""
        until = measured_until(main, dt_util.utcnow().timestamp())
        return cls(main.tariffs, until, peaks or {})

    async def measure(self, meter: Submeter, span: Span) -> Measured:
        """Ask the meter only for what the archive lacks: a bus can have 31 to ask."""
        span = Span(span.start, max(span.start, min(span.end, self.until)))
        found = await self._read(meter, span, fetch=False)
        if meter.is_there and found.usage.gaps:
            return await self._read(meter, span, fetch=True)
        return found

    async def _read(self, meter: Submeter, span: Span, *, fetch: bool) -> Measured:
        zone = dt_util.get_default_time_zone()
        metering = Metering(span, zone, self.tariffs, self.peaks)
        meters = []
        if history := meter.history:
            tally = _Tally(metering)
            await read_range(history, span, metering.usages, tally, fetch=fetch)
            meters = await history.archive.read(tenures, zone, history.serial_number)
        for usage in metering.usages.values():
            usage.finish()
        key = metering.generating if meter.member.role is Role.SOLAR else IMPORT
        return Measured(
            metering.usages[key],
            metering.powers[key],
            metering.within(meters),
            metering.usages[EXPORT].total,
        )


@dataclass(frozen=True)
class Measured:
    """A tenant's use, or an inverter's generation."""

    usage: Usage
    powers: Mapping[Period | None, Demand]
    tenures: Sequence[Tenure]
    exported: float

    @property
    def is_whole(self) -> bool:
        """Return whether the records are enough to bill by."""
        return is_whole(self.usage)


@dataclass
class _Tally:
    metering: Metering

    def add_total(self, key: str, curve: Curve, window: Window) -> None:
        self.metering.add(key, curve, Span(window.start, window.end), window.pace_at)

    def add_demands(self, curve: Curve, logged: Readings, window: Window) -> None:
        """Take nothing: a member's own highest demand is not billed."""

    def add_other(self, key: str, window: Window) -> None:
        """Take nothing: only totals are asked for."""
