# Copy of originals/conditioner_device/dialect.py, by scripts/sync-shared.
"""How a family of conditioners speaks."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto


class Kind(Enum):
    """What a request does, which decides how silence is handled."""

    READ = auto()
    # A read that some models ignore, so silence says nothing about the link.
    OPTIONAL_READ = auto()
    # Sets a state, and is therefore safe to repeat.
    WRITE = auto()
    RESET = auto()


@dataclass(frozen=True)
class Request:
    """A frame to send, and how to know its replies."""

    kind: Kind
    frame: bytes
    reply_prefixes: tuple[bytes, ...]
    is_complete: Callable[[list[bytes]], bool] = bool
    # Its reply also fits another request, so even a duplicate would mislead.
    has_lookalike: bool = False


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """Framing and timing, in seconds. A frame is a start byte, its length, the rest."""

    reply_start: int
    is_well_formed: Callable[[bytes], bool]
    status: Request
    # The other family's status read, which tells a mix-up from a dead line.
    foreign_status: bytes
    frame_gap: float = 0
    # The silence that must follow a reply whose last bytes can have any value.
    settle_time: float = 0

    def find_frames(self, data: bytes) -> list[bytes]:
        """Return the well-formed frames among any bytes, in order."""
        frames = []
        start = 0
        while (start := data.find(self.reply_start, start)) >= 0:
            frame = self._frame_at(data, start)
            if frame and not self._is_spliced(data, start, start + len(frame)):
                frames.append(frame)
                start += len(frame)
            else:
                start += 1
        return frames

    def _frame_at(self, data: bytes, start: int) -> bytes:
        if start + 1 >= len(data) or data[start] != self.reply_start:
            return b""
        length = data[start + 1]
        frame = data[start : start + length]
        return frame if len(frame) == length > 2 and self.is_well_formed(frame) else b""

    def _is_spliced(self, data: bytes, start: int, end: int) -> bool:
        """Return whether a frame was cut short, and filled up by the next one."""
        return not self._frame_at(data, end) and any(
            inner + len(self._frame_at(data, inner)) > end
            for inner in range(start + 1, end)
        )
