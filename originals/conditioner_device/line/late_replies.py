"""Which replies to earlier requests may still come.

Frames carry no request number, but a line keeps its order: once a reply has come,
those to all earlier requests have passed. That settles every doubt but one, as a
status cannot be told from an earlier status. There, only silence tells.
"""

from collections import deque

from ..dialect import Request

_NEVER = float("-inf")
# Seconds within which a duplicate follows its original.
_DUPLICATE_TIME = 0.6
# Seconds of silence after which a late reply is no longer expected.
_LATEST_REPLY = 5.0
# A line that is never silent must not hold the polls up for ever.
_LONGEST_FLUSH = 3 * _LATEST_REPLY


class LateReplies:
    """Follows the requests and replies on one line, in the event loop's time."""

    def __init__(self, status: Request) -> None:
        """Start with none expected."""
        self._status = status
        self._prefixes: set[bytes] = set()
        self._sent_at = self._status_at = self._flush_began = _NEVER
        self._may_get_older_status = False
        # When each status was asked for that has not been heard since.
        self._unheard: deque[float] = deque()
        self._may_repeat = b""

    def __bool__(self) -> bool:
        """Return whether any request may still be answered."""
        return bool(self._prefixes)

    def could_answer(self, request: Request) -> bool:
        """Return whether a late reply could be taken for the request's reply."""
        return not self._prefixes.isdisjoint(request.reply_prefixes)

    def account_for(self, frame: bytes) -> bool:
        """Note a frame that was heard, and return whether we may have asked for it."""
        if frame == self._may_repeat:
            self._may_repeat = b""
            return True
        if not frame.startswith(self._status.reply_prefixes):
            is_ours = frame.startswith(tuple(self._prefixes))
        elif is_ours := bool(self._unheard):
            self._unheard.popleft()
        if is_ours:
            self._may_repeat = frame
        return is_ours

    def expect(self, request: Request) -> None:
        """Note that a reply to the request may still come."""
        self._prefixes.update(request.reply_prefixes)

    def note_sent(self, request: Request, now: float) -> None:
        """Note a request on its way."""
        self._may_get_older_status = (
            request is self._status
            and self.could_answer(request)
            and now - self._sent_at < _LATEST_REPLY
        )
        self._sent_at = now
        while self._unheard and now - self._unheard[0] > _LONGEST_FLUSH:
            self._unheard.popleft()
        if request is self._status:
            self._unheard.append(now)
        self.expect(request)

    def note_answered(self, request: Request, now: float) -> None:
        """Note that the last request got a reply that fits it."""
        self._prefixes = set(request.reply_prefixes if request.has_lookalike else ())
        self._flush_began = now if self._may_get_older_status else _NEVER
        if request is self._status:
            self._status_at = now

    def passed_at(self, last_heard: float) -> float:
        """Return when a status can be trusted again, given when bytes last came."""
        flushed = min(last_heard + _LATEST_REPLY, self._flush_began + _LONGEST_FLUSH)
        return max(flushed, self._status_at + _DUPLICATE_TIME)
