"""What the meter measures and counts."""

from collections.abc import Iterable
import math

from . import register_map as reg
from .settings import REVERSED_CURRENT, Settings
from .site import Site, Wiring

CURRENT = 30017
_TOTALS = {
    **dict(zip(reg.PULSE_COUNTERS, (12.0, 34.0, 56.0), strict=True)),
    reg.HOUR_METER: 45.5,
    **dict(zip(reg.ENERGIES, (1234.5, 321.25, 87.5, 12.75), strict=True)),
    **dict(zip(reg.DEMANDS, (4.5, 2.375, 4.75, 2.5), strict=True)),
}


class Measurements:
    """Instantaneous values, their extremes, and the totals that grow from them."""

    def __init__(self, site: Site, settings: Settings) -> None:
        """Start as a meter that has been in service for a while."""
        self.totals = dict(_TOTALS)
        self.extremes: dict[int, float] = {}
        self.present: dict[int, float] = {}
        self._site = site
        self._settings = settings

    @property
    def load_is_on(self) -> bool:
        """Whether the current is enough to run the hour meter."""
        return self.present[CURRENT] >= self._settings.number(reg.HOUR_METER_THRESHOLD)

    def sample(self, seconds: float) -> None:
        """Measure at a local time."""
        self.present = self._site.readings(seconds, self._wiring())
        extremes = self.extremes
        for address, (low, high) in reg.EXTREMES.items():
            value = self.present[address]
            if low not in extremes:
                spread = abs(value) * 0.05
                extremes[low], extremes[high] = value - spread, value + spread
            elif value < extremes[low]:
                extremes[low] = value
            elif value > extremes[high]:
                extremes[high] = value

    def reset_extremes(self) -> None:
        """Start the minima and maxima again from the present values."""
        for address, pair in reg.EXTREMES.items():
            self.extremes.update(dict.fromkeys(pair, self.present[address]))

    def reset(self, addresses: Iterable[int]) -> None:
        """Set totals to zero."""
        self.totals.update(dict.fromkeys(addresses, 0.0))

    def accumulate(self, start: float, duration: float) -> None:
        """Count what flows for `duration` seconds from a local time."""
        wiring, totals, hours = self._wiring(), self.totals, duration / 3600
        scale = wiring.voltage_ratio * wiring.current_ratio / 1000
        active, reactive = (scale * p for p in self._site.power(start + duration / 2))
        totals[reg.ACTIVE_IMPORT if active > 0 else reg.ACTIVE_EXPORT] += (
            abs(active) * hours
        )
        totals[reg.REACTIVE_IMPORT if reactive > 0 else reg.REACTIVE_EXPORT] += (
            abs(reactive) * hours
        )
        if self.load_is_on:
            totals[reg.HOUR_METER] += hours
        window = 60 * max(1, self._settings[reg.CONNECTION] & 0xFF)
        weight = 1 - math.exp(-duration / window)
        for demand, peak, power in (
            (reg.ACTIVE_DEMAND, reg.PEAK_ACTIVE_DEMAND, max(active, 0.0)),
            (
                reg.APPARENT_DEMAND,
                reg.PEAK_APPARENT_DEMAND,
                math.hypot(active, reactive),
            ),
        ):
            totals[demand] += weight * (power - totals[demand])
            totals[peak] = max(totals[peak], totals[demand])

    def _wiring(self) -> Wiring:
        settings = self._settings
        direction = -1 if settings.active[reg.CONFIGURATION] & REVERSED_CURRENT else 1
        return Wiring(
            settings[reg.CONNECTION] >> 8,
            settings.number(reg.VOLTAGE_RATIO),
            settings.number(reg.CURRENT_RATIO) * direction,
        )
