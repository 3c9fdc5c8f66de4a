"""Shares a bill out. Nothing may be added to it (REN 1.000, art. 479).

Each line goes by what causes it, and what no tenant caused is the common area's. Say
that 1,000 kWh cost R$ 800, lighting is R$ 60, and two shops with equal shares used 500
and 300 kWh. They pay 400 and 240 for energy, 80 each for the common 200 kWh, and 30
each for lighting: 510 and 350.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import StrEnum
from math import floor
from typing import NamedTuple

from .bill import Kind, Line
from .prices import Period
from .solar import ByPeriod
from .terms import ZERO, cents, total

COMMON, DIFFERENCE = "common", "difference"


class Basis(StrEnum):
    """What an amount is shared by."""

    USE = "use"
    DEMAND = "demand"
    SHARE = "share"
    # What each has to pay so far.
    AMOUNT = "amount"


_BASES = {
    **dict.fromkeys((Kind.TE, Kind.TUSD, Kind.ENERGY), Basis.USE),
    **dict.fromkeys((Kind.FLAG, Kind.CREDIT), Basis.USE),
    **dict.fromkeys((Kind.DEMAND, Kind.OVERRUN), Basis.DEMAND),
}


class Use(NamedTuple):
    """What one party, or the whole site, took."""

    energy: ByPeriod
    # The mean kW in the site's highest quarter, by the period of its demand's line.
    power: Mapping[Period | None, Decimal]
    share: Decimal = ZERO

    def of(self, basis: Basis, period: Period | None) -> Decimal:
        """Return the quantity by which a line is shared."""
        if basis is Basis.SHARE:
            return self.share
        if basis is Basis.DEMAND:
            return self.power.get(period, ZERO)
        return self.energy.get(period, ZERO) if period else total(self.energy.values())


class Part(NamedTuple):
    """One party's part of an amount: `shared` times `own` over `whole`."""

    # A line of the bill by its index, or else COMMON or DIFFERENCE.
    source: int | str
    basis: Basis
    shared: Decimal
    own: Decimal
    whole: Decimal
    amount: Decimal


def share_out(
    lines: Sequence[Line], due: Decimal, site: Use, uses: Sequence[Use]
) -> list[list[Part]]:
    """Return each party's parts, in cents that add up to what is due."""
    columns, common = [], ZERO
    for index, line in enumerate(lines):
        basis, period = _BASES.get(line.kind, Basis.SHARE), line.period
        if basis is Basis.DEMAND and period not in site.power:
            basis = Basis.USE
        own = [use.of(basis, period) for use in uses]
        # Within their tolerance, the tenants' meters can show more than the main one.
        whole = max(site.of(basis, period), total(own))
        columns.append(_parts(index, basis, line.amount, own, whole))
        common += line.amount * (1 - total(own) / whole) if whole else line.amount
    shares = [use.share for use in uses]
    columns.append(_parts(COMMON, Basis.SHARE, common, shares, total(shares)))

    if difference := cents(due) - total(line.amount for line in lines):
        own = [max(ZERO, _sum(row)) for row in zip(*columns, strict=True)]
        basis, own = (Basis.AMOUNT, own) if any(own) else (Basis.SHARE, shares)
        columns.append(_parts(DIFFERENCE, basis, difference, own, total(own)))

    rows = list(zip(*columns, strict=True))
    amounts = in_cents([_sum(row) for row in rows], cents(due))
    return [_rounded(row, amount) for row, amount in zip(rows, amounts, strict=True)]


def in_cents(amounts: Sequence[Decimal], whole: Decimal) -> list[Decimal]:
    """Round amounts so that they add up. The largest remainders get the spare cents."""
    exact = [round(100 * amount, 9) for amount in amounts]
    rounded = [floor(amount) for amount in exact]
    by_remainder = sorted(range(len(exact)), key=lambda n: rounded[n] - exact[n])
    for n in by_remainder[: int(100 * whole) - sum(rounded)]:
        rounded[n] += 1
    return [Decimal(amount) / 100 for amount in rounded]


def _parts(
    source: int | str,
    basis: Basis,
    shared: Decimal,
    quantities: Sequence[Decimal],
    whole: Decimal,
) -> list[Part]:
    return [
        Part(source, basis, shared, own, whole, shared * own / whole if whole else ZERO)
        for own in quantities
    ]


def _sum(parts: Sequence[Part]) -> Decimal:
    return total(part.amount for part in parts)


def _rounded(parts: Sequence[Part], whole: Decimal) -> list[Part]:
    amounts = in_cents([part.amount for part in parts], whole)
    return [p._replace(amount=a) for p, a in zip(parts, amounts, strict=True)]
