# Copy of originals/conditioner_common/family.py, by scripts/sync-shared.
"""All that the shared code needs to know about a family of conditioners."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ..device.conditioner import Mains
from ..device.dialect import Dialect
from ..device.line.link import Link


@dataclass(frozen=True, kw_only=True)
class Family:
    """The facts that differ between the SDA and the ACF."""

    domain: str
    # The title of a new entry.
    title: str
    # What its manual calls a group of outlets that are switched together.
    outlet_word: str
    outlets: range
    # The seconds of the longest reset.
    max_off_time: int
    voltage_decimals: int
    dialect: Dialect

    def outlet_key(self, outlet: int) -> str:
        """Return the key of an outlet's switch."""
        return f"{self.outlet_word}_{outlet}"


class MainsReadings(Protocol):
    """What every conditioner reports about the mains. None is a senseless value."""

    @property
    def mains(self) -> Mains | None:
        """Return how the voltage stands against the limits."""

    @property
    def voltage(self) -> float | None:
        """Return the volts."""

    @property
    def frequency(self) -> int | None:
        """Return the hertz."""


class ConditionerState(Protocol):
    """All that is known of a conditioner. It is a dataclass."""

    @property
    def status(self) -> MainsReadings:
        """Return the last readings."""

    def can_reset(self, outlet: int, /) -> bool:
        """Return whether the outlet can be reset."""

    def is_resetting(self, outlet: int, /) -> bool:
        """Return whether the outlet is off, and will come back by itself."""

    def may_be_cut_off(self, outlet: int, /) -> bool:
        """Return whether protection may keep the outlet off, even if it is told on."""


class ConditionerClient[StateT: ConditionerState](Protocol):
    """Reads and commands one conditioner."""

    link: Link
    keep_on: frozenset[int]
    on_change: Callable[[], None]

    @property
    def state(self) -> StateT:
        """Return all that is known."""

    @property
    def is_settling(self) -> bool:
        """Return whether the status is about to change."""

    async def poll(self) -> None:
        """Read the status."""

    async def reset(self, outlet: int, seconds: int, /) -> None:
        """Have the conditioner switch an outlet off, and on again."""

    def note_outage(self) -> None:
        """Drop what must not outlast an outage."""

    async def close(self) -> None:
        """Release the port for good."""
