"""The lines of a bill, by ANEEL's REN 1.000."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from .credits import Credit, Settlement, settle
from .prices import Period
from .terms import ZERO, Taxes, Terms, cents, exact, total

# Demand may pass the contract by this factor. Beyond, all the excess costs twice more.
TOLERANCE = Decimal("1.05")
_OVERRUN = 2
_NO_TAXES = Taxes(ZERO, ZERO, ZERO)
# The parts of the price whose ICMS a credit gives back, by credit_refunds_icms.
ICMS_REFUNDS = {"all": ("te", "tusd", "energy"), "te": ("te",), "none": ()}


class Kind(StrEnum):
    """What a line charges for."""

    TE = "te"
    TUSD = "tusd"
    ENERGY = "energy"
    FLAG = "flag"
    MINIMUM = "minimum"
    CREDIT = "credit"
    DEMAND = "demand"
    UNUSED_DEMAND = "unused_demand"
    OVERRUN = "overrun"
    REACTIVE = "reactive"
    LIGHTING = "lighting"


class Line(NamedTuple):
    """One line. Its price is without taxes, and its amount with them."""

    kind: Kind
    period: Period | None
    quantity: Decimal
    price: Decimal
    amount: Decimal
    # The part of the price that a credit gives back.
    part: str | None = None


@dataclass(frozen=True)
class Quantities:
    """What a cycle is billed for. None is unknown, and billed as nothing."""

    imported: Mapping[Period, Decimal]
    exported: Mapping[Period, Decimal]
    # Under the blue tariff, that of off-peak.
    demand: Decimal | None = None
    peak_demand: Decimal | None = None
    reactive_excess: Decimal | None = None


class Bill(NamedTuple):
    """The lines, and what they leave of the credits."""

    lines: list[Line]
    settlement: Settlement

    @property
    def total(self) -> Decimal:
        """Return what is to be paid."""
        return total(line.amount for line in self.lines)


def make_bill(terms: Terms, used: Quantities, credits_: Sequence[Credit] = ()) -> Bill:
    """Work out a cycle's bill, given the credits that were held before it."""
    tariff, taxes = terms.tariff, terms.taxes
    lines = [
        _line(Kind(part), period, energy, price, taxes)
        for period, energy in used.imported.items()
        for part, price in terms.parts(period).items()
    ]
    # The minimum is an amount of money (art. 291), which no credit can reduce.
    room = total(line.quantity * line.price for line in lines)
    room -= exact(tariff.minimum) * terms.least_price
    lacking = round(-room / terms.least_price, 3) if room < 0 else ZERO
    lines.append(_line(Kind.MINIMUM, None, lacking, terms.least_price, taxes))

    is_solar = tariff.net_metering is not None
    settlement = settle(
        terms,
        used.imported if is_solar else {},
        used.exported if is_solar else {},
        credits_,
        room,
    )
    billed = (
        total(used.imported.values()) + lacking - total(settlement.compensated.values())
    )
    lines.append(
        _line(Kind.FLAG, None, billed if terms.flag else ZERO, terms.flag, taxes)
    )
    lines += _credit_lines(terms, used, settlement)

    for period, prefix, demand in contracts(terms, used):
        contract = exact(getattr(tariff, f"{prefix}contracted_demand"))
        price = terms.weighted(f"{prefix}demand_price")
        lines += demand_lines(demand or ZERO, contract, price, taxes, period)
    if price := terms.weighted("reactive_price"):
        lines.append(
            _line(Kind.REACTIVE, None, used.reactive_excess or ZERO, price, taxes)
        )
    if fee := exact(tariff.lighting):
        lines.append(Line(Kind.LIGHTING, None, Decimal(1), fee, cents(fee)))
    return Bill([line for line in lines if line.quantity], settlement)


def contracts(
    terms: Terms, used: Quantities
) -> list[tuple[Period | None, str, Decimal | None]]:
    """Return each contract's period, the prefix of its terms, and its demand."""
    if terms.is_blue:
        return [
            (Period.PEAK, "peak_", used.peak_demand),
            (Period.OFF_PEAK, "", used.demand),
        ]
    known = [one for one in (used.demand, used.peak_demand) if one is not None]
    is_green = terms.tariff.modality == "green"
    return [(None, "", max(known, default=None))] if is_green else []


def demand_lines(
    demand: Decimal,
    contract: Decimal,
    price: Decimal,
    taxes: Taxes,
    period: Period | None = None,
) -> list[Line]:
    """Bill a demand or its contract if larger (art. 294), and any overrun (301)."""
    unused = max(ZERO, contract - demand)
    overrun = demand - contract if 0 < TOLERANCE * contract < demand else ZERO
    return [
        _line(Kind.DEMAND, period, demand, price, taxes),
        _line(Kind.UNUSED_DEMAND, period, unused, price, taxes.without_icms),
        _line(Kind.OVERRUN, period, overrun, _OVERRUN * price, taxes),
    ]


def _credit_lines(
    terms: Terms, used: Quantities, settlement: Settlement
) -> Iterator[Line]:
    refunded = ICMS_REFUNDS[terms.tariff.credit_refunds_icms or "all"]
    for period, energy in settlement.compensated.items():
        for part, price in terms.parts(period).items():
            # Fio B is a part of the TUSD.
            net = max(ZERO, price - (ZERO if part == Kind.TE else terms.fio_b_charge))
            taxes = terms.taxes if part in refunded else terms.taxes.without_icms
            yield _line(Kind.CREDIT, period, energy, -net, taxes)._replace(part=part)
    if price := terms.export_price:
        yield _line(Kind.CREDIT, None, total(used.exported.values()), -price, _NO_TAXES)


def _line(
    kind: Kind, period: Period | None, quantity: Decimal, price: Decimal, taxes: Taxes
) -> Line:
    return Line(kind, period, quantity, price, taxes.on(quantity * price))
