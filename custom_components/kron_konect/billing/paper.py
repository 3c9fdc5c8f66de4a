"""Puts the figures of a paper bill in the place of the meter's, and compares."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from .bill import Quantities
from .prices import Period
from .terms import ZERO, Terms, total

ENERGIES = ("import", *Period)
QUANTITY_NAMES = (*ENERGIES, "export", "demand", "peak_demand", "reactive_excess")
# Distributors round their lines in slightly different ways.
_SAME = Decimal("0.05")
# Each printed period can be rounded to a whole kWh.
_SAME_ENERGY = 2

type Printed = Mapping[str, Decimal]


class PeriodsError(ValueError):
    """The printed import cannot be split into periods. One may be `lacking`."""

    def __init__(self, lacking: Period | None = None) -> None:
        """Name the period that would settle it. Without one, they do not add up."""
        self.lacking = lacking


class Comparison(NamedTuple):
    """By how much the paper is higher, and how much of that has each cause."""

    printed: Decimal
    difference: Decimal
    measurement: Decimal | None
    arithmetic: Decimal | None
    cause: str


def gives_energy(printed: Printed) -> bool:
    """Return whether the paper's figures include any imported kWh."""
    return not printed.keys().isdisjoint(ENERGIES)


def by_name(used: Quantities) -> dict[str, Decimal | None]:
    """Return quantities under the names that `printed` has for them."""
    return {
        "import": total(used.imported.values()) if used.imported else None,
        "export": total(used.exported.values()) if used.exported else None,
        **{period.value: used.imported.get(period) for period in Period},
        "demand": used.demand,
        "peak_demand": used.peak_demand,
        "reactive_excess": used.reactive_excess,
    }


def as_printed(measured: Quantities, printed: Printed, terms: Terms) -> Quantities:
    """Return what is billed: the paper's figures, and the meter's for the rest."""
    return Quantities(
        _imported(measured.imported, printed, terms.periods),
        _shared(printed["export"], measured.exported, terms.periods)
        if "export" in printed
        else measured.exported,
        printed.get("demand", measured.demand),
        printed.get(
            "peak_demand",
            measured.peak_demand if terms.is_blue or "demand" not in printed else None,
        ),
        printed.get("reactive_excess", measured.reactive_excess),
    )


def compare(
    as_billed: Decimal, as_measured: Decimal | None, paper: Printed
) -> Comparison:
    """Split a difference at the bill that the paper's own quantities give."""
    printed = paper["total"]
    difference = printed - (as_billed if as_measured is None else as_measured)
    arithmetic = printed - as_billed
    if not gives_energy(paper) and abs(arithmetic) > _SAME:
        return Comparison(printed, difference, None, None, "unknown")
    measurement = None if as_measured is None else as_billed - as_measured
    causes = {"measurement": measurement or ZERO, "arithmetic": arithmetic}
    found = [cause for cause, amount in causes.items() if abs(amount) > _SAME]
    cause = "both" if len(found) > 1 else next(iter(found), "none")
    return Comparison(printed, difference, measurement, arithmetic, cause)


def _imported(
    measured: Mapping[Period, Decimal], printed: Printed, periods: Sequence[Period]
) -> Mapping[Period, Decimal]:
    given = {period: printed[period] for period in Period if period in printed}
    others = [period for period in periods if period not in given]
    if "import" not in printed:
        return {**measured, **given}
    rest = printed["import"] - total(given.values())
    if rest < -_SAME_ENERGY or (rest > _SAME_ENERGY and not others):
        raise PeriodsError
    if len(others) > 1 and rest > _SAME_ENERGY and not any(map(measured.get, others)):
        raise PeriodsError(others[0])
    return given | (_shared(max(rest, ZERO), measured, others) if others else {})


def _shared(
    energy: Decimal, measured: Mapping[Period, Decimal], periods: Sequence[Period]
) -> dict[Period, Decimal]:
    """Split energy as the meter did. The last period takes what that leaves."""
    whole = total(measured.get(period, ZERO) for period in periods) or 1
    shares = {p: round(energy * measured.get(p, ZERO) / whole, 3) for p in periods[:-1]}
    return shares | {periods[-1]: energy - total(shares.values())}
