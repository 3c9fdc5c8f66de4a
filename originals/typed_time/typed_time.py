"""Reads a time of day as people type it."""

from datetime import timedelta
import re

from .typed_input import HOURS

_TIME = re.compile(
    rf"(?:as ?|at ?)?(?P<hour>\d\d?)(?:(?:[:.]| ?(?:{HOURS}) ?)(?P<minute>\d\d)"
    r"(?:(?:[:.]| ?(?:min|m) ?)(?P<second>\d\d(?:[.,]\d+)?)s?| ?(?:min|m))?)?"
    rf"(?: ?(?:{HOURS})| ?(?P<half>[ap])\.?m\.?)?",
    re.ASCII,
)


def since_midnight(text: str) -> timedelta:
    """Read a plain time such as 18:00, 17h30 or 6 pm. Raise ValueError for another."""
    if not (typed := _TIME.fullmatch(text)):
        raise ValueError
    hour, minute = int(typed["hour"]), int(typed["minute"] or 0)
    second = float((typed["second"] or "0").replace(",", "."))
    if typed["half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + (12 if typed["half"] == "p" else 0)
    since = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute >= 60 or second >= 60 or since > timedelta(days=1):
        raise ValueError
    return since


def respell_time(value: object) -> object:
    """Undo what YAML makes of a time without quotes: 18:00 is 1080, 18:00:00 64800."""
    if isinstance(value, int) and 3600 <= value < 24 * 3600 and not value % 60:
        value //= 60
    if isinstance(value, int) and 60 <= value < 24 * 60:
        return "{}:{:02}".format(*divmod(value, 60))
    return value
