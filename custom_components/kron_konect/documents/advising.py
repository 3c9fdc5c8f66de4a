"""get_advice: the last twelve whole cycles, priced by today's terms."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import Any

from homeassistant.util import dt as dt_util

from ..billing.advice import best_contract, demand_cost
from ..billing.bill import Kind, Quantities, contracts, make_bill
from ..billing.credits import Credit
from ..billing.cycles import Cycle
from ..billing.measurement import Measurement
from ..billing.paper import QUANTITY_NAMES, PeriodsError, as_printed
from ..billing.prices import NO_PRICE, TWINS, DatedTariff, Tariff
from ..billing.terms import ZERO, Terms, exact, total
from ..device.errors import InvalidInputError
from ..history.archive.stored_bills import StoredBill
from ..presentation.wording import Wording
from ..timeline.span import DAWN
from .bills import Bills, today
from .measuring import measure

_CYCLES = 12
# A cycle is whole if the records span so much of it.
_WHOLE = 0.99

type _Year = list[tuple[Terms, Quantities]]


async def advise(bills: Bills, other: Tariff | None, say: Wording) -> dict[str, Any]:
    """Return the response. The other tariff is the one to compare with, if given."""
    book = bills.history.tariffs
    if (own := book.tariff_at(dt_util.utcnow())) is NO_PRICE:
        raise InvalidInputError("no_tariff", name="tariff")
    earlier = (d.tariff for d in book.data[::-1] if d.tariff is not NO_PRICE)
    twins = (one for one in earlier if one.modality == TWINS[own.modality])
    is_earlier = not (other or own.twin)
    other = other or own.twin or next(twins, None)
    year, *others = await _years(bills, [own, other] if other else [own])
    advice = await bills.history.hass.async_add_executor_job(_advice, year, others)
    notes = {
        "few_cycles": len(year) < _CYCLES,
        "no_twin": not other,
        "earlier_twin": other and is_earlier,
        "twin_unmeasured": other and year and not advice["modalities"],
        "unmeasured_demand": own.demand_price
        and year
        and not advice["contracted_demand"],
        "unmeasured_reactive": own.reactive_price
        and year
        and advice["reactive_cost"] is None,
        "contract_notice": advice["demand_saving"],
    }
    return advice | {
        "currency": say.currency,
        "notes": [say(f"note_{key}", cycles=len(year)) for key in notes if notes[key]],
    }


async def _years(bills: Bills, tariffs: Sequence[Tariff]) -> list[_Year]:
    """Return the whole cycles, oldest first: as billed, and under each tariff."""
    history, zone = bills.history, dt_util.get_default_time_zone()
    closed = await bills.closed()
    if bills.is_meter_there():
        await history.sight_clock()
    pieces = [piece for piece in await history.reader.timeline() if piece.is_dated]
    logged_to = min(pieces[-1].end if pieces else DAWN, dt_util.utcnow().timestamp())
    ends = [cycle.span(zone).end for cycle in closed]

    def candidates() -> Iterator[Cycle]:
        for cycle in bills.calendar(list(closed)).backwards(today()):
            span = cycle.span(zone)
            if cycle in closed or span.start + _WHOLE * (span.end - span.start) <= max(
                [logged_to, *ends]
            ):
                yield cycle

    cycles = list(islice(candidates(), _CYCLES))[::-1] if pieces or closed else []
    lists = [[DatedTariff(0, DAWN, tariff)] for tariff in tariffs]
    found = [[Measurement(c.span(zone), zone, own) for c in cycles] for own in lists]
    if cycles:
        everything = [one for own in found for one in own]
        await measure(history, everything, fetch=bills.is_meter_there())

    def year(index: int, *, by_records: bool) -> _Year:
        whole = []
        for cycle, measurement in zip(cycles, found[index], strict=True):
            terms = Terms(cycle, lists[index], history.tariffs.flags, zone)
            measured = measurement.quantities(terms.is_blue)
            recorded = measured if measurement.recorded_share >= _WHOLE else None
            billed = (
                _billed(terms, measured, closed[cycle]) if cycle in closed else None
            )
            if used := (recorded or billed) if by_records else (billed or recorded):
                whole.append((terms, used))
        return whole

    # Both sides of a comparison must have their quantities from one source.
    compared = (year(index, by_records=True) for index in range(len(tariffs)))
    return [year(0, by_records=False), *compared]


def _billed(terms: Terms, measured: Quantities, bill: StoredBill) -> Quantities | None:
    """Return a closed bill's quantities, if they are all that some terms need."""
    billed = bill["billed"]
    known = {k: exact(billed[k]) for k in QUANTITY_NAMES if billed[k] is not None}
    lacks_periods = bill["modality"] == "conventional" and len(terms.periods) > 1
    if lacks_periods or (terms.is_blue and "peak_demand" not in known):
        return None
    with suppress(PeriodsError):
        return as_printed(measured, known, terms)
    return None


def _advice(year: _Year, others: list[_Year]) -> dict[str, Any]:
    best, saving = _best_contracts(year)
    reactive = [
        line.amount
        for terms, used in year
        for line in make_bill(terms, used).lines
        if line.kind is Kind.REACTIVE
    ]
    is_measured = any(used.reactive_excess is not None for _, used in year)
    is_charged = all(terms.tariff.reactive_price for terms, _ in year)
    return {
        "cycles": len(year),
        "contracted_demand": best.get("contracted_demand"),
        "peak_contracted_demand": best.get("peak_contracted_demand"),
        "demand_saving": float(saving) if best else None,
        "modalities": _compare(*others) if len(others) > 1 else None,
        "reactive_cost": float(total(reactive)) if is_measured and is_charged else None,
    }


def _best_contracts(year: _Year) -> tuple[dict[str, int], Decimal]:
    """Return the best of each contract by its term's name, and what they save."""
    best, saving = {}, ZERO
    for months in zip(*(contracts(*cycle) for cycle in year), strict=True):
        terms, prefix = year[0][0], months[0][1]
        if demands := [demand for *_, demand in months if demand is not None]:
            name, price = (
                f"{prefix}contracted_demand",
                terms.weighted(f"{prefix}demand_price"),
            )
            best[name] = best_contract(demands, price, terms.taxes)
            now, then = (
                demand_cost(demands, exact(kw), price, terms.taxes)
                for kw in (getattr(terms.tariff, name), best[name])
            )
            saving += now - then if getattr(terms.tariff, name) else ZERO
    return best, saving


def _compare(year: _Year, other: _Year) -> dict[str, Any] | None:
    """Compare the cycles that both have, each modality at its best contracts."""
    shared = {t.cycle for t, _ in year} & {t.cycle for t, _ in other}
    if not shared:
        return None
    current, alternative = (
        _cost([cycle for cycle in own if cycle[0].cycle in shared])
        for own in (year, other)
    )
    return {
        "current": year[0][0].tariff.modality,
        "other": other[0][0].tariff.modality,
        "current_total": float(current),
        "other_total": float(alternative),
        "saving": float(current - alternative),
    }


def _cost(year: _Year) -> Decimal:
    best: dict[str, Any] = _best_contracts(year)[0]
    cost, held = ZERO, list[Credit]()
    for terms, used in year:
        bill = make_bill(terms.with_tariff(replace(terms.tariff, **best)), used, held)
        cost, held = cost + bill.total, bill.settlement.left
    return cost
