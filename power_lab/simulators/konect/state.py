"""What the parts of the simulator need from a meter. `KonectMeter` provides it."""

from typing import Literal, Protocol

from .clock import Clock
from .measurements import Measurements
from .memory import MassMemory
from .settings import Settings
from .site import Site


class MeterState(Protocol):
    """A meter as its registers, its logger and its file see it."""

    serial_number: int
    unit_id: int
    firmware: str
    model: int
    hardware: set[str]

    # The variants for what the manual leaves open.
    absent: Literal["refused", "unanswered"]
    address_restarts: bool
    decimal_firmware: bool
    negative_export: bool
    solar_dates_msb_first: bool
    refused_functions: set[int]

    site: Site
    clock: Clock
    memory: MassMemory
    settings: Settings
    measurements: Measurements
    totals: dict[int, float]
    inputs: dict[int, bool]
    outputs: dict[int, bool]
    pinned_words: dict[int, int]
    errors: int
    wifi_errors: int
    open_sockets: int
    demand_synchronisations: int

    @property
    def features(self) -> set[str]:
        """What decides which registers it has."""

    @property
    def float_order(self) -> int:
        """The order in which the floats of the input registers are sent."""

    @property
    def false_energy(self) -> float | None:
        """What the live energy totals read for now, if not their value."""

    def reading(self, address: int) -> float:
        """Return the number in an input register, as last measured."""

    def measure(self) -> None:
        """Refresh the instantaneous values."""

    def apply_settings(self) -> None:
        """Put the stored settings in force."""

    def restart(self) -> None:
        """Fall silent for some seconds, and come back with the stored settings."""

    def factory_reset(self) -> None:
        """Restore the factory's addresses and line, and restart."""
