"""Sorts the bytes that come: our echo, our reply, an old reply, another's, or noise."""

import asyncio
from collections import OrderedDict
from dataclasses import dataclass, field

from .habits import Habits
from .modbus import EXCEPTION_FLAG, READ_MODEL, Asked, Envelope, Frame, frames_in
from .other_clients import Shape

# For how many seconds a second copy of a reply is watched for.
_COPY_WATCH = 10.0
# Later than this, a reply that equals our last one is another client's, not a copy.
_COPY_DELAY = 1.0
# The request and the two silences that go with each reply, in characters.
_UNHEARD_CHARACTERS = 15
# Many RS-485 adapters make a byte of noise each time they turn around.
_HARMLESS_NOISE = 2
_SHORTEST_FRAME = 5


@dataclass(slots=True)
class Strays:
    """What came, apart from the reply that was waited for and the request's echo."""

    # How many bytes belong to no frame.
    noise: int = 0
    # The addresses from which whole frames came.
    senders: set[int] = field(default_factory=set)
    # The addresses whose next reply may answer an earlier request.
    out_of_step: set[int] = field(default_factory=set)

    @property
    def is_noisy(self) -> bool:
        """Return whether there is more noise than a sound adapter makes."""
        return self.noise > _HARMLESS_NOISE


class Listener:
    """Tells whose each frame is, and learns the link's habits from them."""

    def __init__(
        self, envelope: Envelope, habits: Habits, character_time: float
    ) -> None:
        """Start having heard nothing."""
        self._envelope = envelope
        self._habits = habits
        self._character_time = character_time
        # Each recent reply, with its request and its time; the oldest first.
        self._recent: OrderedDict[bytes, tuple[bytes, float]] = OrderedDict()
        self._unanswered = habits.unanswered
        self._last_unit = 0
        # The addresses that told their model after we had stopped waiting.
        self.late_units: set[int] = set()

    def find_reply(self, asked: Asked) -> bytes | None:
        """Return the reply's body, once it is whole. It is never the echo."""
        self._last_unit = asked.unit_id
        echo = self._habits.echo.is_present
        _, copy, rest = asked.received.partition(asked.frame)
        if asked.is_write:
            return self._whole_reply(asked, rest if echo else asked.received)
        # By chance, a true reply can begin with the bytes of its request.
        if copy and ((reply := self._whole_reply(asked, rest)) or echo is not False):
            return reply
        return self._whole_reply(asked, asked.received)

    def may_be_copy(self, asked: Asked, reply: bytes, now: float | None = None) -> bool:
        """Note a reply, and return whether another request just got the same one."""
        now, recent = _time(now), self._recent
        while recent and next(iter(recent.values()))[1] < now - _COPY_WATCH:
            recent.popitem(last=False)
        addressed = bytes([asked.unit_id]) + reply
        frame, _ = recent.pop(addressed, (asked.frame, now))
        if frame == asked.frame:
            recent[addressed] = frame, now
        return frame != asked.frame

    def expect_late_reply(self, asked: Asked) -> None:
        """Note a request that got no reply in time."""
        self._last_unit = asked.unit_id
        self._unanswered.append(asked)

    def forget(self, unit_id: int) -> None:
        """Stop watching for a unit's late replies and copies, once none can come."""
        for addressed in [seen for seen in self._recent if seen[0] == unit_id]:
            del self._recent[addressed]
        self._unanswered.write_off(
            lambda asked: asked.unit_id == unit_id and asked.request is not READ_MODEL
        )

    def sort_rest(
        self, asked: Asked, reply: bytes | None, now: float | None = None
    ) -> Strays:
        """Sort what came for a request, apart from its reply and its echo."""
        data, echo = asked.received, self._habits.echo
        is_alone = reply and len(data) == len(reply) + self._envelope.overhead
        # Noise before a reply may be a spoiled echo, so it shows nothing.
        if not asked.is_write and (is_alone or asked.frame in data):
            echo.note_read(asked.frame, data, reply)
        if is_alone:
            return Strays()
        if echo:
            data = data.replace(asked.frame, b"")
        return self.sort(data, _time(now), asked, reply)

    def sort(
        self,
        data: bytes,
        received_at: float,
        asked: Asked | None = None,
        reply: bytes | None = None,
    ) -> Strays:
        """Sort bytes, of which the last came at the given time."""
        strays = Strays(noise=len(data))
        for frame in frames_in(self._envelope, data):
            strays.noise -= len(frame.data)
            if frame.body == reply:
                reply = None
                continue
            strays.senders.add(frame.unit_id)
            if self._is_late(frame) or self._is_copy(frame, received_at):
                self._habits.counters["stray_bytes"] += len(frame.data)
                strays.out_of_step.add(frame.unit_id)
            elif self._note_foreign(frame, asked):
                strays.out_of_step.add(frame.unit_id)
        if strays.noise:
            self._habits.counters["stray_bytes"] += strays.noise
        if strays.noise >= _SHORTEST_FRAME:
            strays.out_of_step.add(self._last_unit)
        return strays

    def _first_reply(self, asked: Asked, data: bytes) -> bytes | None:
        replies = self._envelope.replies(asked.frame, data)
        return next(filter(asked.request.is_answered_by, replies), None)

    def _whole_reply(self, asked: Asked, data: bytes) -> bytes | None:
        reply = self._first_reply(asked, data)
        is_shared = bool(self._habits.others.shapes)
        if reply and self._envelope.is_spliced(data, reply, is_shared=is_shared):
            return None
        return reply

    def _is_late(self, frame: Frame) -> bool:
        asked = self._unanswered.claim(lambda a: self._first_reply(a, frame.data))
        if asked and asked.request is READ_MODEL and not frame.body[0] & EXCEPTION_FLAG:
            self.late_units.add(frame.unit_id)
        return asked is not None

    def _is_copy(self, frame: Frame, received_at: float) -> bool:
        if Shape.of(frame.unit_id, frame.body) in self._habits.others.shapes:
            # The reply that it repeats may have been another client's too.
            return False
        first = self._recent.get(bytes([frame.unit_id]) + frame.body)
        return first is not None and received_at - first[1] < _COPY_DELAY

    def _note_foreign(self, frame: Frame, asked: Asked | None) -> bool:
        """Note another client's frame, and return whether its shape is new."""
        habits = self._habits
        habits.counters["foreign_frames"] += 1
        habits.log.may_show_noise = False
        is_new = habits.others.note_shape(Shape.of(frame.unit_id, frame.body))
        # This one may as well be a bad answer to our own request.
        is_unsure = asked and (asked.unit_id, asked.request.function) == (
            frame.unit_id,
            frame.body[0] & ~EXCEPTION_FLAG,
        )
        if not is_unsure:
            characters = len(frame.data) + _UNHEARD_CHARACTERS
            habits.others.note_exchange(
                frame.unit_id, characters * self._character_time
            )
        return is_new


def _time(now: float | None) -> float:
    return asyncio.get_running_loop().time() if now is None else now
