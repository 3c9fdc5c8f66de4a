# Copy of originals/conditioner_device/dialect.py, by scripts/sync-shared.
"""How a family of conditioners speaks."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

# One value in a status: its name, and the number of its outlet or else 0.
type Field = tuple[str, int]
# None stands for a value that the manual does not list.
type Fields = dict[Field, Any]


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

    @property
    def changes_something(self) -> bool:
        """Return whether it is more than a read."""
        return self.kind in (Kind.WRITE, Kind.RESET)


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """Frames and their timing, in seconds. A frame is a start byte, a length, more."""

    reply_start: int
    # Whether every byte is one that the manual lists.
    is_well_formed: Callable[[bytes], bool]
    # Whether the fixed bytes are right, whatever the fields between them hold.
    is_recognisable: Callable[[bytes], bool] = lambda _: False
    status: Request
    # The other family's status read, which tells a mix-up from a dead line.
    foreign_status: bytes
    frame_gap: float = 0
    # The silence that must follow a reply whose last bytes can have any value.
    settle_time: float = 0

    def find_frames(self, data: bytes) -> list[bytes]:
        """Return the well-formed frames among any bytes, in order."""
        return self._find(data, self.is_well_formed)

    def find_replies(self, request: Request, data: bytes) -> list[bytes]:
        """Return a request's replies. Odd ones count if the others are not enough."""
        found: list[bytes] = []
        for fits in (self.is_well_formed, self.is_recognisable):
            frames = self._find(data, fits)
            replies = [f for f in frames if f.startswith(request.reply_prefixes)]
            if request.is_complete(replies):
                return replies
            found = max(found, replies, key=len)
        return found

    def _find(self, data: bytes, fits: Callable[[bytes], bool]) -> list[bytes]:
        def frame_at(start: int) -> bytes:
            if start + 1 >= len(data) or data[start] != self.reply_start:
                return b""
            length = data[start + 1]
            frame = data[start : start + length]
            return frame if len(frame) == length > 2 and fits(frame) else b""

        def is_spliced(start: int, end: int) -> bool:
            """Return whether a frame was cut short, and filled up by the next one."""
            return not frame_at(end) and any(
                inner + len(frame_at(inner)) > end for inner in range(start + 1, end)
            )

        frames = []
        start = 0
        while (start := data.find(self.reply_start, start)) >= 0:
            frame = frame_at(start)
            if frame and not is_spliced(start, start + len(frame)):
                frames.append(frame)
                start += len(frame)
            else:
                start += 1
        return frames
