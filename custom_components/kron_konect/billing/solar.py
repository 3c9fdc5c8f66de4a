"""What a site's panels made, and how much of that was used there."""

from collections.abc import Mapping
from decimal import Decimal

from .prices import Period
from .terms import ZERO

type ByPeriod = Mapping[Period, Decimal]


def generates_as_export(imported: float, exported: float) -> bool:
    """Return which way an inverter's meter is wired. At night it uses a little."""
    return exported > imported


def self_consumed(generated: ByPeriod, exported: ByPeriod) -> dict[Period, Decimal]:
    """Return what was generated, and did not leave through the main meter."""
    return {
        period: max(ZERO, energy - exported.get(period, ZERO))
        for period, energy in generated.items()
    }
