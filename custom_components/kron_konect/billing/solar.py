"""What a site's panels made, and how much of that was used there."""

from collections.abc import Mapping
from decimal import Decimal

from .prices import Period
from .terms import ZERO

type ByPeriod = Mapping[Period, Decimal]

# In kWh.
_LEAST_GENERATION = 1
_LEAST_LEAD = 2


def generates_as_export(imported: float, exported: float) -> bool:
    """Return which way an inverter's meter is wired. At night it uses a little."""
    return exported > imported


def wired_as_export(imported: float, exported: float) -> bool | None:
    """Return that once the larger is more than a night's use, and well ahead."""
    less, more = sorted((imported, exported))
    if more < max(_LEAST_GENERATION, _LEAST_LEAD * less):
        return None
    return generates_as_export(imported, exported)


def self_consumed(generated: ByPeriod, exported: ByPeriod) -> dict[Period, Decimal]:
    """Return what was generated, and did not leave through the main meter."""
    return {
        period: max(ZERO, energy - exported.get(period, ZERO))
        for period, energy in generated.items()
    }
