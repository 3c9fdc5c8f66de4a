"""A range of time."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Span:
    """From one moment up to, and not including, another; in epoch seconds."""

    start: float = float("-inf")
    end: float = float("inf")

    def __contains__(self, time: float) -> bool:
        """Return whether a moment lies within."""
        return self.start <= time < self.end
