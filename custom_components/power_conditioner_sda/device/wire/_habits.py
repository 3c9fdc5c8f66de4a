# Copy of originals/wire/_habits.py, by scripts/sync-shared.
"""What any link learns of its adapter or gateway. Add a new quirk's rule here."""

from collections import deque
import logging
import math
from time import monotonic
from typing import Any

_LOGGER = logging.getLogger(__name__)
_PAUSE_TEST_INTERVAL = 3600


class Echo:
    """Some adapters hear their own request, which can look like its reply."""

    # One echo can be lost, so it takes this many replies without one to forget it.
    _REPLIES_TO_FORGET = 3

    def __init__(self) -> None:
        """Start knowing nothing."""
        self.is_present: bool | None = None
        self._replies_left = 0

    def __bool__(self) -> bool:
        """Return whether requests come back."""
        return bool(self.is_present)

    def note_read(self, frame: bytes, heard: bytes, reply: bytes | None) -> None:
        """Learn from a read, whose request looks like no reply."""
        if frame in (heard.partition(reply)[0] if reply else heard):
            self.note_heard()
        elif reply:
            self.note_absent()

    def note_heard(self) -> None:
        """Note that a read came back."""
        self.is_present, self._replies_left = True, self._REPLIES_TO_FORGET

    def note_absent(self) -> None:
        """Note that a read's reply came without it."""
        self._replies_left -= 1
        self.is_present = self._replies_left > 0

    def removed_from(self, heard: bytes, frame: bytes) -> bytes:
        """Return what was heard, without the request's own echo."""
        return heard.replace(frame, b"", 1) if self else heard


class Pause:
    """Some gateways drop a request that comes right after their last reply."""

    def __init__(self, steps: tuple[float, ...] = (0.125, 0.25, 0.5)) -> None:
        """Start with no pause, and a test due."""
        self.steps, self.seconds = steps, 0.0
        # When to try a read with a shorter pause, since a lost frame can be chance.
        self.test_at = -math.inf

    def note_loss(self, idle: float) -> None:
        """Note that nothing answered a request, sent so long after the last reply."""
        # A timer may fire a hair early.
        longer = next((step for step in self.steps if step > idle + 0.01), 0)
        if longer > self.seconds:
            self.seconds, self.test_at = longer, -math.inf

    def note_test(self, *, was_answered: bool, now: float, idle: float = 0) -> None:
        """Note how a read with a shorter pause fared."""
        if was_answered:
            self.seconds, self.test_at = idle, now if idle else math.inf
        else:
            self.test_at = now + _PAUSE_TEST_INTERVAL


class SecondClient:
    """Some gateways give every reply to every program that is connected.

    So many signs of one show it, until the oldest is so many seconds old.
    """

    def __init__(self, signs: int = 1, seconds: float = 600) -> None:
        """Start with no sign."""
        self.seen_at = deque([-math.inf] * signs, maxlen=signs)
        self._seconds = seconds

    def note_sign(self, now: float) -> None:
        """Note a sign, such as a reply that was not owed."""
        self.seen_at.append(now)

    def is_shown(self, now: float) -> bool:
        """Return whether there are enough signs that are not forgotten."""
        return now - self.seen_at[0] < self._seconds


class Frames:
    """The last exchanges, for diagnostics."""

    def __init__(self) -> None:
        """Start empty."""
        self._recent: deque[tuple[float, dict[str, Any]]] = deque(maxlen=40)

    def describe(self) -> list[dict[str, Any]]:
        """Return the exchanges, the oldest first."""
        return [
            {"seconds_ago": round(monotonic() - time, 3), **entry}
            for time, entry in self._recent
        ]

    def _keep(self, entry: dict[str, Any], *, is_failure: bool = False) -> None:
        self._recent.append((monotonic(), entry))
        if is_failure:
            # While the set-up form fails there are no diagnostics to download.
            _LOGGER.debug("No valid reply: %s", entry)
