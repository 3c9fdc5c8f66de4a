"""What a conditioner's link learns, with what any link does (`wire/_habits.py`).

Times are seconds, on the event loop's clock.
"""

from collections import defaultdict, deque
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from ..dialect import Request
from ..wire._habits import Echo, Pause

_NEVER = float("-inf")

# A reload waits for a set-up under way, so only every other opening gets the long one.
SHORT_WAKING_TIME, LONG_WAKING_TIME = 1.1, 3.5
LONGEST_PAUSE = Pause().steps[-1]
_EXCHANGES_WATCHED = 10
_SIGNS_NEEDED = 3
_SIGHTING_MEMORY = 120
_OTHER_CLIENT_MEMORY = 600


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
