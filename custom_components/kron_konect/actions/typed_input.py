"""Reads dates and times as people type them."""

from contextlib import suppress
from datetime import date, datetime
import re

from homeassistant.util import dt as dt_util

from ..device.errors import InvalidInputError
from ..history.span import Span

_MOMENT = re.compile(
    r"(\d{4}-\d\d-\d\d)"
    r"(?:(?:T| +)(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)"
    r" *(Z|[+-]\d\d(?::?\d\d)?)?)?",
    re.ASCII,
)


def parse_span(start: object, end: object) -> Span:
    """Understand the ends of a range as people type them. Either may be None."""
    span = Span(
        Span.start if start is None else _parse_moment(start),
        Span.end if end is None else _parse_moment(end),
    )
    if span.end < span.start:
        raise InvalidInputError("end_before_start")
    return span


def _parse_moment(value: object) -> float:
    text = value.isoformat() if isinstance(value, date) else str(value).strip().upper()
    if match := _MOMENT.fullmatch(text):
        day, time, offset = match.groups(default="")
        hour, _, rest = (time or "0:00").partition(":")
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(f"{day}T{hour:0>2}:{rest}{offset}")
            return dt_util.as_utc(moment).timestamp()
    raise InvalidInputError("invalid_time", value=str(value))
