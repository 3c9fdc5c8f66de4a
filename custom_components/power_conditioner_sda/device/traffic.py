# Copy of originals/conditioner_device/traffic.py, by scripts/sync-shared.
"""What went over a link, for diagnostics."""

from collections import Counter
from typing import Any

from .wire._habits import Frames

# Room for the longest reply: a full event log.
_BYTES_KEPT = 4400


class Traffic(Frames):
    """Counters, the last exchanges, and the last one of each command."""

    def __init__(self) -> None:
        """Start with nothing seen."""
        super().__init__()
        self.counters = Counter(
            requests=0,
            unanswered=0,
            resynchronisations=0,
            bytes_received=0,
            bytes_echoed=0,
        )
        self.times_opened = 0
        self._by_command: dict[str, dict[str, Any]] = {}

    @property
    def bytes_from_peer(self) -> int:
        """Return how many bytes have come that were not our own."""
        return self.counters["bytes_received"] - self.counters["bytes_echoed"]

    def record(self, sent: bytes, heard: bytes, seconds: float, answered: bool) -> None:
        """Note one request, with all that came back, valid or not."""
        self.counters.update(
            requests=1, unanswered=int(not answered), bytes_received=len(heard)
        )
        exchange = {
            "sent": sent.hex(" "),
            "received": heard[:_BYTES_KEPT].hex(" "),
            "milliseconds": round(seconds * 1000),
            "answered": answered,
        }
        self._keep(exchange, is_failure=not answered)
        self._by_command[f"{sent[2]:02x}"] = exchange

    def record_stray(self, heard: bytes) -> None:
        """Note bytes that came while no request was waiting."""
        if heard:
            self.counters.update(bytes_received=len(heard))
            self._keep({"stray": heard[:_BYTES_KEPT].hex(" ")})

    def as_dict(self) -> dict[str, Any]:
        """Return a copy of everything."""
        return {
            "counters": dict(self.counters),
            "last_by_command": dict(sorted(self._by_command.items())),
            "recent": self.describe(),
        }
