"""Keeps dips and spikes out of a total, where they would count as energy used."""

from dataclasses import dataclass

from ._evidence import could_follow

# A fall that has lasted this many seconds is real.
_BELIEVE_FALL_AFTER = 60.0
_BELIEVE_LEAP_AFTER = 15.0
# However slow the polls, since two spikes can come in a row.
_READINGS_OF_A_LEAP = 3


@dataclass(frozen=True, slots=True)
class _Reading:
    """A value, by how much it rose to get there, and how many led up to it."""

    value: float
    rise: float = 0.0
    count: int = 1

    def leads_to(self, value: float) -> bool:
        """Return whether a value is an ordinary next one."""
        return could_follow(self.value, self.rise, value)

    def followed_by(self, value: float) -> _Reading:
        """Return the next reading."""
        return _Reading(value, value - self.value, self.count + 1)


class TotalGuard:
    """The believed value of one total. A fall or a leap must last to be believed."""

    def __init__(self) -> None:
        """Start with nothing believed."""
        self._believed: _Reading | None = None
        # The latest of the readings that wait to be believed, and when they began.
        self._doubted: _Reading | None = None
        self._doubted_since = 0.0
        self._last_taken: tuple[float, float] | None = None

    @property
    def believed(self) -> float | None:
        """Return the value to publish."""
        return self._believed.value if self._believed else None

    def update(self, value: float, now: float, *, doubt_zero: bool = False) -> None:
        """Take a reading. With doubt_zero, a first one of zero counts as a fall."""
        if (value, now) == self._last_taken:
            return
        self._last_taken = value, now
        believed, doubted = self._believed, self._doubted
        if believed and believed.leads_to(value):
            self._believed, self._doubted = believed.followed_by(value), None
            return
        if not believed and not (value == 0 and doubt_zero):
            self.believe(value)
            return
        is_leap = believed is not None and value > believed.value
        if doubted and doubted.leads_to(value) and is_leap == self._is_leap(doubted):
            self._doubted = doubted.followed_by(value)
        elif doubted and not is_leap and value > doubted.value:
            # The fall goes on, but its new depth needs a second reading.
            self._doubted = _Reading(value)
            return
        else:
            # At a busy site every rise is large, and the next will be like this one.
            rise = value - believed.value if believed and is_leap else 0
            self._doubted, self._doubted_since = _Reading(value, rise), now
        wait = _BELIEVE_LEAP_AFTER if is_leap else _BELIEVE_FALL_AFTER
        is_seen_enough = not is_leap or self._doubted.count >= _READINGS_OF_A_LEAP
        if is_seen_enough and now - self._doubted_since >= wait:
            self._believed, self._doubted = self._doubted, None

    def believe(self, value: float) -> None:
        """Take a reading as it is."""
        self._believed, self._doubted = _Reading(value), None

    def interrupt(self) -> None:
        """Note a break in the readings, across which nothing has been seen to last."""
        self._doubted = None

    def _is_leap(self, reading: _Reading) -> bool:
        return self._believed is not None and reading.value > self._believed.value
