"""What the command line tells every measure."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """The size and the seed of a run."""

    scale: float = 1.0
    seed: int = 1

    def scaled(self, amount: int, least: int = 1) -> int:
        """Return a count or a size for this run."""
        return max(least, round(amount * self.scale))
