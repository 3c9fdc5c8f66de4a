"""What the bytes on a Modbus link mean: bytes and times in, verdicts out, and no I/O.

An RTU reply does not say which request it answers. So each address is in one of two
states. It is *in step* from when it has told its serial number, for as long as every
request to it gets a sure reply. Otherwise it is *out of step*: its next reply may
answer an earlier request, and it must be asked who it is before anything else.

For example, a read of the voltage meets silence, and its reply turns up a second
later, just when the reply to a read of the power is due. Both are four bytes. But
SILENCE has put the address out of step, so function 17 was sent in between, and the
old reply was passed over while that one was waited for.

`Verdict` is the table of all that can happen, and `Session._apply` alone acts on it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto, unique
from itertools import pairwise
import math
from typing import NamedTuple

from .errors import GarbledAnswerError, SecondClientError
from .habits import Habits
from .listener import Listener, Strays
from .modbus import EXCEPTION_FLAG, READ_MODEL, Asked, Envelope, Function, Request
from .other_clients import Shape
from .wire.endpoint import Endpoint, SerialEndpoint
from .wire.errors import LinkError, NoAnswerError


@dataclass(frozen=True)
class _Effects:
    # With None, the address stays in the state that it is in.
    is_in_step: bool | None
    owes_reply: bool
    counter: str | None
    error: type[LinkError] | None


@unique
class Verdict(_Effects, Enum):
    """What has happened at an address, and all that follows from it."""

    # fmt: off
    #                 in step  owes    counter             error
    IDENTIFIED      = True,    False,  None,               None
    ANSWERED        = None,    False,  None,               None
    REFUSED         = None,    False,  "refusals",         None
    GATEWAY_SILENCE = False,   False,  "refusals",         None
    SILENCE         = False,   True,   "timeouts",         NoAnswerError
    GARBLED         = False,   True,   "bad_frames",       GarbledAnswerError
    MAYBE_A_COPY    = False,   True,   "possible_copies",  GarbledAnswerError
    MAYBE_ANOTHERS  = False,   True,   "doubtful_replies", SecondClientError
    NOT_BORNE_OUT   = False,   False,  "doubtful_replies", SecondClientError
    CUT_OFF         = False,   True,   None,               None
    IN_DOUBT        = False,   False,  None,               None
    # fmt: on


class Next(Enum):
    """What to do while a request has no verdict."""

    LISTEN = auto()
    SEND = auto()


class _Timing(NamedTuple):
    # How long a meter may think, beyond the time that the bytes take.
    patience: float
    # Gateways, converters and the meter itself can be deaf for a while after opening.
    # The first request is repeated at these seconds, and then has until the next.
    wake_up_calls: tuple[float, ...]
    last_call_ends: float
    # Until a connection is this old, its silence does not show that anything is wrong.
    waking_time: float


_LOCAL = _Timing(1.0, (0.55, 1.05), 1.2, 3.0)
_REMOTE = _Timing(1.5, (0.55, 1.1, 1.6), 1.95, 6.0)
# Whoever held the port before may have left a request, whose reply is still to come.
_OPENING_PAUSE = 0.1
_SHORTEST_SILENCE = 0.00175
_MOST_BYTES_KEPT = 1024
# A gateway's own line is out of sight: take it to be as slow as a Konect can be.
_SLOWEST_LINE = SerialEndpoint("", 9600, "8N2")
# Exception codes by which a gateway says that the meter kept silent.
_GATEWAY_SILENCE = (10, 11)
# A meter gives every client the same reply to these.
_SAME_FOR_ALL = (Function.READ_DIGITAL, Function.READ_STATUS, Function.READ_MODEL)
# A reply that may be another client's must come so many times again with no other
# like it in between, within so many repeats.
_CROSS_CHECKS, _MOST_CROSS_CHECKS = 2, 5
# A reply is late if it takes this many seconds longer than the one before.
_NOTABLE_DELAY = 0.05


@dataclass(slots=True)
class Exchange(Asked):
    """A request on the wire, with what the session knows of it."""

    # Whether it is logged and learned from. A knock, or an abandoned request, is not.
    teaches: bool = True
    # The seconds since the same meter's last reply, if nothing was sent in between.
    idle: float | None = None
    wake_up_calls: Sequence[float] = ()
    reply: bytes = b""
    # How many replies of that shape other clients had got, when ours came.
    likes_heard: int = 0

    @property
    def listen_until(self) -> float:
        """Return when the session must next be told, even if nothing has come."""
        return self.wake_up_calls[0] if self.wake_up_calls else self.deadline


class Session:
    """Judges one link, one request at a time. Times are seconds on any one clock."""

    def __init__(self, endpoint: Endpoint, envelope: Envelope, habits: Habits) -> None:
        """Start with every address out of step."""
        line = endpoint if isinstance(endpoint, SerialEndpoint) else _SLOWEST_LINE
        self.listener = Listener(envelope, habits, line.character_time)
        # The serial number at each address that is in step.
        self.in_step: dict[int, int] = {}
        # The seconds that the last answered exchange took.
        self.round_trip = 0.0
        self._envelope = envelope
        self._habits = habits
        self._timing = _LOCAL if line is endpoint and not line.scheme else _REMOTE
        self._character_time = line.character_time
        # The address that answered the last request, if that was answered.
        self._answered_by: int | None = None
        self._is_awake = False
        self._usual_delay = math.inf
        self._opened_at = self._sent_at = self._timed_out_at = -math.inf

    def note_opened(self, now: float) -> None:
        """Note a new connection."""
        self._opened_at, self._is_awake, self._answered_by = now, False, None
        self._sent_at = self._timed_out_at = -math.inf
        self._habits.counters["connections"] += 1

    def note_identity(self, unit_id: int, serial_number: int) -> None:
        """Note who has answered at an address."""
        self._apply(Verdict.IDENTIFIED, unit_id, serial_number=serial_number)

    def doubt(self, *unit_ids: int) -> None:
        """Note that another meter, or an old reply, may be at some addresses."""
        for unit_id in unit_ids:
            self._apply(Verdict.IN_DOUBT, unit_id)

    def is_waking(self, now: float) -> bool:
        """Return whether the connection is so new that it may still be deaf."""
        return not self._is_awake and now - self._opened_at < self._timing.waking_time

    def ready_at(self, since: float, received_at: float, is_write: bool) -> float:
        """Return when a request that waits since a time may go: inf if never."""
        pause = self._habits.pause.seconds(is_write=is_write)
        # Among other clients, the whole pause may never come.
        ready_at = min(received_at + pause, since + 2 * pause)
        if not self._envelope.is_rtu:
            return ready_at
        quiet_at = received_at + max(3.5 * self._character_time, _SHORTEST_SILENCE)
        if quiet_at > since + 2 * pause + _LOCAL.patience:
            self.doubt(*self.in_step)
            return math.inf
        return max(ready_at, quiet_at, self._opened_at + _OPENING_PAUSE)

    def overhear(self, data: bytes, received_at: float) -> None:
        """Take bytes that came while no request was waiting."""
        self._heed(self.listener.sort(data, received_at))

    def broadcast(self, body: bytes) -> bytes:
        """Return the frame for every address. None will answer it."""
        self._answered_by = None
        return self._envelope.wrap(0, body)

    def ask(
        self,
        unit_id: int,
        request: Request,
        now: float,
        received_at: float,
        is_write: bool = False,
    ) -> Exchange:
        """Return an exchange, whose frame is to be sent now."""
        frame = self._envelope.wrap(unit_id, request.body)
        size = len(frame) + len(request.reply_head) + (request.reply_size or 0) + 3
        deadline = now + size * self._character_time + self._timing.patience
        asked = Exchange(unit_id, request, frame, is_write, deadline)
        if self._answered_by == unit_id:
            asked.idle = now - received_at
        elif request is READ_MODEL and self._sent_at < self._opened_at:
            asked.wake_up_calls = self._wake_up_calls(after=now)
        self._note_sent(now)
        return asked

    def knock(self, unit_id: int, now: float, patience: float | None) -> Exchange:
        """Return an exchange with an address at which silence is no fault."""
        asked = self.ask(unit_id, READ_MODEL, now, now)
        asked.teaches, asked.wake_up_calls = False, ()
        if patience is not None:
            asked.deadline += patience - self._timing.patience
        return asked

    def hear(self, asked: Exchange, data: bytes, now: float) -> Verdict | Next:
        """Take the bytes that came for a request, or none once its time is up."""
        if data:
            asked.received = asked.received[-_MOST_BYTES_KEPT:] + data
            if reply := self.listener.find_reply(asked):
                return self._conclude(asked, reply, now)
            if now < asked.listen_until:
                return Next.LISTEN
        if not asked.wake_up_calls:
            return self._conclude(asked, None, now)
        if len(asked.received.replace(asked.frame, b"")) > 2:
            # A reply is under way.
            asked.wake_up_calls = ()
            return Next.LISTEN
        self._apply(Verdict.CUT_OFF, asked.unit_id, asked)
        asked.wake_up_calls = self._wake_up_calls(max(now, asked.listen_until))
        last_call_ends = self._opened_at + self._timing.last_call_ends
        asked.deadline = max(asked.deadline, last_call_ends)
        self._note_sent(now)
        return Next.SEND

    def cut_off(self, asked: Exchange, reason: str) -> None:
        """Note that a request's sender, or its connection, is gone."""
        self._apply(Verdict.CUT_OFF, asked.unit_id, asked)
        if asked.teaches:
            self._habits.log.note_failure(
                asked.unit_id, asked.request, reason, asked.received
            )
        asked.teaches, asked.wake_up_calls = False, ()

    def may_be_anothers(self, shape: Shape) -> bool:
        """Return whether a reply of this shape could be meant for another client."""
        return (
            self._envelope.is_rtu
            and shape in self._habits.others.shapes
            and shape.function not in _SAME_FOR_ALL
        )

    def cross_check(self, tries: Sequence[Exchange]) -> Verdict | Next:
        """Judge the replies to one read, which other clients' replies look like."""
        first, last = tries[0], tries[-1]
        if _steady_part(first) == _steady_part(last):
            undisturbed = (a.likes_heard == b.likes_heard for a, b in pairwise(tries))
            if sum(undisturbed) == _CROSS_CHECKS:
                return Verdict.ANSWERED
            if len(tries) <= _MOST_CROSS_CHECKS:
                return Next.SEND
        return self._apply(Verdict.NOT_BORNE_OUT, first.unit_id)

    def should_hang_up(
        self, asked: Exchange, error: BaseException, now: float, received_at: float
    ) -> bool:
        """Return whether a socket may be dead, or may hold an undelivered write."""
        if self._timing is _LOCAL:
            return False
        if not isinstance(error, NoAnswerError) or self.is_waking(now):
            return asked.is_write
        # One silent meter is no reason to cut off the others behind a gateway.
        previous, self._timed_out_at = self._timed_out_at, now
        return asked.is_write or previous > received_at

    def _apply(
        self,
        verdict: Verdict,
        unit_id: int,
        asked: Exchange | None = None,
        serial_number: int = 0,
    ) -> Verdict:
        if verdict.is_in_step:
            self.in_step[unit_id] = serial_number
        elif verdict.is_in_step is not None:
            self.in_step.pop(unit_id, None)
        if asked and verdict.owes_reply:
            self.listener.expect_late_reply(asked)
        if verdict.counter:
            self._habits.counters[verdict.counter] += 1
        return verdict

    def _heed(self, strays: Strays) -> None:
        # With a transaction id, no stray frame can pose as a later reply.
        if self._envelope.is_rtu:
            self.doubt(*strays.out_of_step)

    def _wake_up_calls(self, after: float) -> list[float]:
        calls = (self._opened_at + seconds for seconds in self._timing.wake_up_calls)
        return [call for call in calls if call > after]

    def _note_sent(self, now: float) -> None:
        self._habits.counters["requests"] += 1
        self._habits.others.note_own_request()
        self._sent_at, self._answered_by = now, None

    def _conclude(self, asked: Exchange, reply: bytes | None, now: float) -> Verdict:
        strays = self.listener.sort_rest(asked, reply, now)
        self._heed(strays)
        verdict = self._judge(asked, reply, strays, now)
        if asked.teaches:
            self._learn(asked, verdict, now)
        return self._apply(verdict, asked.unit_id, asked)

    def _judge(
        self, asked: Exchange, reply: bytes | None, strays: Strays, now: float
    ) -> Verdict:
        if not reply:
            is_garbled = strays.is_noisy or asked.unit_id in strays.senders
            return Verdict.GARBLED if is_garbled else Verdict.SILENCE
        asked.reply = reply
        if self._envelope.is_rtu:
            if self.listener.may_be_copy(asked, reply, now):
                return Verdict.MAYBE_A_COPY
            if self._may_stand_in(asked, strays, now):
                return Verdict.MAYBE_ANOTHERS
            if self.may_be_anothers(shape := Shape.of(asked.unit_id, reply)):
                asked.likes_heard = self._habits.others.shapes[shape]
        if not reply[0] & EXCEPTION_FLAG:
            return Verdict.ANSWERED
        is_silence = reply[1] in _GATEWAY_SILENCE
        return Verdict.GATEWAY_SILENCE if is_silence else Verdict.REFUSED

    def _may_stand_in(self, asked: Exchange, strays: Strays, now: float) -> bool:
        """Return whether our reply may be lost, and this one another client's.

        It would be the first of its shape to be heard, so nothing else gives it away.
        """
        if asked.is_write or not self._habits.others.shapes:
            return False
        characters = len(asked.frame) + len(asked.received)
        delay = now - self._sent_at - characters * self._character_time
        usual, self._usual_delay = self._usual_delay, delay
        is_late = delay > max(usual, 0) + _NOTABLE_DELAY
        is_odd = is_late or strays.noise >= len(asked.reply)
        return is_odd and asked.reply[0] not in _SAME_FOR_ALL

    def _learn(self, asked: Exchange, verdict: Verdict, now: float) -> None:
        habits, unit_id = self._habits, asked.unit_id
        if error := verdict.error:
            habits.log.note_failure(
                unit_id, asked.request, error.reason, asked.received
            )
            if asked.idle is not None and verdict is Verdict.SILENCE:
                habits.pause.note_loss(asked.idle)
            return
        habits.log.note_reply(unit_id, asked.request, asked.reply)
        if asked.idle is not None:
            habits.pause.note_answer(asked.idle)
        self._answered_by, self.round_trip = unit_id, now - self._sent_at
        age = self._sent_at - self._opened_at
        if not self._is_awake and age < _REMOTE.waking_time:
            age = round(age, 1) if age > 2 * _OPENING_PAUSE else 0.0
            known = habits.deaf_for
            habits.deaf_for = age if known is None else min(known, age)
        self._is_awake = True


def _steady_part(asked: Exchange) -> bytes:
    """Return a reply without the bytes that differ every time, as a clock's do."""
    head = len(asked.request.reply_head)
    return asked.reply[:head] + asked.reply[head + asked.request.ticking :]
