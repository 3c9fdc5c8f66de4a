"""What an ACF reports."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from .conditioner import Mains

OUTLETS = range(1, 10)
MAX_OFF_TIME = 255
# The manual names one model.
_MODELS = {4: "ACF 2400 Serial"}


class Switch(StrEnum):
    """What each bank can have on or off."""

    POWER = "power"
    OVERVOLTAGE_PROTECTION = "overvoltage_protection"
    UNDERVOLTAGE_PROTECTION = "undervoltage_protection"


_PROTECTIONS: Mapping[Mains | None, Switch] = {
    Mains.OVERVOLTAGE: Switch.OVERVOLTAGE_PROTECTION,
    Mains.UNDERVOLTAGE: Switch.UNDERVOLTAGE_PROTECTION,
}


@dataclass(frozen=True)
class Status:
    """The mains, and each bank's current. A field that makes no sense is None."""

    mains: Mains | None
    voltage: float | None
    frequency: int | None
    ground_fault: bool | None
    wiring_fault: bool | None
    currents: Mapping[int, float | None]


@dataclass(frozen=True)
class State:
    """All that is known of the conditioner."""

    status: Status
    banks: Mapping[int, Mapping[Switch, bool | None]]
    # The banks that have shown that they measure current.
    metered_banks: frozenset[int]
    # The status does not tell a reset, so this is only one that the client began.
    resetting_bank: int | None = None

    @property
    def model(self) -> str:
        """Return the model. The protocol tells only the number of banks."""
        return _MODELS.get(len(self.banks), "ACF")

    def can_reset(self, bank: int) -> bool:
        """Return whether the bank can be reset."""
        return bank in self.banks

    def is_resetting(self, bank: int) -> bool:
        """Return whether the bank is off, and will come back by itself."""
        return bank == self.resetting_bank

    def may_be_cut_off(self, bank: int) -> bool:
        """Return whether protection may keep the bank off, even if it is told on."""
        protection = _PROTECTIONS.get(self.status.mains)
        switches = self.banks.get(bank, {})
        return protection is not None and switches.get(protection) is not False
