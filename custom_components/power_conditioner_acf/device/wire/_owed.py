# Copy of originals/wire/_owed.py, by scripts/sync-shared.
"""Which replies may still come, on a line where none names its request.

A reply is owed until it is heard, until its time is up, or until a later one has
come: a line keeps its order. Each protocol says only which frame fits which request.
"""

from collections import deque
from collections.abc import Callable, Iterable


class OwedReplies[RequestT](deque[RequestT]):
    """The requests that have had no reply, the oldest first."""

    def __init__(self, requests: Iterable[RequestT] = (), maxlen: int = 32) -> None:
        """Keep only the newest."""
        super().__init__(requests, maxlen)

    def claim(self, fits: Callable[[RequestT], object]) -> RequestT | None:
        """Return the request that a frame answers, if any. It is owed nothing more."""
        if (request := next(filter(fits, self), None)) is not None:
            self.remove(request)
        return request

    def write_off(self, has_passed: Callable[[RequestT], bool]) -> None:
        """Drop the requests that a later reply has overtaken."""
        for request in list(filter(has_passed, self)):
            self.remove(request)
