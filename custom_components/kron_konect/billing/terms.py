"""A cycle's prices and taxes, in Decimal.

A price that changes inside a cycle is weighted by days (REN 1.000, art. 173), and so
is each month's flag (art. 307). The taxes, the contract and the fees are those of the
cycle's last day.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, tzinfo
from decimal import ROUND_HALF_UP, Decimal
from functools import partial
from typing import NamedTuple

from ..timeline.span import DAWN
from .cycles import Cycle
from .flags import Flags, month_name
from .prices import NO_PRICE, DatedTariff, Period, Tariff, in_force

ZERO = Decimal(0)
# The percent of Fio B that GD II pays on compensated energy, from each year on.
FIO_B_SHARES = {2023: 15, 2024: 30, 2025: 45, 2026: 60, 2027: 75, 2028: 90}
# The last year for which the law sets what each kind of solar pays.
LAST_SET_YEAR = {"gd1": 2045, "gd2": max(FIO_B_SHARES)}
# What a paper bill can give in the place of the tariff's.
PRINTED_TERMS = ("icms", "pis", "cofins", "lighting")


def exact(value: float | None) -> Decimal:
    """Return a term as it was typed. One that is not given is zero."""
    return Decimal(str(value or 0))


def cents(amount: Decimal) -> Decimal:
    """Round money, with halves away from zero."""
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


class Taxes(NamedTuple):
    """Rates, as shares of one. They are inside the price."""

    icms: Decimal
    pis: Decimal
    cofins: Decimal

    def on(self, net: Decimal) -> Decimal:
        """Return a line's amount, rounded at each step as distributors do.

        R$ 168.89 at 17, 0.91 and 4.15% is 214.326 gross. That bears 36.44 of ICMS, and
        the rest 1.62 of PIS and 7.38 of COFINS: 214.33 in all.
        """
        net = cents(net)
        gross = net / ((1 - self.icms) * (1 - self.pis - self.cofins))
        icms = cents(gross * self.icms)
        federal = (cents((gross - icms) * rate) for rate in (self.pis, self.cofins))
        return net + icms + sum(federal)

    @property
    def without_icms(self) -> Taxes:
        """Return the federal ones alone."""
        return self._replace(icms=ZERO)


class Terms:
    """What one cycle is billed by. Prices are without taxes."""

    def __init__(
        self,
        cycle: Cycle,
        tariffs: Sequence[DatedTariff],
        flags: Flags,
        zone: tzinfo,
        printed: Mapping[str, Decimal] | None = None,
    ) -> None:
        """Find each day's tariff: the one in force at its noon."""
        self.cycle, self._flags = cycle, flags
        self._days: dict[date, Tariff] = {}
        for day in cycle.days:
            dated = in_force(tariffs, datetime.combine(day, time(12), zone).timestamp())
            self._days[day] = dated.tariff if dated else NO_PRICE
        priced = [one for one in self._days.values() if one is not NO_PRICE]
        self._last = priced[-1] if priced else NO_PRICE
        given = {k: float(v) for k, v in (printed or {}).items() if k in PRINTED_TERMS}
        self.has_price = bool(priced)
        self.has_changed = len(set(self._days.values())) > 1
        self.tariff = tariff = replace(self._last, **given)  # type: ignore[arg-type]
        rates = (tariff.icms, tariff.pis, tariff.cofins)
        self.taxes = Taxes(*(exact(rate) / 100 for rate in rates))
        self.is_blue = tariff.modality == "blue"
        self.periods = [p for p in Period if any(p in one.periods for one in priced)]
        self.unknown_flags = sorted(
            {month_name(day) for day, own in self._days.items() if own.flags} - {*flags}
        )

    def with_tariff(self, tariff: Tariff) -> Terms:
        """Return the same cycle, all under another tariff."""
        return Terms(self.cycle, [DatedTariff(0, DAWN, tariff)], self._flags, UTC)

    def parts(self, period: Period) -> dict[str, Decimal]:
        """Return a period's TE and TUSD, or the whole price if the last day has it."""
        days = [day for day, own in self._days.items() if period in own.periods]
        days = days or list(self._days)
        last = self._days[days[-1]].parts(period)

        def part(kind: str, own: Tariff, _: date) -> Decimal:
            if kind in (parts := own.parts(period)):
                return exact(parts[kind])
            # A whole price is split as the last day's is.
            whole = _sum(last)
            return _sum(parts) * (
                exact(last[kind]) / whole if whole else exact(1 / len(last))
            )

        return {kind: self._mean(partial(part, kind), days) for kind in last}

    def price(self, period: Period) -> Decimal:
        """Return the whole price of a period's kWh."""
        return total(self.parts(period).values())

    def weighted(self, name: str) -> Decimal:
        """Return the price that a term gives, over the days that have it."""
        days = [day for day, own in self._days.items() if getattr(own, name)]
        return (
            self._mean(lambda own, _: exact(getattr(own, name)), days) if days else ZERO
        )

    @property
    def export_price(self) -> Decimal:
        """Return what an exported kWh earns. Net metering takes the whole cycle."""
        prices = [exact(own.export_price) for own in self._days.values()]
        return ZERO if self.tariff.net_metering else total(prices) / len(prices)

    @property
    def flag(self) -> Decimal:
        """Return what the flags and the surcharge add to a kWh."""

        def of_day(own: Tariff, day: date) -> Decimal:
            flag = self._flags.get(month_name(day)) if own.flags else None
            return exact(own.surcharge) + exact(flag)

        return self._mean(of_day, list(self._days))

    @property
    def fio_b_charge(self) -> Decimal:
        """Return what each compensated kWh still pays."""

        def of_day(own: Tariff, day: date) -> Decimal:
            years = [year for year in FIO_B_SHARES if year <= day.year]
            share = FIO_B_SHARES[years[-1]] if years else 0
            return exact(own.fio_b) * share / 100 if own.net_metering == "gd2" else ZERO

        return self._mean(of_day, list(self._days))

    @property
    def least_price(self) -> Decimal:
        """Return the price of the minimum, which for Branca is the conventional one."""
        other = self.tariff.twin
        if self.tariff.modality == "white" and other:
            return _sum(other.parts(Period.OFF_PEAK))
        return self.price(Period.OFF_PEAK)

    def _mean(
        self, of_day: Callable[[Tariff, date], Decimal], days: Sequence[date]
    ) -> Decimal:
        prices = (of_day(self._days[day], day) * self._scale(day) for day in days)
        return total(prices) / len(days)

    def _scale(self, day: date) -> Decimal:
        """Keep what a day costs where only it, or only the cycle, has taxes apart."""
        own, taxed = self._days[day], self.tariff.with_taxes(1)
        if taxed == 1:
            return exact(own.with_taxes(1))
        is_changed = _has_taxes_inside(own) and not _has_taxes_inside(self._last)
        return 1 / exact(taxed) if is_changed else Decimal(1)


def _has_taxes_inside(tariff: Tariff) -> bool:
    return tariff.price is not None and tariff.with_taxes(1) == 1


def _sum(parts: Mapping[str, float]) -> Decimal:
    return total(map(exact, parts.values()))


def total(amounts: Iterable[Decimal]) -> Decimal:
    """Add some amounts up."""
    return sum(amounts, ZERO)
