# Copy of originals/conditioner_device/line/habits.py, by scripts/sync-shared.
"""What a link learns about the adapter or gateway that it goes through.

Times are seconds, on the event loop's clock.
"""

from collections import defaultdict, deque
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from ..dialect import Request

_NEVER = float("-inf")

_READS_TO_RULE_OUT_ECHO = 3
# A reload waits for a set-up under way, so only every other opening gets the long one.
SHORT_WAKING_TIME, LONG_WAKING_TIME = 1.1, 3.5
_PAUSES = (0.125, 0.25, 0.5)
LONGEST_PAUSE = _PAUSES[-1]
_PAUSE_TEST_INTERVAL = 3600
_EXCHANGES_WATCHED = 10
_SIGNS_NEEDED = 3
_SIGHTING_MEMORY = 120
_OTHER_CLIENT_MEMORY = 600


class Echo:
    """Some adapters hear their own request, which can look like its reply."""

    def __init__(self) -> None:
        """Start with none heard."""
        self._reads_left = 0

    def __bool__(self) -> bool:
        """Return whether requests come back."""
        return self._reads_left > 0

    def note_read(self, frame: bytes, heard: bytes, reply: bytes | None) -> None:
        """Learn from a read, whose request looks like no reply."""
        if frame in (heard.partition(reply)[0] if reply else heard):
            self._reads_left = _READS_TO_RULE_OUT_ECHO
        elif reply and self._reads_left:
            self._reads_left -= 1

    def removed_from(self, heard: bytes, frame: bytes) -> bytes:
        """Return what was heard, without the request's own echo."""
        return heard.replace(frame, b"", 1) if self else heard


class Pause:
    """Some gateways drop a request that comes right after their last reply."""

    def __init__(self) -> None:
        """Start with no pause, and a test due."""
        self.seconds = 0.0
        # When to try a read with no pause, since one lost frame can be chance.
        self.test_at = _NEVER

    def note_loss(self, idle: float) -> None:
        """Note that nothing answered a request, sent so long after the last reply."""
        # A timer may fire a hair early.
        if longer := [pause for pause in _PAUSES if pause > idle + 0.01]:
            if not self.seconds:
                self.test_at = _NEVER
            self.seconds = max(self.seconds, longer[0])

    def note_test(self, *, was_answered: bool, now: float) -> None:
        """Note how a read with no pause fared."""
        if was_answered:
            self.seconds, self.test_at = 0.0, float("inf")
        else:
            self.test_at = now + _PAUSE_TEST_INTERVAL


class OtherClient:
    """Some gateways give every reply to every program that is connected."""

    def __init__(self) -> None:
        """Start with none seen."""
        self._sightings: deque[float] = deque(maxlen=_SIGNS_NEEDED)
        self._is_present = False
        self._losses: deque[bool] = deque(maxlen=_EXCHANGES_WATCHED)
        # The last two times at which each kind of reply came unasked.
        self._seen_at: dict[bytes, deque[float]] = defaultdict(lambda: deque(maxlen=2))
        self._in_the_way_at = _NEVER

    def __bool__(self) -> bool:
        """Return whether replies keep coming that this link did not ask for."""
        return self._is_present

    def note_exchange(
        self, unasked: Collection[bytes], *, was_lost: bool, now: float
    ) -> None:
        """Note the replies that came unasked since the last exchange."""
        for kind in {frame[:3] for frame in unasked}:
            self._seen_at[kind].append(now)
        self._sightings.extend(now for _ in unasked)
        recent = [at for at in self._sightings if now - at < _SIGHTING_MEMORY]
        self._is_present = len(recent) >= _SIGNS_NEEDED
        self._losses.append(was_lost)
        if self and sum(self._losses) >= _SIGNS_NEEDED:
            self._in_the_way_at = now

    def could_mislead(self, request: Request, now: float) -> bool:
        """Return whether a reply to its different request could pass for ours."""
        sightings = (self._seen_at[prefix] for prefix in request.reply_prefixes)
        if could := request.has_lookalike and any(
            len(times) > 1 and now - times[0] < _OTHER_CLIENT_MEMORY
            for times in sightings
        ):
            self._in_the_way_at = now
        return could

    def is_in_the_way(self, now: float) -> bool:
        """Return whether it has lately kept this link from its work."""
        return now - self._in_the_way_at < _OTHER_CLIENT_MEMORY


@dataclass
class Habits:
    """All that has been learned of one endpoint. It can outlive a link."""

    echo: Echo = field(default_factory=Echo)
    pause: Pause = field(default_factory=Pause)
    other_client: OtherClient = field(default_factory=OtherClient)
    # Some are deaf just after an opening. For this long, the first read is repeated.
    waking_time: float = SHORT_WAKING_TIME

    def note_never_woke(self) -> None:
        """Note that an opening got no reply within the waking time."""
        is_short = self.waking_time == SHORT_WAKING_TIME
        self.waking_time = LONG_WAKING_TIME if is_short else SHORT_WAKING_TIME

    def as_dict(self) -> dict[str, Any]:
        """Return what has been learned, for diagnostics."""
        return {
            "echoes_requests": bool(self.echo),
            "pause_after_reply": self.pause.seconds,
            "other_client": bool(self.other_client),
            "waking_time": self.waking_time,
        }
