"""One meter's bills: working one out, closing it, and the credits between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from homeassistant.util import dt as dt_util

from ..billing.bill import make_bill
from ..billing.credits import Credit
from ..billing.cycles import Calendar, Cycle, month_number
from ..billing.measurement import Measurement
from ..billing.paper import (
    QUANTITY_NAMES,
    PeriodsError,
    Printed,
    as_printed,
    compare,
    gives_energy,
)
from ..billing.prices import DatedTariff, Period, Tariff
from ..billing.terms import Terms, exact
from ..device.errors import InvalidInputError
from ..history.archive import stored_bills
from ..history.archive.stored_bills import StoredBill
from ..history.sync import History
from ..timeline.span import DAWN
from .bill_record import Reckoning, credits_of
from .generation import with_solar
from .measuring import measure
from .submeters import Submeter

LONGEST_CYCLE = 100


@dataclass(frozen=True)
class Request:
    """The fields of get_bill, and the site's inverters."""

    previous_reading: date | None = None
    reading: date | None = None
    tariff: Tariff | None = None
    printed: Printed = field(default_factory=dict)
    panels: Sequence[Submeter] = ()


@dataclass
class Bills:
    """Answers from the archive, and asks the meter for what that lacks."""

    history: History
    is_meter_there: Callable[[], bool]

    async def closed(self) -> dict[Cycle, StoredBill]:
        """Return the closed bills, oldest first."""
        return await self.history.archive.read(stored_bills.all_bills)

    def calendar(
        self, closed: Sequence[Cycle], tariff: Tariff | None = None
    ) -> Calendar:
        """Return when the meter is read."""
        stored = self.history.tariffs.tariff_at(dt_util.utcnow()).reading_day
        return Calendar((tariff and tariff.reading_day) or stored, closed)

    async def get(self, request: Request) -> StoredBill:
        """Return a cycle's bill. A closed one stays as it is, but for a what-if."""
        closed = await self.closed()
        cycle = self._cycle(request, list(closed))
        if request.tariff is None:
            if cycle in closed:
                return closed[cycle]
            stored_bills.refuse_overlap(cycle, closed)
        elif cycle in closed and not request.printed:
            paper, kept = closed[cycle]["printed"], (*QUANTITY_NAMES, "credit")
            printed = {name: exact(paper[name]) for name in kept if name in paper}
            request = replace(request, printed=printed)
        found = await self.reckon(cycle, request, closed, fetch=self.is_meter_there())
        return found.record(self.history.hass.config.currency)

    async def close(self, request: Request) -> StoredBill:
        """Freeze a cycle's bill."""
        archive, closed = self.history.archive, await self.closed()
        stored_bills.refuse_overlap(cycle := self._cycle(request, list(closed)), closed)
        found = await self.reckon(cycle, request, closed, fetch=self.is_meter_there())
        has_energy = gives_energy(request.printed)
        if found.is_running and not (has_energy and request.reading):
            raise InvalidInputError("cycle_running", name="reading")
        if not (has_energy or found.measured.imported):
            raise InvalidInputError("nothing_to_bill", name="printed")
        bill = found.record(self.history.hass.config.currency)
        bill |= {"closed": True, "running": False}
        async with archive.gate.unless_closed():
            await archive.write(stored_bills.close, cycle, bill)
        return bill

    async def reopen(self, reading: date) -> None:
        """Undo the closing of a bill. The later ones stay as they are."""
        async with self.history.archive.gate.unless_closed():
            await self.history.archive.write(stored_bills.reopen, reading)

    async def reckon(
        self,
        cycle: Cycle,
        request: Request,
        closed: dict[Cycle, StoredBill],
        *,
        fetch: bool,
    ) -> Reckoning:
        """Work a bill out."""
        book, zone = self.history.tariffs, dt_util.get_default_time_zone()
        tariffs = (
            [DatedTariff(0, DAWN, request.tariff)] if request.tariff else book.data
        )
        printed, span = request.printed, cycle.span(zone)
        terms = Terms(cycle, tariffs, book.flags, zone, printed)
        if not terms.has_price:
            raise InvalidInputError("no_tariff", name="tariff")
        if terms.taxes.pis + terms.taxes.cofins >= 1:
            raise InvalidInputError("impossible_taxes", name="cofins")
        measurement = Measurement(span, zone, tariffs)
        await measure(self.history, [measurement], fetch=fetch)
        measured = measurement.quantities(terms.is_blue)
        try:
            billed = as_printed(measured, printed, terms)
        except PeriodsError as err:
            if err.lacking:
                raise InvalidInputError(
                    "needs_field", name=err.lacking.value, other="import"
                ) from err
            raise InvalidInputError("periods_disagree", name="import") from err
        held, skips_cycles = held_before(cycle, closed, printed.get("credit"))
        bill, comparison = make_bill(terms, billed, held), None
        if "total" in printed:
            own = make_bill(terms, measured, held).total if measured.imported else None
            comparison = compare(bill.total, own, printed)
        is_running = dt_util.utcnow().timestamp() < span.end
        found = Reckoning(
            terms,
            measurement,
            measured,
            printed,
            billed,
            bill,
            comparison,
            is_running,
            skips_cycles,
        )
        return await with_solar(found, request.panels)

    def _cycle(self, request: Request, closed: Sequence[Cycle]) -> Cycle:
        calendar = self.calendar(closed, request.tariff)
        previous, reading = request.previous_reading, request.reading
        if not (previous and reading):
            if reading:
                return calendar.ending(reading)
            return (
                calendar.following(previous) if previous else calendar.running(today())
            )
        if reading <= previous:
            raise InvalidInputError(
                "dates_reversed", name="reading", other="previous_reading"
            )
        if (reading - previous).days > LONGEST_CYCLE:
            raise InvalidInputError(
                "cycle_too_long", name="reading", most=str(LONGEST_CYCLE)
            )
        return Cycle(previous, reading)


def today() -> date:
    """Return the date in Home Assistant's zone."""
    return dt_util.as_local(dt_util.utcnow()).date()


def held_before(
    cycle: Cycle, closed: dict[Cycle, StoredBill], printed: Decimal | None = None
) -> tuple[list[Credit], bool]:
    """Return the credits before a cycle, and whether open cycles lie between."""
    earlier = [one for one in closed if one.reading <= cycle.previous_reading]
    held = credits_of(closed[earlier[-1]]) if earlier else []
    if printed is None:
        return held, bool(earlier) and earlier[-1].reading != cycle.previous_reading
    # The paper gives no ages. What it has less is taken from the oldest, and what it
    # has more counts as new.
    kept = []
    for credit in sorted(held, reverse=True):
        kept.append(credit._replace(energy=min(credit.energy, printed)))
        printed -= kept[-1].energy
    return [
        *kept,
        Credit(month_number(cycle.previous_reading), Period.OFF_PEAK, printed),
    ], False
