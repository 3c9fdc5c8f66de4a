"""A stand-in for the checksum that the frames lack."""

from collections.abc import Awaitable, Callable

from .wire.errors import NoAnswerError

_MOST_READS = 4


async def read_until_agreed[T](read: Callable[[], Awaitable[T]], known: T | None) -> T:
    """Return a value once it equals the known one, or has been read twice."""
    seen = [known]
    for _ in range(_MOST_READS):
        if (value := await read()) in seen:
            return value
        seen.append(value)
    raise NoAnswerError
