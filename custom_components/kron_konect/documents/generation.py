"""What a site's panels made in some days, and what that saved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from homeassistant.util import dt as dt_util

from ..billing.bill import make_bill
from ..billing.costs import EXPORT, IMPORT
from ..billing.prices import Period
from ..billing.solar import ByPeriod, self_consumed
from ..billing.terms import ZERO, total
from ..billing.usage import Usage
from ..timeline.span import Span
from .bill_record import Reckoning
from .submeters import MainMeter, Measured, Submeter

# Two sound meters, with their transformers, can differ by this factor.
METERS_DIFFER = Decimal("1.03")


@dataclass(frozen=True)
class Generation:
    """Each inverter's meter, by its name."""

    meters: Sequence[tuple[str, Measured]]

    @property
    def energy(self) -> dict[Period, Decimal]:
        """Return what all of them made."""
        each = [by_period(found.usage) for _, found in self.meters]
        return {period: total(one[period] for one in each) for period in Period}

    @property
    def lacking(self) -> list[str]:
        """Return the meters whose records are not whole."""
        return [name for name, found in self.meters if not found.is_whole]

    def doubt(self, exported: ByPeriod) -> str | None:
        """Return the note that says why self-consumption cannot be told, if so."""
        made = METERS_DIFFER * total(self.energy.values()) + 1
        doubts = {
            "solar_lacks_records": self.lacking,
            "solar_lacks_export": not exported,
            "solar_below_export": made < total(exported.values()),
            "solar_unclear": not all(one.is_wiring_clear for _, one in self.meters),
        }
        return next((name for name, applies in doubts.items() if applies), None)

    def figures(
        self, exported: ByPeriod, saved: float | None
    ) -> Mapping[str, float | None]:
        """Return what an action shows. What is in doubt is None."""
        used = float(total(self_consumed(self.energy, exported).values()))
        is_sound = self.doubt(exported) is None
        return {
            "generation": float(total(self.energy.values())),
            "self_consumption": used if is_sound else None,
            "saved": saved if is_sound else None,
        }


def by_period(usage: Usage) -> dict[Period, Decimal]:
    """Return a total's growth, to the watt-hour."""
    return {period: Decimal(f"{usage.energy[period]:.3f}") for period in Period}


async def measure_panels(
    panels: Sequence[Submeter], span: Span, main_meter: MainMeter
) -> Generation:
    """Measure each inverter on those days of a span on which it was a member."""
    zone, meters = dt_util.get_default_time_zone(), []
    for meter in panels:
        own = meter.member.span(zone)
        start, end = max(span.start, own.start), min(span.end, own.end)
        if start < end:
            found = await main_meter.measure(meter, Span(start, end))
            meters.append((meter.member.name or meter.meter_name, found))
    return Generation(meters)


async def with_solar(found: Reckoning, panels: Sequence[Submeter]) -> Reckoning:
    """Compare a bill with that of the same use with no panels, and no credits."""
    usages, billed = found.measurement.usages, found.billed
    main_meter = MainMeter(usages[IMPORT])
    if not (
        made := await measure_panels(panels, usages[IMPORT].span, main_meter)
    ).meters:
        return found
    is_known = "export" in found.printed or main_meter.covers(usages[EXPORT])
    exported = billed.exported if is_known else {}
    used = self_consumed(made.energy, exported)
    imported = {p: billed.imported.get(p, ZERO) + used[p] for p in Period}
    without = make_bill(found.terms, replace(billed, imported=imported, exported={}))
    saved = float(without.total - found.bill.total) if billed.imported else None
    return replace(
        found,
        solar=made.figures(exported, saved),
        solar_doubt=made.doubt(exported),
    )
