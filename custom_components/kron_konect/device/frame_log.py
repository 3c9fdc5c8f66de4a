"""The last exchanges of a link, for diagnostics. It never holds a secret."""

import asyncio
from collections import deque
import logging

from .modbus import EXCEPTION_FLAG, READ_MODEL, Function, Request
from .quantities import MAC_ADDRESSES

_LOGGER = logging.getLogger(__name__)
_EXCHANGES_KEPT = 24
_MOST_BYTES = 80
# From this holding register on lie passwords, keys and network addresses.
_FIRST_PRIVATE_HOLDING = 3000
_PRIVATE_INPUTS = frozenset(quantity.address for quantity in MAC_ADDRESSES)
_FUNCTION_AND_ADDRESS = 3


class FrameLog:
    """Keeps requests and replies, without the data of those that are private."""

    def __init__(self) -> None:
        """Start empty."""
        self._loop = asyncio.get_running_loop()
        self._exchanges: deque[tuple[float, int, bytes, str, bytes]] = deque(
            maxlen=_EXCHANGES_KEPT
        )
        # Once private bytes have crossed the line, any noise may be a piece of them.
        self.may_show_noise = True

    def note_reply(self, unit_id: int, request: Request, reply: bytes) -> None:
        """Note a request, and the body of its reply."""
        if reply[0] & EXCEPTION_FLAG:
            self._note(unit_id, request, "refused", reply)
        else:
            self._note(unit_id, request, "answered", reply)

    def note_failure(
        self, unit_id: int, request: Request, reason: str, noise: bytes
    ) -> None:
        """Note a request, why it failed, and the bytes that came instead of a reply."""
        self._note(unit_id, request, reason, noise if self.may_show_noise else b"")
        if noise and self.may_show_noise and request is READ_MODEL:
            _LOGGER.debug("No valid reply from %s: %s", unit_id, noise.hex(" "))

    def describe(self) -> list[dict[str, object]]:
        """Return the exchanges, the oldest first."""
        return [
            {
                "seconds_ago": round(self._loop.time() - time, 3),
                "unit_id": unit_id,
                "sent": sent.hex(" "),
                "outcome": outcome,
                "received": received.hex(" "),
            }
            for time, unit_id, sent, outcome, received in self._exchanges
        ]

    def _note(
        self, unit_id: int, request: Request, outcome: str, received: bytes
    ) -> None:
        sent = request.body
        if _is_private(request):
            self.may_show_noise = False
            sent = sent[:_FUNCTION_AND_ADDRESS]
            received = received if outcome == "refused" else b""
        self._exchanges.append(
            (self._loop.time(), unit_id, sent, outcome, received[:_MOST_BYTES])
        )


def _is_private(request: Request) -> bool:
    match request.function:
        case Function.READ_INPUTS:
            return request.span[0] in _PRIVATE_INPUTS
        case Function.READ_HOLDING | Function.WRITE_REGISTER | Function.WRITE_REGISTERS:
            return request.span[0] >= _FIRST_PRIVATE_HOLDING
    return False
