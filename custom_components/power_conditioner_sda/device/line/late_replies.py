# Copy of originals/conditioner_device/line/late_replies.py, by scripts/sync-shared.
"""Which of a conditioner's frames are replies that it owes (`wire/_owed.py`).

The line's order settles every doubt but one, as a status cannot be told from an
earlier status. There, only silence tells.
"""

from ..dialect import Request
from ..wire._owed import OwedReplies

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
        # Each request since the last reply, once.
        self._owed = OwedReplies[Request]()
        self._sent_at = self._status_at = self._flush_began = _NEVER
        self._may_get_older_status = False
        # Until when each status may come that was asked for, and not heard since.
        self._statuses = OwedReplies[float]()
        self._may_repeat = b""

    def __bool__(self) -> bool:
        """Return whether any request may still be answered."""
        return bool(self._owed)

    def could_answer(self, request: Request) -> bool:
        """Return whether a late reply could be taken for the request's reply."""
        return any(map(self._is_owed, request.reply_prefixes))

    def account_for(self, frame: bytes) -> bool:
        """Note a frame that was heard, and return whether we may have asked for it."""
        if frame == self._may_repeat:
            self._may_repeat = b""
            return True
        if frame.startswith(self._status.reply_prefixes):
            is_ours = bool(self._statuses.claim(lambda until: self._sent_at <= until))
        else:
            is_ours = self._is_owed(frame)
        if is_ours:
            self._may_repeat = frame
        return is_ours

    def expect(self, request: Request) -> None:
        """Note that a reply to the request may still come."""
        if request not in self._owed:
            self._owed.append(request)

    def note_sent(self, request: Request, now: float) -> None:
        """Note a request on its way."""
        self._may_get_older_status = (
            request is self._status
            and self.could_answer(request)
            and now - self._sent_at < _LATEST_REPLY
        )
        self._sent_at = now
        if request is self._status:
            self._statuses.append(now + _LONGEST_FLUSH)
        self.expect(request)

    def note_answered(self, request: Request, now: float) -> None:
        """Note that the last request got a reply that fits it."""
        self._owed.clear()
        if request.has_lookalike:
            self.expect(request)
        self._flush_began = now if self._may_get_older_status else _NEVER
        if request is self._status:
            self._status_at = now

    def passed_at(self, last_heard: float) -> float:
        """Return when a status can be trusted again, given when bytes last came."""
        flushed = min(last_heard + _LATEST_REPLY, self._flush_began + _LONGEST_FLUSH)
        return max(flushed, self._status_at + _DUPLICATE_TIME)

    def _is_owed(self, frame: bytes) -> bool:
        return any(frame.startswith(owed.reply_prefixes) for owed in self._owed)
