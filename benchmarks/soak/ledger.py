"""What a device has said of each field, and so what may be published."""

from collections import defaultdict, deque
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

from power_lab.simulators.device import Reply

# A number, or an entity's state as text.
type Value = float | str
type Values = Mapping[str, Value]

_REPLIES_KEPT = 32


class Verdict(Enum):
    """Where a published value came from."""

    RIGHT = auto()
    FLIPPED_BIT = auto()
    WRONG = auto()


@dataclass(slots=True)
class _Said:
    # None if it may be another client's, whose reply does not outdate the one to us.
    request: bytes | None
    reply: Reply
    values: Values
    flipped: Values
    # The client had asked again before it came, so it answers nothing.
    is_overtaken: bool = False


class Ledger:
    """A value is right only if it is the device's last word on that very field.

    An earlier word counts only while each later one was spoiled on its way, or
    answered another request: a wide read also covers fields that it is not for.
    """

    def __init__(self) -> None:
        """Start empty."""
        self._under_way: list[_Said] = []
        self._said: dict[str, deque[_Said]] = defaultdict(
            lambda: deque(maxlen=_REPLIES_KEPT)
        )

    def note_request(self, now: float) -> None:
        """Note that the client no longer waits for any earlier reply."""
        for said in self._under_way:
            said.is_overtaken = said.reply.arrives_at > now
        self._under_way.clear()

    def note_reply(
        self, request: bytes | None, reply: Reply, values: Values, flipped: Values
    ) -> None:
        """Note what a reply holds, and what a flipped bit makes it seem to hold."""
        said = _Said(request, reply, values, flipped)
        self._under_way.append(said)
        for key in values:
            self._said[key].append(said)

    def judge(self, key: str, value: Value, since: float, now: float) -> Verdict:
        """Look for a value in the replies that came between two loop times."""
        answered = set()
        for said in reversed(self._said[key]):
            if said.is_overtaken or not since <= said.reply.arrives_at <= now + 1e-6:
                continue
            if said.request in answered:
                continue
            if said.values[key] == value:
                return Verdict.RIGHT
            if said.flipped.get(key) == value:
                return Verdict.FLIPPED_BIT
            if said.request is not None and said.reply.fault is None:
                answered.add(said.request)
        return Verdict.WRONG

    def describe(self, key: str, now: float) -> str:
        """Return a field's last replies, to explain a wrong value."""
        return ", ".join(
            f"{said.values[key]} {now - said.reply.arrives_at:.2f} s ago"
            + (f" ({said.reply.fault.kind})" if said.reply.fault else "")
            + (" (overtaken)" if said.is_overtaken else "")
            for said in list(self._said[key])[-4:]
        )
