"""Speed and framing of a serial line, and the clock that times it."""

import asyncio
from dataclasses import dataclass
import time

# Start, data, parity and stop bits of one character.
CHARACTER_BITS = {"8N1": 10, "8N2": 11, "8E1": 11, "8O1": 11}

# Sums of float times are not exact: a wait of just the right length must pass.
ROUNDING = 1e-6


@dataclass(frozen=True, slots=True)
class Line:
    """The settings of a serial line."""

    baudrate: int = 9600
    framing: str = "8N1"

    def __post_init__(self) -> None:
        """Refuse a framing that no device has."""
        if self.framing not in CHARACTER_BITS:
            raise ValueError(
                f"Unknown framing {self.framing!r}: use {', '.join(CHARACTER_BITS)}"
            )

    @property
    def character_time(self) -> float:
        """Seconds that one byte takes on the wire."""
        return CHARACTER_BITS[self.framing] / self.baudrate

    def understands(self, sender: Line | None) -> bool:
        """Tell whether bytes from `sender` arrive intact; None always fits.

        Parity is not compared, since a Linux pseudo-terminal cannot carry it.
        """
        return sender is None or (
            sender.baudrate == self.baudrate and sender.framing[2] == self.framing[2]
        )


def loop_time() -> float:
    """Return the event loop's time, also when a test prepares a device outside it."""
    try:
        return asyncio.get_running_loop().time()
    except RuntimeError:
        return time.monotonic()
