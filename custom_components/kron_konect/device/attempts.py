"""How often a read is tried, which depends on what the link has shown."""

import asyncio
import math

from .bus import Bus
from .errors import SecondClientError
from .wire.errors import LinkError, NoAnswerError

# Among other clients, requests collide.
_EXTRA_AMONG_OTHERS = 3
# So many time-outs are not counted, if a habit of the link explains them.
_MOST_EXCUSED = 8


class Silence:
    """One meter's failures since it last answered."""

    def __init__(self) -> None:
        """Start with none."""
        self.end()

    def end(self) -> None:
        """Note an answer."""
        self.last_failure_at = math.inf
        # A request has used up all its attempts.
        self.is_lasting = False


class Attempts:
    """Counts the failures of one request, and raises the last."""

    def __init__(self, bus: Bus, unit_id: int, silence: Silence, count: int) -> None:
        """Allow so many attempts. With only one, do not wait for a deaf gateway."""
        self._bus = bus
        self._unit_id = unit_id
        self._silence = silence
        self._count = count
        self._failures = self._excused = 0
        self._was_in_doubt = False
        self._times_raised = bus.habits.pause.times_raised

    def note_failure(self, error: LinkError) -> None:
        """Return if the request is to be tried again. If not, raise the cause."""
        habits, silence = self._bus.habits, self._silence
        self._was_in_doubt |= isinstance(error, SecondClientError)
        is_timeout = isinstance(error, NoAnswerError)
        serves_others = is_timeout and habits.others.explain_silence(
            self._unit_id, since=silence.last_failure_at
        )
        silence.last_failure_at = asyncio.get_running_loop().time()
        # A meter that was silent already may hold up its bus for only one time-out.
        if not (silence.is_lasting and is_timeout) or serves_others:
            if is_timeout and self._excused < _MOST_EXCUSED and self._is_links_fault():
                self._excused += 1
                return
            self._failures += 1
            if not self.are_used_up:
                return
        silence.is_lasting = True
        if serves_others:
            raise SecondClientError(str(self._bus.endpoint)) from error
        raise error

    @property
    def are_used_up(self) -> bool:
        """Return whether the request has had all its attempts."""
        extra = _EXTRA_AMONG_OTHERS if self._bus.habits.others.shapes else 0
        return self._failures >= self._count + extra

    @property
    def were_crowded_out(self) -> bool:
        """Return whether another client spoiled any attempt, or fills the line."""
        return self._was_in_doubt or self._bus.habits.others.are_heavy

    def _is_links_fault(self) -> bool:
        """Return whether a habit of the link explains a time-out."""
        before, self._times_raised = (
            self._times_raised,
            self._bus.habits.pause.times_raised,
        )
        return self._times_raised > before or (self._bus.is_waking and self._count > 1)
