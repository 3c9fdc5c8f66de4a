"""Other programs on the same link, known by the frames that we did not ask for."""

import asyncio
from collections import Counter
import math
import random
from typing import NamedTuple, Self

from .modbus import Request
from .wire._habits import SecondClient

# An idle link shows nothing, so to forget them also takes so many requests in peace.
_PEACEFUL_REQUESTS = 200
# The share of the line's time that they take is an average over this many seconds.
_LOAD_PERIOD = 20.0
_HEAVY_LOAD = 0.5


class Shape(NamedTuple):
    """All that tells one RTU reply from another."""

    unit_id: int
    function: int
    size: int

    @classmethod
    def of(cls, unit_id: int, body: bytes) -> Self:
        """Return the shape of a reply."""
        return cls(unit_id, body[0], len(body))

    @classmethod
    def expected(cls, unit_id: int, request: Request) -> Self:
        """Return the shape that a request's reply will have."""
        size = len(request.reply_head) + (request.reply_size or 0)
        return cls(unit_id, request.function, size)


class OtherClients:
    """Which replies they get, and how much of the line they take."""

    def __init__(self) -> None:
        """Start having heard none."""
        # How often a frame of each shape has been heard.
        self.shapes: Counter[Shape] = Counter()
        # Rises with each new shape, one of which may have been taken for ours before.
        self.discoveries = 0
        # Sets our way round them apart from that of another copy of this program.
        self.seed = random.random()
        self._loop = asyncio.get_running_loop()
        self._served_at: dict[int, float] = {}
        # A frame has a checksum or a transaction id, so one is enough.
        self._heard = SecondClient(signs=1)
        self._requests_since = 0
        self._load = 0.0

    def note_shape(self, shape: Shape) -> bool:
        """Note a frame that is not ours, and return whether its shape is new."""
        self._load, self._requests_since = self._load_now(), 0
        self._heard.note_sign(self._loop.time())
        self.shapes[shape] += 1
        self.discoveries += self.shapes[shape] == 1
        return self.shapes[shape] == 1

    def note_exchange(self, unit_id: int, seconds: float) -> None:
        """Note that a meter has surely answered one of them, and how long that took."""
        self._served_at[unit_id] = self._loop.time()
        self._load += seconds / _LOAD_PERIOD

    def note_own_request(self) -> None:
        """Forget them, if they have been gone for long."""
        self._requests_since += 1
        is_peaceful = self._requests_since > _PEACEFUL_REQUESTS
        if self.shapes and is_peaceful and not self._heard.is_shown(self._loop.time()):
            self.shapes.clear()

    def explain_silence(self, unit_id: int, since: float) -> bool:
        """Return whether they explain why a meter has not answered us since a time."""
        is_alive = self._served_at.get(unit_id, -math.inf) > since
        return is_alive or self.are_heavy

    @property
    def are_heavy(self) -> bool:
        """Return whether they take most of the line's time."""
        return self._load_now() > _HEAVY_LOAD

    def describe(self) -> list[dict[str, int]]:
        """Return each shape, and how often it was heard."""
        return [
            {**shape._asdict(), "frames": count}
            for shape, count in self.shapes.most_common(32)
        ]

    def _load_now(self) -> float:
        age = self._loop.time() - self._heard.seen_at[-1]
        return self._load * math.exp(-age / _LOAD_PERIOD)
