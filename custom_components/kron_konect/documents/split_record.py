"""A bill's shares as plain data: what a closed bill keeps, and statements show."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ..billing.shares import COMMON, Part, Use
from ..billing.site import Stay
from ..billing.terms import ZERO, cents, exact, total
from ..billing.usage import GapKind
from ..history.archive.stored_bills import StoredSplit
from ..timeline.span import HOUR, QUARTER
from .bill_record import Note, plain
from .generation import by_period
from .submeters import Measured, Submeter

# A meter that exports more than this part of its import may be wired backwards.
_USUAL_EXPORT = 0.02


@dataclass(frozen=True)
class Payer:
    """Who pays for some days of one meter."""

    stay: Stay
    meter: Submeter
    found: Measured
    # Its share, times its part of the cycle's days.
    weight: Decimal

    @property
    def name(self) -> str:
        """Return the tenant's name, or else the meter's."""
        own = None if self.stay.is_vacant else self.stay.member.name
        return own or self.meter.meter_name

    @property
    def use(self) -> Use:
        """Return what its part of each line goes by."""
        powers = {period: exact(one.power) for period, one in self.found.powers.items()}
        return Use(by_period(self.found.usage), powers, self.weight)

    @property
    def energy(self) -> Decimal:
        """Return the kWh of all periods."""
        return total(self.use.energy.values())


def record_split(
    site: Use,
    payers: Sequence[Payer],
    parts: Sequence[Sequence[Part]],
    notes: Sequence[Note],
) -> StoredSplit:
    """Return a split in no language."""
    rest = total(site.energy.values()) - total(payer.energy for payer in payers)
    common = next(part.shared for part in parts[0] if part.source == COMMON)
    return {
        "frozen": False,
        "total": float(total(part.amount for row in parts for part in row)),
        "common": plain({"energy": max(ZERO, rest), "amount": cents(common)}),
        "shares": list(map(_share, payers, parts, strict=True)),
        "notes": notes,
    }


def _share(payer: Payer, parts: Sequence[Part]) -> dict[str, Any]:
    stay, by_day = payer.stay, defaultdict[str, float](float)
    for (day, _), energy in payer.found.usage.bars.items():
        by_day[str(day)] += energy
    return {
        "meter": stay.member.meter,
        "name": payer.name,
        "vacant": stay.is_vacant,
        **plain(stay.days._asdict()),
        "share": float(stay.member.weight),
        "energy": float(payer.energy),
        "periods": plain(payer.use.energy),
        "amount": float(total(part.amount for part in parts)),
        "readings": list(payer.found.tenures),
        "days": {day: round(energy, 3) for day, energy in by_day.items()},
        "parts": [plain(part._asdict()) | {"source": part.source} for part in parts],
        "notes": list(_notes(payer)),
    }


def _notes(payer: Payer) -> Iterator[Note]:
    found = payer.found
    for kind in GapKind:
        seconds = sum(length for own, length in found.gaps if own is kind)
        if seconds and kind is not GapKind.NOT_ENERGY:
            yield f"own_{kind}", {"hours": round(seconds / HOUR, 1) or 0.1}
    read = sum(
        last.value - first.value for _, first, last in found.tenures if first and last
    )
    if found.usage.left_out or abs(read - found.usage.total) > 1:
        yield "own_left_out", {}
    if not all(p.is_sound and p.seconds == QUARTER for p in found.powers.values()):
        yield "own_coarse_demand", {}
    if found.exported > max(1, _USUAL_EXPORT * found.usage.total):
        yield "own_export", {"energy": round(found.exported)}
