"""A bill as plain data: what is stored when it is closed, and what actions return."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ..billing.bill import Bill, Kind, Quantities, contracts
from ..billing.credits import Credit
from ..billing.measurement import CAPACITIVE, INDUCTIVE, Measurement
from ..billing.paper import Comparison, Printed, by_name, gives_energy
from ..billing.prices import Period
from ..billing.terms import LAST_SET_YEAR, Terms, exact, total
from ..billing.usage import GapKind
from ..history.archive.stored_bills import StoredBill
from ..presentation.wording import Wording
from ..timeline.span import HOUR, QUARTER

# The key of a text, and its placeholders.
type Note = tuple[str, dict[str, Any]]

_KW = (Kind.DEMAND, Kind.UNUSED_DEMAND, Kind.OVERRUN)
_MONEY = ("difference", "measurement", "arithmetic")
# Only what is stored has these.
_PRIVATE = ("credits", "billed")


@dataclass(frozen=True)
class Reckoning:
    """A bill, and all that went into it."""

    terms: Terms
    measurement: Measurement
    measured: Quantities
    printed: Printed
    billed: Quantities
    bill: Bill
    comparison: Comparison | None
    is_running: bool
    # The credits are of a closed bill that is not the one just before.
    skips_cycles: bool
    # With a solar member: its figures, and the note that says why some are lacking.
    solar: Mapping[str, float | None] | None = None
    solar_doubt: str | None = None

    def record(self, currency: str) -> StoredBill:
        """Return it as plain data, in no language."""
        terms, left = self.terms, self.bill.settlement.left
        return {
            **{name: str(day) for name, day in terms.cycle._asdict().items()},
            "closed": False,
            "running": self.is_running,
            "currency": currency,
            "modality": terms.tariff.modality,
            "total": float(self.bill.total),
            "lines": [plain(line._asdict()) for line in self.bill.lines],
            "taxes": plain(
                {k: 100 * rate for k, rate in terms.taxes._asdict().items()}
            ),
            "measured": plain(by_name(self.measured)),
            "printed": plain(self.printed),
            "credit": float(total(credit.energy for credit in left)),
            "solar": self.solar,
            "comparison": self.comparison and plain(self.comparison._asdict()),
            "notes": [*self._unmeasured(), *self._remarks()],
            "credits": [(month, period, str(energy)) for month, period, energy in left],
            "billed": plain(by_name(self.billed)),
        }

    def _unmeasured(self) -> Iterator[Note]:
        terms, billed, found = self.terms, self.billed, self.measurement
        tariff, is_printed = terms.tariff, gives_energy(self.printed)
        has_both_kinds = found.has(INDUCTIVE) and found.has(CAPACITIVE)
        unknown = {
            "import": any(period not in billed.imported for period in terms.periods),
            "export": (tariff.net_metering or tariff.export_price)
            and not billed.exported,
            "demand": any(demand is None for *_, demand in contracts(terms, billed)),
            "reactive": tariff.reactive_price
            and not (has_both_kinds or "reactive_excess" in self.printed),
        }
        yield from ((f"unmeasured_{name}", {}) for name in unknown if unknown[name])
        if self.is_running and not is_printed:
            yield "running", {}
        if not self.measured.imported:
            return
        for kind in (GapKind.NO_RECORDS, GapKind.ESTIMATED, GapKind.UNMETERED):
            is_future = self.is_running and kind is GapKind.NO_RECORDS
            if (hours := round(found.seconds(kind) / HOUR)) and not is_future:
                yield kind.value, {"hours": hours}
        if any(usage.left_out for usage in found.usages.values()):
            yield "left_out", {}
        if tariff.demand_price and any(
            d.seconds > QUARTER for d in found.demands.values()
        ):
            yield "coarse_demand", {}

    def _remarks(self) -> Iterator[Note]:
        terms, tariff, lines = self.terms, self.terms.tariff, self.bill.lines
        if terms.unknown_flags:
            yield "unknown_flag", {"months": ", ".join(terms.unknown_flags)}
        if lapsed := self.bill.settlement.lapsed:
            yield "lapsed", {"energy": float(lapsed)}
        if self.solar_doubt:
            yield self.solar_doubt, {}
        demands = [exact(tariff.contracted_demand), self.billed.demand or 0]
        is_reactive = tariff.reactive_price and tariff.demand_price
        remarks = {
            "weighted": terms.has_changed,
            # ANEEL's data has neither of these, so an imported tariff can lack them.
            "no_contract": any(
                not getattr(tariff, f"{prefix}contracted_demand")
                for _, prefix, _ in contracts(terms, self.billed)
            ),
            "no_peak_start": Period.PEAK in tariff.periods and not tariff.has_periods,
            "no_fio_b": tariff.net_metering == "gd2" and not tariff.fio_b,
            "skips_cycles": self.skips_cycles and tariff.net_metering,
            "rule_not_set": terms.cycle.reading.year
            > LAST_SET_YEAR.get(tariff.net_metering or "", terms.cycle.reading.year),
            "white_minimum": tariff.modality == "white"
            and not tariff.other_prices
            and any(line.kind is Kind.MINIMUM for line in lines),
            "reactive_demand": is_reactive
            and self.measurement.corrected_demand > max(demands),
        }
        yield from ((name, {}) for name, applies in remarks.items() if applies)


def credits_of(bill: StoredBill) -> list[Credit]:
    """Return the credits that a bill leaves."""
    return [Credit(month, Period(p), Decimal(kwh)) for month, p, kwh in bill["credits"]]


def say_notes(notes: Iterable[Note], say: Wording) -> list[str]:
    """Return notes in words."""
    return [
        say(
            f"note_{key}",
            **{
                k: v if isinstance(v, str) else say.number(v)
                for k, v in details.items()
            },
        )
        for key, details in notes
    ]


def as_response(bill: StoredBill, say: Wording) -> dict[str, Any]:
    """Return a bill with its labels and notes in words."""
    notes = say_notes(bill["notes"], say)
    if found := bill["comparison"]:
        amounts = {name: say.money(found[name] or 0) for name in _MONEY}
        notes.insert(0, say(f"differs_{found['cause']}", **amounts))
    has_periods = bill["modality"] != "conventional" or any(
        line["period"] not in (None, Period.OFF_PEAK) for line in bill["lines"]
    )
    return {name: value for name, value in bill.items() if name not in _PRIVATE} | {
        "lines": [line | _labels(line, has_periods, say) for line in bill["lines"]],
        "notes": notes,
    }


def _labels(line: Mapping[str, Any], has_periods: bool, say: Wording) -> dict[str, Any]:
    words = [say(f"line_{line['kind']}")]
    if line["part"] in (Kind.TE, Kind.TUSD):
        words.append(line["part"].upper())
    if has_periods and line["period"]:
        words.append(say(line["period"]))
    unit = "kW" if line["kind"] in _KW else "kWh"
    return {
        "label": " · ".join(words),
        "unit": None if line["kind"] == Kind.LIGHTING else unit,
    }


def plain(values: Mapping[Any, object]) -> dict[str, Any]:
    """Return a mapping as JSON takes it."""

    def simple(value: object) -> object:
        if isinstance(value, Decimal):
            return float(round(value, 9))
        return value and str(value)

    return {str(name): simple(value) for name, value in values.items()}
