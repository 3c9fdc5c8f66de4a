"""How an adapter or a gateway misbehaves, whatever device is behind it."""

from dataclasses import dataclass


@dataclass(slots=True)
class Quirks:
    """The habits of one server. All are off at first, and may be changed later."""

    echo: bool = False
    """Each request comes back to its sender, before any reply."""
    deaf_for: float = 0.0
    """The seconds after each connection, or opening of the port, that are lost."""
    pause_after_reply: float = 0.0
    """A request is lost if it comes within so many seconds of the last reply."""
    replies_to_all: bool = False
    """Over TCP: every socket gets every reply."""
    one_client: bool = False
    """Over TCP: a second socket is reset, even if the first one has gone dead."""
    dropped: int = 0
    """How many requests were lost to `deaf_for` and `pause_after_reply`."""
