"""What a link has shown of itself. Nothing here is a setting: all is learned."""

from collections import Counter, deque
from dataclasses import dataclass, field

from .frame_log import FrameLog
from .modbus import Asked
from .other_clients import OtherClients


class Echo:
    """Whether the adapter hears its own requests, as the reads have shown.

    The echo of function 5 or 6 looks just like its reply, so a write cannot tell.
    """

    # One echo can be lost, so it takes this many replies without one to forget it.
    _REPLIES_TO_FORGET = 8

    def __init__(self) -> None:
        """Start knowing nothing."""
        self.is_present: bool | None = None
        self._replies_without = 0

    def note_heard(self) -> None:
        """Note that a read came back."""
        self.is_present = True
        self._replies_without = 0

    def note_absent(self) -> None:
        """Note that a read's reply came with nothing before it."""
        self._replies_without += 1
        if not self.is_present or self._replies_without >= self._REPLIES_TO_FORGET:
            self.is_present = False


class Pause:
    """The seconds that a gateway needs between its reply and the next request.

    It grows when requests that follow a reply are lost. As they may have been lost by
    chance, a shorter pause is tried soon after. Each time that fails, the next trial
    is put off much longer.
    """

    _STEPS = (0.0, 0.03, 0.06, 0.12, 0.25, 0.55, 1.1)
    _FIRST_GUESS = _STEPS.index(0.12)
    # A request that waited so much longer than the pause says nothing about it.
    _MARGIN = 0.05
    _ANSWERS_BEFORE_TRIAL = (3, 1000, 30_000)

    def __init__(self) -> None:
        """Start with no pause."""
        self.times_raised = 0
        self._step = 0
        self._is_on_trial = False
        self._failed_trials = 0
        self._answers = 0
        self._losses = 0

    def seconds(self, *, is_write: bool = False) -> float:
        """Return the pause. A write cannot be repeated, so it is spared the trials."""
        return self._STEPS[self._step + (is_write and self._is_on_trial)]

    def note_answer(self, waited: float) -> None:
        """Note an answer to a request that was sent so long after the last reply."""
        if waited > self.seconds() + self._MARGIN:
            return
        if self._is_on_trial:
            self._is_on_trial, self._failed_trials = False, 0
        self._answers += 1
        self._losses = 0
        if (
            self._step
            and self._answers >= self._ANSWERS_BEFORE_TRIAL[self._failed_trials]
        ):
            self._move_to(self._step - 1)
            self._is_on_trial = True

    def note_loss(self, waited: float) -> None:
        """Note silence to a request that was sent so long after the last reply."""
        if waited > self.seconds() + self._MARGIN:
            return
        self._losses += 1
        # A pause that has worked is not given up for one loss.
        if self._answers and self._losses < 2:
            return
        if self._step == len(self._STEPS) - 1:
            # So it is not for lack of a pause that requests are lost.
            self._move_to(0)
            return
        self.times_raised += 1
        if self._is_on_trial:
            self._failed_trials = min(self._failed_trials + 1, 2)
            self._move_to(self._step + 1)
        else:
            self._failed_trials = 0
            self._move_to(self._step + 1 if self._step else self._FIRST_GUESS)

    def _move_to(self, step: int) -> None:
        self._step, self._is_on_trial = step, False
        self._answers = self._losses = 0


@dataclass
class Habits:
    """All that is known of one link. It outlasts the bus, and so a reload."""

    echo: Echo = field(default_factory=Echo)
    pause: Pause = field(default_factory=Pause)
    others: OtherClients = field(default_factory=OtherClients)
    # The fewest seconds after connecting at which a request has been heard.
    deaf_for: float | None = None
    # Our requests whose replies may still come, even to the next connection.
    unanswered: deque[Asked] = field(default_factory=lambda: deque(maxlen=32))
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
