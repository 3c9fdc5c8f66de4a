"""Dates, times of day, moments and ranges of time."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone, tzinfo
import re

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..common.typed_input import plain
from ..common.typed_time import since_midnight
from ..device.errors import InvalidInputError
from ..timeline.span import DAWN, DAY, DUSK, Span
from .conventions import is_day_first
from .text import is_blank, quoted

_MONTHS = (
    *("janeiro january", "fevereiro february", "marco march", "abril april"),
    *("maio may", "junho june", "julho july", "agosto august"),
    *("setembro september", "outubro october", "novembro november"),
    "dezembro december",
)
_BETWEEN = r"(?: de |[.,]? | ?[/.-] ?|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_MOMENT = re.compile(
    rf"(?P<first>\d{{1,4}}|[a-z]{{3,9}})(?:[º°o]|st|nd|rd|th)?{_BETWEEN}"
    rf"(?P<second>\d\d?|[a-z]{{3,9}})(?:st|nd|rd|th)?{_BETWEEN}"
    r"(?P<third>\d{4}|\d\d?)"
    r"(?:(?:t|,? (?:(?:as|at|-) )?)(?P<time>\d.*?)"
    r"(?: ?(?P<zone>z|utc|gmt|brt|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?))?)?",
    re.ASCII,
)
_WEEKDAY = re.compile(
    r"^(?:(?:seg|ter|qua|qui|sex|sab|dom|mon|tue|wed|thu|fri|sat|sun)[a-z]*)"
    r"(?:[ -]feira)?\.?,? "
)
_TIME_FIRST = re.compile(r"^(\d\d?[:h][\d:]*(?: ?[ap]m)?),? (?:de |do dia |on )?(.+)")
_OFFSET = re.compile(r"([+-])(\d\d?):?(\d\d)?$")
_DAY = timedelta(days=1)


def parse_time_of_day(name: str, value: object) -> time:
    """Read a time such as 18:00, 18h, 17h30 or 6 pm."""
    with suppress(ValueError):
        return (datetime.min + since_midnight(plain(value)) % _DAY).time()  # noqa: DTZ901
    raise InvalidInputError("invalid_time_of_day", name=name, value=quoted(value))


def parse_date(hass: HomeAssistant, name: str, value: object) -> date:
    """Read a date such as 2025-12-15, 15/12/2025 or 15 de dezembro de 2025."""
    return parse_datetime(hass, name, value).date()


def parse_datetime(hass: HomeAssistant, name: str, value: object) -> datetime:
    """Read a date with its time, or midnight. It has a zone only if one was typed."""
    if isinstance(value, datetime):
        return value
    if typed := _match_moment(value):
        dates = _dates(typed, is_day_first(hass))
        if len(dates) > 1:
            first, second, *_ = map(str, dates)
            raise InvalidInputError(
                "ambiguous_date",
                name=name,
                value=quoted(value),
                first=first,
                second=second,
            )
        with suppress(IndexError, ValueError, OverflowError):
            midnight = datetime.combine(dates[0], time(), _zone(typed["zone"]))
            return midnight + since_midnight(typed["time"] or "0")
    raise InvalidInputError("invalid_time", name=name, value=quoted(value))


def has_time_of_day(value: object) -> bool:
    """Return whether a value is written as a date with a time."""
    typed = _match_moment(value)
    return bool(typed and typed["time"])


def parse_moment(hass: HomeAssistant, name: str, value: object) -> float:
    """Read a moment, in epoch seconds. With no zone it is in Home Assistant's."""
    with suppress(OverflowError):
        return dt_util.as_utc(parse_datetime(hass, name, value)).timestamp()
    raise InvalidInputError("invalid_time", name=name, value=quoted(value))


def parse_record_time(hass: HomeAssistant, name: str, value: object) -> float:
    """Read a moment in a year that a record can have."""
    if is_blank(value):
        raise InvalidInputError("missing_field", name=name)
    if (moment := parse_moment(hass, name, value)) not in Span(DAWN - DAY, DUSK):
        raise InvalidInputError("impossible_year", name=name, value=quoted(value))
    return moment


def parse_since(hass: HomeAssistant, typed: Mapping[str, object]) -> int | None:
    """Read the field since, from which prices apply, if it is given."""
    if is_blank(typed.get("since")):
        return None
    return max(DAWN, int(parse_record_time(hass, "since", typed["since"])))


def parse_span(hass: HomeAssistant, start: object, end: object) -> Span:
    """Read the fields start and end. One that is blank leaves that side open."""
    span = Span(
        Span.start if is_blank(start) else parse_moment(hass, "start", start),
        Span.end if is_blank(end) else parse_moment(hass, "end", end),
    )
    if span.end < span.start:
        raise InvalidInputError("end_before_start")
    return span


def _match_moment(value: object) -> re.Match[str] | None:
    """Split a value into the parts of its date, its time and its zone."""
    text = _TIME_FIRST.sub(r"\2 \1", _WEEKDAY.sub("", plain(value)))
    return _MOMENT.fullmatch(text)


def _dates(typed: re.Match[str], day_first: bool) -> list[date]:
    """Return each date that the three parts can mean."""
    parts = typed["first"], typed["second"], typed["third"]
    if parts[0].isalpha():
        orders = ["mdy"]
    elif len(parts[0]) == 4:
        orders = ["ymd"]
    elif parts[1].isalpha():
        orders = ["dmy"]
    else:
        orders = ["dmy"] if day_first else ["dmy", "mdy"]
        # With a short year, 25-12-15 can be 2025-12-15 in any country.
        if not day_first or typed.string[typed.end("first")] == "-":
            orders.append("ymd")
    dates = []
    for order in orders:
        with suppress(ValueError):
            year, month, day = (parts[order.index(letter)] for letter in "ymd")
            dates.append(date(_year(year), _month(month), int(day)))
    return list(dict.fromkeys(dates))


def _year(text: str) -> int:
    if len(text) not in (2, 4):
        raise ValueError
    return int(text) + (2000 if len(text) == 2 else 0)


def _month(text: str) -> int:
    for number, names in enumerate(_MONTHS, 1):
        if any(name.startswith(text) for name in names.split()):
            return number
    return int(text)


def _zone(text: str | None) -> tzinfo | None:
    if text is None:
        return None
    if not (offset := _OFFSET.search(text.replace("brt", "-3"))):
        return dt_util.UTC
    sign, hours, minutes = offset.groups("0")
    if int(minutes) >= 60:
        raise ValueError
    return timezone(timedelta(hours=int(sign + hours), minutes=int(sign + minutes)))
