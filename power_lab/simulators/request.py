"""What a simulated device records about each frame that reaches it."""

from dataclasses import dataclass


@dataclass(slots=True)
class Request:
    """One received frame."""

    time: float
    """The event loop's time at its arrival."""
    frame: bytes
    """All of its bytes."""
    command: int
    """A conditioner's command byte, or the Modbus function."""
    ignored: str | None = None
    """Why the device took no notice of it, if so."""
    fault: str | None = None
    """The kind of fault that was injected, if any."""

    @property
    def body(self) -> bytes:
        """The bytes that a fault's `match` is compared with."""
        return self.frame
