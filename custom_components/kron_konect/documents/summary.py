"""What a range of the archive says about its cost and its supply."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from decimal import Decimal

from ..billing.demand import Demand
from ..billing.prices import DatedTariff, Period
from ..billing.shares import in_cents
from ..billing.terms import cents, exact, total
from ..billing.usage import GapKind, Usage
from ..supply.voltage import NoVerdict, Standard, Verdict
from ..timeline.energy import Note
from ..timeline.span import Span
from .compensation import Claim
from .gaps import Gaps
from .submeters import Submeter
from .surveying import Survey

LONGEST_YEARS = 20


@dataclass(frozen=True)
class Question:
    """A range, and the rules by which to judge it."""

    span: Span
    zone: tzinfo
    tariffs: Sequence[DatedTariff]
    standard: Standard
    # The tariff is given with the question, in the place of those that are set.
    is_what_if: bool
    panels: Sequence[Submeter] = ()


@dataclass(frozen=True)
class Summary:
    """The answer."""

    question: Question
    imported: Usage
    exported: Usage
    demand: Demand | None
    # The totals that any record of the archive holds.
    logs_import: bool
    logs_export: bool
    voltage: Verdict | NoVerdict
    # How many seconds each of a voltage's spreads covers.
    spread_seconds: int
    # The meter was asked for what the archive lacked of the range, and gave it.
    was_fetched: bool
    supply: Survey
    claims: Sequence[Claim]
    gaps: Gaps
    # With a solar member: its figures, and the note that says why some are lacking.
    solar: Mapping[str, float | None] | None = None
    solar_doubt: str | None = None

    @property
    def may_lack_records(self) -> bool:
        """Return whether the meter may hold records of the range that are not in it."""
        return not self.was_fetched and self.coverage["measured"] < 100

    @property
    def owed(self) -> Decimal:
        """Return what the distributor would owe for the voltage, as far as is known."""
        return total(claim.owed.amount for claim in self.claims)

    @property
    def left_out(self) -> list[tuple[str, Note]]:
        """Return the steps that are not in the energy, each as import or export."""
        usages = {"import": self.imported, "export": self.exported}
        found = [(name, note) for name in usages for note in usages[name].left_out]
        return sorted(found, key=lambda one: one[1].start)

    @property
    def cost(self) -> dict[str, float] | None:
        """Return the cost's parts, which add up to its total, in whole cents."""
        if not (self.question.tariffs and self.logs_import):
            return None
        parts = {period.value: self.imported.cost[period] for period in Period}
        parts |= {"surcharge": self.imported.surcharge, "export": -self.exported.credit}
        rounded = _rounded(parts)
        return {"total": round(sum(rounded.values()), 2), **rounded}

    @property
    def coverage(self) -> dict[str, float]:
        """Return the shares of the range that were measured or not, in percent."""
        span, seconds = self.question.span, self.gaps.seconds
        unmeasured = sum(seconds.values())
        estimated = seconds.get(GapKind.ESTIMATED, 0)
        shares = {
            "measured": span.end - span.start - unmeasured,
            "estimated": estimated,
            "missing": unmeasured - estimated,
        }
        scale = 100 / (span.end - span.start)
        return _rounded({name: scale * share for name, share in shares.items()})


def _rounded(parts: Mapping[str, float]) -> dict[str, float]:
    """Round to hundredths, so that the parts add up to their rounded sum."""
    amounts = [exact(round(part, 8)) for part in parts.values()]
    rounded = in_cents(amounts, cents(total(amounts)))
    return dict(zip(parts, map(float, rounded), strict=True))
