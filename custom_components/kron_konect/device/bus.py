"""One serial line or socket, shared by the meters on it. `_session.py` judges it."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
import math
import random

from ._session import Exchange, Next, Session, Verdict
from .errors import BusyError, GarbledAnswerError, RefusedError, UnsupportedError
from .habits import Habits
from .modbus import Envelope, Request
from .other_clients import Shape
from .wire.connection import Connection
from .wire.endpoint import Endpoint
from .wire.errors import LinkError, NoAnswerError
from .wire.turns import Turns

# If all took turns, each poll would last a whole round, and its first values be stale.
# With two, one is always waiting, so that bulk reads do not get in between.
_POLLS_AT_ONCE = 2
_BROADCAST_TURNAROUND = 0.2
_MOST_STRAY_BYTES = 8192
_REFUSALS: dict[int, type[LinkError]] = {
    1: UnsupportedError,
    2: UnsupportedError,
    3: UnsupportedError,
    6: BusyError,
}
# At random between these seconds, so as not to keep in time with another client.
_CROSS_CHECK_PAUSE = (0.08, 0.16)


class Bus:
    """Exchanges one request for its reply. Callers hold a turn while they do."""

    def __init__(
        self, endpoint: Endpoint, framing: Envelope, habits: Habits | None = None
    ) -> None:
        """Prepare the bus, without opening it. `framing` is the protocol's envelope."""
        self.endpoint = endpoint
        self.envelope = self.framing = framing
        self.habits = habits or Habits()
        self.counters = self.habits.counters
        self.turns = Turns()
        self.scan_lock = asyncio.Lock()
        self._session = Session(endpoint, framing, self.habits)
        self.in_step, self.listener = self._session.in_step, self._session.listener
        self._polls = asyncio.Semaphore(_POLLS_AT_ONCE)
        self._connection = Connection(endpoint)
        self._now = asyncio.get_running_loop().time
        self._abandoned: Exchange | None = None

    @property
    def round_trip(self) -> float:
        """Return the seconds that the last answered exchange took."""
        return self._session.round_trip

    @property
    def is_waking(self) -> bool:
        """Return whether the connection is so new that it may still be deaf."""
        return self._session.is_waking(self._now())

    async def connect(self) -> None:
        """Open the port or socket, unless it is open."""
        if not self._connection.is_open:
            self._abandoned = None
            self._session.doubt(*self.in_step)
            await self._connection.open()
            self._session.note_opened(self._now())

    async def close(self) -> None:
        """Release the port or socket for good, failing whoever waits."""
        self.turns.close()
        await self._connection.close()

    @asynccontextmanager
    async def polling(self) -> AsyncIterator[None]:
        """Wait for a place among the polls that share the line, and hold it."""
        async with self._polls:
            if not self.scan_lock.locked():
                yield
                return
        # A scan takes long turns. Only all polls together get their share.
        yield

    async def settle(self, *, is_write: bool = False) -> None:
        """Sort any stray bytes, and wait until the link is ready for a request."""
        abandoned, self._abandoned = self._abandoned, None
        if abandoned and self._now() < abandoned.deadline:
            # Its sender was cancelled, and a request now would run into its reply.
            await self._carry(abandoned, Next.LISTEN)
        connection, since = self._connection, self._now()
        data = connection.take()
        while True:
            ready_at = self._session.ready_at(since, connection.received_at, is_write)
            if not self._now() < ready_at < math.inf:
                break
            data = data[-_MOST_STRAY_BYTES:] + await connection.receive(ready_at)
        if data:
            self._session.overhear(data, connection.received_at)
        if ready_at == math.inf:
            raise GarbledAnswerError(str(self.endpoint))

    async def exchange(
        self, unit_id: int, request: Request, *, is_write: bool = False
    ) -> bytes:
        """Send a request on a settled line, and return its reply's data.

        A write goes out exactly once.
        """
        asked, verdict = await self._ask(unit_id, request, is_write)
        if asked.likes_heard and not is_write:
            asked = await self._cross_check(asked)
        if verdict is Verdict.ANSWERED:
            return asked.reply[len(request.reply_head) :]
        if verdict is Verdict.GATEWAY_SILENCE:
            raise NoAnswerError(str(self.endpoint))
        code = asked.reply[1]
        raise _REFUSALS.get(code, RefusedError)(f"Modbus exception {code}")

    async def knock(self, unit_id: int, patience: float | None = None) -> bool | None:
        """Ask an address for its model, where silence is no fault.

        Return True if something answers there, False if a gateway says that nothing
        does, and None after silence.
        """
        verdict = await self._carry(self._session.knock(unit_id, self._now(), patience))
        if verdict in (Verdict.SILENCE, Verdict.MAYBE_ANOTHERS):
            return None
        return verdict is not Verdict.GATEWAY_SILENCE

    async def broadcast(self, body: bytes) -> None:
        """Send to every unit, and give them time to act."""
        self._connection.write(frame := self._session.broadcast(body))
        await asyncio.sleep(_BROADCAST_TURNAROUND)
        data = self._connection.take().replace(frame, b"")
        self._session.overhear(data, self._connection.received_at)

    def may_be_anothers(self, shape: Shape) -> bool:
        """Return whether a reply of this shape could be meant for another client."""
        return self._session.may_be_anothers(shape)

    def forget_replies(self, unit_id: int) -> None:
        """Stop watching for copies of a unit's replies, once none can still come."""
        self.listener.forget(unit_id)

    async def _cross_check(self, asked: Exchange) -> Exchange:
        """Repeat a read until its reply is borne out, and return the last exchange."""
        tries = [asked]
        while isinstance(verdict := self._session.cross_check(tries), Next):
            await asyncio.sleep(random.uniform(*_CROSS_CHECK_PAUSE))
            await self.settle()
            tries.append((await self._ask(asked.unit_id, asked.request, False))[0])
        if verdict.error:
            raise verdict.error(str(self.endpoint))
        return tries[-1]

    async def _ask(
        self, unit_id: int, request: Request, is_write: bool
    ) -> tuple[Exchange, Verdict]:
        """Get a reply or a refusal, or else hang up if the session says so."""
        session, line = self._session, self._connection
        asked = session.ask(unit_id, request, self._now(), line.received_at, is_write)
        try:
            verdict = await self._carry(asked)
            if verdict.error:
                raise verdict.error(str(self.endpoint))
        except BaseException as err:
            if session.should_hang_up(asked, err, self._now(), line.received_at):
                await line.drop()
            raise
        return asked, verdict

    async def _carry(
        self, asked: Exchange, step: Verdict | Next = Next.SEND
    ) -> Verdict:
        """Send and listen as the session says, until it has a verdict."""
        try:
            while isinstance(step, Next):
                if step is Next.SEND:
                    self._connection.write(asked.frame)
                data = await self._connection.receive(asked.listen_until)
                step = self._session.hear(asked, data, self._now())
        except LinkError as err:
            self._session.cut_off(asked, err.reason)
            raise
        except asyncio.CancelledError:
            self._session.cut_off(asked, "cancelled")
            self._abandoned = asked
            raise
        return step
