# Copy of originals/conditioner_device/line/habits.py, by scripts/sync-shared.
"""What a conditioner's link learns, with what any link does (`wire/_habits.py`).

Times are seconds, on the event loop's clock.
"""

from collections import defaultdict, deque
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from ..dialect import Request
from ..wire._habits import Echo, Pause, SecondClient

# A reload waits for a set-up under way, so only every other opening gets the long one.
SHORT_WAKING_TIME, LONG_WAKING_TIME = 1.1, 3.5
LONGEST_PAUSE = Pause().steps[-1]
_EXCHANGES_WATCHED = 10
_LOSSES_THAT_HINDER = 3


class OtherClient:
    """With no checksum, one odd frame may be noise. A second client takes several."""

    def __init__(self) -> None:
        """Start with none seen."""
        self._of_any_kind = SecondClient(signs=3, seconds=120)
        self._by_kind = defaultdict[bytes, SecondClient](lambda: SecondClient(signs=2))
        self._in_the_way = SecondClient()
        self._is_present = False
        self._losses: deque[bool] = deque(maxlen=_EXCHANGES_WATCHED)

    def __bool__(self) -> bool:
        """Return whether replies keep coming that this link did not ask for."""
        return self._is_present

    def note_exchange(
        self, unasked: Collection[bytes], *, was_lost: bool, now: float
    ) -> None:
        """Note the replies that came unasked since the last exchange."""
        for kind in {frame[:3] for frame in unasked}:
            self._by_kind[kind].note_sign(now)
        for _ in unasked:
            self._of_any_kind.note_sign(now)
        self._is_present = self._of_any_kind.is_shown(now)
        self._losses.append(was_lost)
        if self and sum(self._losses) >= _LOSSES_THAT_HINDER:
            self._in_the_way.note_sign(now)

    def could_mislead(self, request: Request, now: float) -> bool:
        """Return whether a reply to its different request could pass for ours."""
        shown = (self._by_kind[kind].is_shown(now) for kind in request.reply_prefixes)
        if could := request.has_lookalike and any(shown):
            self._in_the_way.note_sign(now)
        return could

    def is_in_the_way(self, now: float) -> bool:
        """Return whether it has lately kept this link from its work."""
        return self._in_the_way.is_shown(now)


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
