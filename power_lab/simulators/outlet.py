"""A conditioner's switched group of sockets, and what is plugged into it."""

from .line import ROUNDING, loop_time


class Outlet:
    """An SDA block or an ACF bank."""

    def __init__(self, watts: float, limits: tuple[int, int]) -> None:
        """Start switched on, feeding a load of `watts`."""
        self.watts = watts
        self.undervoltage_limit, self.overvoltage_limit = limits
        self.undervoltage_protection = True
        self.overvoltage_protection = True
        self.resets = 0
        """How many resets have begun."""
        self._on = True
        self._flips_at: float | None = None
        self._resetting = False

    @property
    def on(self) -> bool:
        """Whether it is switched on; protection may still cut it off."""
        if self._flips_at is not None and loop_time() >= self._flips_at - ROUNDING:
            self.on = not self._on
        return self._on

    @on.setter
    def on(self, on: bool) -> None:
        self._on = on
        self._flips_at = None
        self._resetting = False

    @property
    def resetting(self) -> bool:
        """Whether it is off, and will come back by itself."""
        return not self.on and self._resetting

    def switch(self, on: bool, delay: float = 0.0) -> None:
        """Switch, after `delay` seconds."""
        if delay and self.on != on:
            if self._flips_at is None:
                self._flips_at = loop_time() + delay
        else:
            self.on = on

    def reset(self, seconds: float) -> None:
        """Switch off now, and on again after `seconds`."""
        self.on = False
        self.resets += 1
        self._resetting = True
        self._flips_at = loop_time() + seconds

    def tripped(self, voltage: float) -> bool:
        """Tell whether protection cuts it off at this voltage."""
        return (self.overvoltage_protection and voltage >= self.overvoltage_limit) or (
            self.undervoltage_protection and voltage <= self.undervoltage_limit
        )
