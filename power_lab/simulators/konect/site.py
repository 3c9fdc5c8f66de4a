"""The building behind the meter: a daily load, a few solar panels, and the mains."""

import cmath
from dataclasses import dataclass
import math
from typing import NamedTuple

from . import register_map as reg

DAY = 86400
HARMONIC_ORDERS = 40

# How the load is shared between the phases, by connection type (TL).
_SHARES = {1: (0.55, 0.45, 0.0), 2: (1.0, 0.0, 0.0), 3: (1 / 3, 1 / 3, 1 / 3)}
_UNEVEN_SHARES = (0.4, 0.35, 0.25)
_DELTA = 48

# The odd harmonics fall as 1/n; dividing by this makes them add up to the THD.
_HARMONIC_NORM = math.hypot(*(1 / order for order in range(3, HARMONIC_ORDERS, 2)))


class Wiring(NamedTuple):
    """How the meter is connected and set."""

    connection: int
    voltage_ratio: float
    current_ratio: float
    """Negative if the current's direction is reversed."""


class _Phase(NamedTuple):
    voltage: complex
    current: complex
    active: float
    reactive: float
    apparent: float
    voltage_thd: float
    current_thd: float


def _bump(hour: float, centre: float, width: float) -> float:
    return math.exp(-(((hour - centre) / width) ** 2))


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else 0.0


@dataclass
class Site:
    """With `moving`, the values vary around these over the day."""

    moving: bool = True
    voltage: float = 127.0
    frequency: float = 60.0
    load_watts: float = 2400.0
    solar_watts: float = 2300.0
    """The panels' peak, which counts only with `moving`."""

    def wave(self, seconds: float, period: float) -> float:
        """Return a slow swing between -1 and 1."""
        return math.sin(math.tau * seconds / period) if self.moving else 0.0

    def power(self, seconds: float) -> tuple[float, float]:
        """Return the active and reactive power drawn at a local time."""
        load, solar = self.load_watts, 0.0
        if self.moving:
            hour = seconds % DAY / 3600
            habit = 0.3 + 0.55 * _bump(hour, 7.3, 1.2) + 0.25 * _bump(hour, 13, 3)
            habit += _bump(hour, 19.5, 2)
            load *= habit * (
                1
                + 0.15 * self.wave(seconds, 5.3 * DAY)
                + 0.12 * self.wave(seconds, 9973)
                + 0.03 * self.wave(seconds, 71)
            )
            sun = max(0.0, math.sin(math.pi * (hour - 6) / 12))
            clear_sky = 0.75 + 0.25 * self.wave(seconds, 3.7 * DAY)
            solar = self.solar_watts * sun * sun * clear_sky
        # Capacitive standby loads outweigh the motors at night.
        return load - solar, 0.45 * load - 0.15 * abs(self.load_watts)

    def readings(self, seconds: float, wiring: Wiring) -> dict[int, float]:
        """Return the instantaneous values and the THD, by register."""
        phases = self._phases(seconds, wiring)
        wired = [phase for phase in phases if phase.voltage]
        volts = [abs(phase.voltage) for phase in phases]
        between = [
            abs(one.voltage - other.voltage) if one.voltage and other.voltage else 0.0
            for one, other in zip(phases, (*phases[1:], phases[0]), strict=True)
        ]
        mean_volts = _ratio(sum(volts), len(wired))
        system_volts = sum(between) / 3 if len(wired) == 3 else between[0] or volts[0]
        active = [phase.active for phase in phases]
        reactive = [phase.reactive for phase in phases]
        apparent = [phase.apparent for phase in phases]
        for powers in (active, reactive, apparent):
            powers.insert(0, sum(powers))
        hertz = self.frequency + 0.03 * self.wave(seconds, 43)
        unbalance = max((abs(abs(p.voltage) - mean_volts) for p in wired), default=0.0)
        values = (
            *(system_volts, *between, *volts),
            _ratio(apparent[0], sum(volts)),
            0.0 if wiring.connection == _DELTA else abs(sum(p.current for p in phases)),
            *map(_ratio, apparent[1:], volts, strict=True),
            *(hertz if volt else 0.0 for volt in (*volts, volts[0])),
            *(*active, *reactive, *apparent),
            *map(_ratio, active, apparent, strict=True),
            *(
                _ratio(p, math.hypot(p, q))
                for p, q in zip(active, reactive, strict=True)
            ),
            100 * _ratio(unbalance, mean_volts),
            *(1 + 30 * p.current_thd**2 if p.current else 0.0 for p in phases),
        )
        thd = [p.voltage_thd for p in phases] + [p.current_thd for p in phases]
        grouped = [1.05 * value for value in thd]
        return dict(zip(reg.INSTANTANEOUS, values, strict=True)) | {
            address: round(1000 * value)
            for address, value in zip(reg.THD, thd + grouped, strict=True)
        }

    def _phases(self, seconds: float, wiring: Wiring) -> list[_Phase]:
        watts, vars_ = self.power(seconds)
        scale = wiring.voltage_ratio * wiring.current_ratio
        phases = []
        for index, share in enumerate(_SHARES.get(wiring.connection, _UNEVEN_SHARES)):
            if not (share and self.voltage):
                phases.append(_Phase(0j, 0j, 0.0, 0.0, 0.0, 0.0, 0.0))
                continue
            swing = self.wave(seconds, 311 + 60 * index)
            volts = (self.voltage + (0.0, 0.5, -0.75)[index]) * (1 + 0.008 * swing)
            voltage = cmath.rect(volts * wiring.voltage_ratio, -index * math.tau / 3)
            power = complex(watts, vars_) * share * scale
            current_thd = 0.12 + 0.02 * index + 0.015 * swing
            phases.append(
                _Phase(
                    voltage,
                    (power / voltage).conjugate(),
                    power.real,
                    power.imag,
                    abs(power) * math.hypot(1, current_thd),
                    0.021 + 0.002 * index + 0.002 * swing,
                    current_thd,
                )
            )
        return phases


def harmonic(order: int, thd_percent: float) -> float:
    """Return one harmonic, in percent of the fundamental."""
    if order == 1:
        return 100.0 if thd_percent else 0.0
    return thd_percent / order / _HARMONIC_NORM if order % 2 else 0.0
