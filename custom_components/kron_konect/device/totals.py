"""Keeps a momentary dip out of a total, where it would count as a reset."""

# A fall that has lasted this many seconds is real.
_BELIEVE_AFTER = 60.0


class TotalGuard:
    """The believed value of one total."""

    def __init__(self) -> None:
        """Start with nothing believed."""
        self.believed: float | None = None
        self._low: float | None = None
        self._low_since = 0.0

    def update(self, value: float, now: float, *, doubt_zero: bool = False) -> None:
        """Take a reading. With doubt_zero, a first one of zero counts as a fall."""
        is_first_zero = self.believed is None and value == 0
        if value < (self.believed or 0) or (is_first_zero and doubt_zero):
            if self._low is None or value < self._low:
                self._low, self._low_since = value, now
            if now - self._low_since < _BELIEVE_AFTER:
                return
        self.believe(value)

    def believe(self, value: float) -> None:
        """Take a reading as it is."""
        self.believed = value
        self._low = None

    def interrupt(self) -> None:
        """Note a break in the readings, across which no fall has been seen to last."""
        self._low = None
