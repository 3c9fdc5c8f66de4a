"""What an ACF reports."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from .conditioner import Mains

OUTLETS = range(1, 10)
MAX_OFF_TIME = 255


class Switch(StrEnum):
    """What each bank can have on or off."""

    POWER = "power"
    OVERVOLTAGE_PROTECTION = "overvoltage_protection"
    UNDERVOLTAGE_PROTECTION = "undervoltage_protection"


@dataclass(frozen=True)
class Status:
    """The mains, and each bank's current where its field holds digits."""

    mains: Mains
    voltage: float
    frequency: int
    ground_fault: bool
    wiring_fault: bool
    currents: Mapping[int, float | None]


@dataclass(frozen=True)
class State:
    """All that is known of the conditioner."""

    status: Status
    banks: Mapping[int, Mapping[Switch, bool]]
    # The banks that have shown that they measure current.
    metered_banks: frozenset[int]

    def can_reset(self, bank: int) -> bool:
        """Return whether the bank can be reset."""
        return bank in self.banks
