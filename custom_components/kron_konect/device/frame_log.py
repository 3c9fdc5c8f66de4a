"""The last exchanges of a link, for diagnostics. It never holds a secret."""

from .modbus import EXCEPTION_FLAG, Function, Request
from .quantities import MAC_ADDRESSES
from .wire._habits import Frames

_MOST_BYTES = 80
# From this holding register on lie passwords, keys and network addresses.
_FIRST_PRIVATE_HOLDING = 3000
_PRIVATE_INPUTS = frozenset(quantity.address for quantity in MAC_ADDRESSES)
_FUNCTION_AND_ADDRESS = 3


class FrameLog(Frames):
    """Keeps requests and replies, without the data of those that are private."""

    # Once private bytes have crossed the line, any noise may be a piece of them.
    may_show_noise = True

    def note_reply(self, unit_id: int, request: Request, reply: bytes) -> None:
        """Note a request, and the body of its reply."""
        outcome = "refused" if reply[0] & EXCEPTION_FLAG else "answered"
        self._keep(self._entry(unit_id, request, outcome, reply))

    def note_failure(
        self, unit_id: int, request: Request, reason: str, noise: bytes
    ) -> None:
        """Note a request, why it failed, and the bytes that came instead of a reply."""
        noise = noise if self.may_show_noise else b""
        self._keep(self._entry(unit_id, request, reason, noise), is_failure=True)

    def _entry(
        self, unit_id: int, request: Request, outcome: str, received: bytes
    ) -> dict[str, object]:
        sent = request.body
        if _is_private(request):
            self.may_show_noise = False
            sent = sent[:_FUNCTION_AND_ADDRESS]
            received = received if outcome == "refused" else b""
        return {
            "unit_id": unit_id,
            "sent": sent.hex(" "),
            "outcome": outcome,
            "received": received[:_MOST_BYTES].hex(" "),
        }


def _is_private(request: Request) -> bool:
    match request.function:
        case Function.READ_INPUTS:
            return request.span[0] in _PRIVATE_INPUTS
        case Function.READ_HOLDING | Function.WRITE_REGISTER | Function.WRITE_REGISTERS:
            return request.span[0] >= _FIRST_PRIVATE_HOLDING
    return False
