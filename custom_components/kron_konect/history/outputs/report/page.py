"""Fills the report's template. This blocks."""

from datetime import time
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from ...analysis.summary import Summary
from ...analysis.tariffs import DatedTariff, Period
from ...analysis.voltage import Verdict
from ...span import DAY, HOUR, MINUTE, Span
from ..wording import Wording
from . import charts


class Heading(NamedTuple):
    """Whose report it is, and when it was made. The names are the owner's text."""

    meter: str
    place: str
    serial_number: int
    made_at: float


def render(summary: Summary, heading: Heading, wording: Wording) -> str:
    """Return the page."""
    question, voltage = summary.question, summary.voltage
    tariffs = _tariffs_in_force(summary)
    has_periods = any(dated.tariff.has_periods for dated in tariffs)
    return _template().render(
        say=wording,
        heading=heading,
        summary=summary,
        range=_range_text(question.span, wording),
        tariffs=tariffs,
        periods=list(Period)[::-1] if has_periods else [],
        verdict=voltage if isinstance(voltage, Verdict) else None,
        duration=lambda seconds: _duration(seconds, wording),
        charts=charts,
    )


@cache
def _template() -> Template:
    return Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template("page.html.jinja")


def _tariffs_in_force(summary: Summary) -> list[DatedTariff]:
    span, tariffs = summary.question.span, summary.question.tariffs
    return [
        dated
        for dated, following in pairwise([*tariffs, None])
        if dated
        and (dated is tariffs[0] or dated.since < span.end)
        and (following is None or following.since > span.start)
    ]


def _range_text(span: Span, wording: Wording) -> str:
    """Name whole days as a person would: by the first and the last."""
    start, end = wording.local(span.start), wording.local(span.end)
    if start.time() == end.time() == time():
        first, last = wording.day(start), wording.day(wording.local(span.end - 1))
    else:
        first, last = wording.moment(span.start), wording.moment(span.end)
    return first if first == last else wording("range", start=first, end=last)


def _duration(seconds: float, wording: Wording) -> str:
    for unit, name in ((DAY, "d"), (HOUR, "h")):
        if seconds >= 2 * unit:
            return f"{wording.number(round(seconds / unit, 1))} {name}"
    return f"{seconds / MINUTE:.0f} min"
