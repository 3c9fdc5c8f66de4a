"""What a bus has shown of itself, by the rules of `wire/_habits.py` and its own."""

from collections import Counter
from dataclasses import dataclass, field

from .frame_log import FrameLog
from .modbus import Asked
from .other_clients import OtherClients
from .wire import _habits
from .wire._owed import OwedReplies

_PAUSES = (0.0, 0.03, 0.06, 0.12, 0.25, 0.55, 1.1)
# A first loss counts as one after this pause: most gateways need the next.
_FIRST_GUESS = 0.06
# A request that waited so much longer than the pause says nothing about it.
_MARGIN = 0.05
_ANSWERS_BEFORE_TEST = 3


class Echo(_habits.Echo):
    """Slower to forget, since the echo of function 5 or 6 is just like its reply."""

    _REPLIES_TO_FORGET = 8


class Pause:
    """On a bus any read can be the test, so its clock counts answers, not seconds."""

    def __init__(self) -> None:
        """Start with no pause."""
        self.times_raised = 0
        self._rule = _habits.Pause(_PAUSES)
        self._answers = self._in_a_row = 0

    def seconds(self, *, is_write: bool = False) -> float:
        """Return the pause. A write cannot be repeated, so it is spared the tests."""
        rule = self._rule
        is_due = (
            self._in_a_row >= _ANSWERS_BEFORE_TEST and self._answers >= rule.test_at
        )
        if rule.seconds and is_due and not is_write:
            return _PAUSES[_PAUSES.index(rule.seconds) - 1]
        return rule.seconds

    def note_answer(self, waited: float) -> None:
        """Note an answer to a request that was sent so long after the last reply."""
        if waited > (tried := self.seconds()) + _MARGIN:
            return
        if max(waited, tried) < self._rule.seconds:
            self._rule.note_test(was_answered=True, now=self._answers, idle=tried)
            self._in_a_row = 0
        self._answers += 1
        self._in_a_row += 1

    def note_loss(self, waited: float) -> None:
        """Note silence to a request that was sent so long after the last reply."""
        if waited > (tried := self.seconds()) + _MARGIN:
            return
        is_first_loss, self._in_a_row = self._in_a_row > 0, 0
        if tried < self._rule.seconds:
            self._rule.note_test(was_answered=False, now=self._answers)
            self.times_raised += 1
        elif not is_first_loss and tried < _PAUSES[-1]:
            self._rule.note_loss(tried or _FIRST_GUESS)
            self.times_raised += 1
        elif not is_first_loss:
            # So it is not for lack of a pause that requests are lost.
            self._rule = _habits.Pause(_PAUSES)


@dataclass
class Habits:
    """All that is known of one link. It outlasts the bus, and so a reload."""

    echo: Echo = field(default_factory=Echo)
    pause: Pause = field(default_factory=Pause)
    others: OtherClients = field(default_factory=OtherClients)
    # The fewest seconds after connecting at which a request has been heard.
    deaf_for: float | None = None
    # Our requests whose replies may still come, even to the next connection.
    unanswered: OwedReplies[Asked] = field(default_factory=OwedReplies)
    counters: Counter[str] = field(default_factory=Counter)
    log: FrameLog = field(default_factory=FrameLog)

    def describe(self) -> dict[str, object]:
        """Return what has been learned, for a person to read."""
        return {
            "echo": self.echo.is_present,
            "pause_after_reply": self.pause.seconds(is_write=True),
            "deaf_after_connecting": self.deaf_for,
            "other_clients": self.others.describe(),
        }
