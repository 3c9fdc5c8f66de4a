"""Shares a main meter's bill among its tenants, and keeps a closed bill's shares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from homeassistant.util import dt as dt_util

from ..billing.bill import Kind, Line
from ..billing.costs import EXPORT, IMPORT
from ..billing.cycles import Cycle
from ..billing.measurement import Measurement
from ..billing.paper import gives_energy
from ..billing.prices import DatedTariff, Period, Tariff
from ..billing.shares import Use, share_out
from ..billing.site import Role, stays
from ..billing.solar import ByPeriod, self_consumed
from ..billing.terms import ZERO, exact, total
from ..billing.usage import GapKind
from ..coordinator import KonectEntry
from ..device.errors import InvalidInputError
from ..documents.bill_record import Note
from ..documents.generation import (
    METERS_DIFFER,
    Generation,
    by_period,
    measure_panels,
)
from ..documents.measuring import measure
from ..documents.split_record import Payer, record_split
from ..documents.submeters import MainMeter, Submeter
from ..history.archive import stored_bills
from ..history.archive.stored_bills import StoredBill, StoredSplit
from ..presentation.wording import Wording, load_wording
from ..timeline.span import DAWN, HOUR
from .members import submeters


async def split(
    entry: KonectEntry,
    bill: StoredBill,
    tariff: Tariff | None = None,
    *,
    accepts_gaps: bool = False,
) -> StoredSplit:
    """Return a bill's shares. Those of a closed bill are worked out only once."""
    archive = entry.runtime_data.history.archive
    if bill["closed"] and (kept := await archive.read(stored_bills.split_of, bill)):
        return kept
    site = await _measure_site(entry, bill, tariff)
    if not (
        gives_energy(bill["printed"])
        or site.main_meter.covers(site.main_meter.imported)
    ):
        raise InvalidInputError("main_lacks_import")
    if (lacking := site.lacking) and not accepts_gaps:
        raise InvalidInputError("records_lacking", meters=", ".join(lacking))
    found = site.share(await load_wording(entry.runtime_data.history.hass))
    if not bill["closed"] or site.is_running:
        return found
    async with archive.gate.unless_closed():
        return await archive.write(stored_bills.freeze, bill, found)


@dataclass(frozen=True)
class _Site:
    """A bill, and what each meter shows of its cycle."""

    bill: StoredBill
    main: Measurement
    main_meter: MainMeter
    generation: Generation
    payers: Sequence[Payer]

    @property
    def is_running(self) -> bool:
        return dt_util.utcnow().timestamp() < self.main.span.end

    @property
    def lacking(self) -> list[str]:
        """Return whose records are not enough. A vacant unit's need not be."""
        tenants = (payer for payer in self.payers if not payer.stay.is_vacant)
        return [
            *(payer.name for payer in tenants if not payer.found.is_whole),
            *self.generation.lacking,
        ]

    def share(self, say: Wording) -> StoredSplit:
        bill, billed = self.bill, self.bill["billed"]
        lines = [
            Line(
                Kind(line["kind"]),
                line["period"] and Period(line["period"]),
                exact(line["quantity"]),
                exact(line["price"]),
                exact(line["amount"]),
            )
            for line in bill["lines"]
        ]
        own = self_consumed(self.generation.energy, self._exported())
        peaks, panels = (
            self.main_meter.peaks,
            [one for _, one in self.generation.meters],
        )
        whole = Use(
            {period: exact(billed[period]) + own[period] for period in Period},
            {
                period: exact(peak.power)
                + total(
                    exact(p.powers[period].power) for p in panels if period in p.powers
                )
                for period, peak in peaks.items()
            },
        )
        notes = [*self._check_sum(total(own.values()), say), *self._remarks(lines)]
        due = exact(bill["printed"].get("total", bill["total"]))
        parts = share_out(lines, due, whole, [payer.use for payer in self.payers])
        return record_split(whole, self.payers, parts, notes)

    def _exported(self) -> ByPeriod:
        """Return what left the site, which is not its own use of the generation."""
        usage = self.main.usages[EXPORT]
        if not self.generation.meters or self.main_meter.covers(usage):
            return by_period(usage)
        if "export" not in self.bill["printed"]:
            raise InvalidInputError("main_lacks_export")
        return {Period.OFF_PEAK: exact(self.bill["printed"]["export"])}

    def _check_sum(self, own_solar: Decimal, say: Wording) -> Iterator[Note]:
        """Refuse tenants who used clearly more than the site had."""
        bill = self.bill
        # A tenant with panels of its own feeds its neighbours.
        fed = total(exact(payer.found.exported) for payer in self.payers)
        imported = max(
            exact(bill[source]["import"]) for source in ("billed", "measured")
        )
        had = imported + own_solar + fed
        used = total(payer.energy for payer in self.payers)
        if used <= had + 1:
            return
        has_gap = self.main.seconds(GapKind.UNMETERED) > HOUR
        if has_gap and not gives_energy(bill["printed"]):
            raise InvalidInputError("main_lacks_import")
        error = InvalidInputError(
            "members_exceed",
            used=say.number(float(used), 0),
            had=say.number(float(had), 0),
            largest=max(self.payers, key=lambda payer: payer.energy).name,
        )
        if used > METERS_DIFFER * had + 1:
            raise error
        yield error.reason, error.placeholders

    def _remarks(self, lines: Sequence[Line]) -> Iterator[Note]:
        demands = (line for line in lines if line.kind is Kind.DEMAND)
        if any(line.period not in self.main_meter.peaks for line in demands):
            yield "demand_by_use", {}
        if self.is_running:
            yield "shares_running", {}
        lacking = [p.name for p in self.payers if p.stay.member.share is None]
        if 0 < len(lacking) < len(self.payers):
            yield "share_lacking", {"names": ", ".join(lacking)}


async def _measure_site(
    entry: KonectEntry, bill: StoredBill, tariff: Tariff | None
) -> _Site:
    history, zone = entry.runtime_data.history, dt_util.get_default_time_zone()
    cycle, meters = stored_bills.cycle_of(bill), await submeters(entry)
    tariffs = [DatedTariff(0, DAWN, tariff)] if tariff else history.tariffs.data
    main = Measurement(cycle.span(zone), zone, tariffs)
    is_there = entry.runtime_data.coordinator.last_update_success
    # An open bill has just read the meter.
    await measure(history, [main], fetch=bill["closed"] and is_there)
    main_meter = MainMeter(main.usages[IMPORT], main.peaks(bill["modality"]))
    payers = await _payers(meters, cycle, main_meter)
    if total(payer.use.share for payer in payers) == ZERO:
        raise InvalidInputError("no_shares" if payers else "no_tenants")
    panels = [meter for meter in meters if meter.member.role is Role.SOLAR]
    generation = await measure_panels(panels, main.span, main_meter)
    return _Site(bill, main, main_meter, generation, payers)


async def _payers(
    meters: Sequence[Submeter], cycle: Cycle, main_meter: MainMeter
) -> list[Payer]:
    zone, by_member = dt_util.get_default_time_zone(), {m.member: m for m in meters}
    payers = []
    for stay in stays(list(by_member), cycle):
        meter = by_member[stay.member]
        found = await main_meter.measure(meter, stay.days.span(zone))
        days = Decimal(len(stay.days.days)) / len(cycle.days)
        payers.append(Payer(stay, meter, found, stay.member.weight * days))
    return payers
