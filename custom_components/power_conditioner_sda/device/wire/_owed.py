# Copy of originals/wire/_owed.py, by scripts/sync-shared.
"""Which replies may still come, on a line where none names its request.

A reply is owed until it is heard, until its time is up, or until a later one has
come: a line keeps its order. Each protocol says only which frame fits which request.
"""

from collections import deque
from collections.abc import Callable, Iterator
import math


class OwedReplies[RequestT]:
    """The requests that have had no reply, the oldest first."""

    def __init__(self) -> None:
        """Start with none."""
        self._owed: deque[tuple[RequestT, float]] = deque(maxlen=32)

    def __iter__(self) -> Iterator[RequestT]:
        """Yield the requests."""
        return (request for request, _ in self._owed)

    def __len__(self) -> int:
        """Return how many there are."""
        return len(self._owed)

    def append(self, request: RequestT, until: float = math.inf) -> None:
        """Note a request, whose reply may come until a time."""
        self._owed.append((request, until))

    def claim(self, fits: Callable[[RequestT], object], now: float) -> RequestT | None:
        """Return the request that a frame answers, if any. It is owed nothing more."""
        for request, until in self._owed:
            if now <= until and fits(request):
                self._owed.remove((request, until))
                return request
        return None

    def write_off(self, has_passed: Callable[[RequestT], bool]) -> None:
        """Drop the requests that a later reply has overtaken."""
        kept = (owed for owed in self._owed if not has_passed(owed[0]))
        self._owed = deque(kept, self._owed.maxlen)
