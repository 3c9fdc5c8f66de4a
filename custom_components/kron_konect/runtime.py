"""What a loaded entry holds."""

from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntry

from .coordinator import KonectCoordinator
from .device.meter import Meter
from .history.sync import History
from .spectrum import Spectrum


@dataclass(frozen=True)
class Runtime:
    """One meter's parts."""

    meter: Meter
    coordinator: KonectCoordinator
    history: History
    spectrum: Spectrum


type KonectEntry = ConfigEntry[Runtime]
