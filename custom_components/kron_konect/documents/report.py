"""The report, the complaint and the bill: each one page to print, and its link."""

from collections.abc import Callable, Mapping
from datetime import time
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..billing.prices import DatedTariff, Period
from ..history.archive.stored_bills import cycle_of
from ..presentation.wording import Wording, load_wording
from ..timeline.span import DAY, HOUR, MINUTE, Span
from . import charts, supply_text
from .compensation import months_of
from .pages import File, Heading, heading_of, template, write_files
from .summary import Summary

# What a bill is worked out from: each one's label and unit.
_QUANTITIES = {
    "import": ("imported", "kWh"),
    **{period.value: (period.value, "kWh") for period in Period},
    "export": ("exported", "kWh"),
    "demand": ("line_demand", "kW"),
    "peak_demand": ("peak_demand", "kW"),
    "reactive_excess": ("line_reactive", "kWh"),
}


async def write_report(
    hass: HomeAssistant, entry: ConfigEntry, summary: Summary
) -> tuple[Path, str]:
    """Return the path and the link of a new page."""
    render = partial(_render, "report", summary)
    return await _write_page(hass, entry, summary.question.span, render)


async def write_complaint(
    hass: HomeAssistant, entry: ConfigEntry, summary: Summary, language: str | None
) -> tuple[Path, str]:
    """Return the path and the link of a page for the distributor."""
    render = partial(_render, "complaint", summary)
    return await _write_page(hass, entry, summary.question.span, render, language)


async def write_bill(
    hass: HomeAssistant, entry: ConfigEntry, bill: Mapping[str, Any], is_what_if: bool
) -> tuple[Path, str]:
    """Return the path and the link of a page with what get_bill returned."""

    def render(heading: Heading, say: Wording) -> str:
        start, end = map(say.day, cycle_of(bill))
        return template("bill").render(
            say=say,
            heading=heading,
            bill=bill,
            is_what_if=is_what_if,
            range=say("bill_readings", start=start, end=end),
            quantities=_QUANTITIES,
        )

    span = cycle_of(bill).span(dt_util.get_default_time_zone())
    return await _write_page(hass, entry, span, render)


async def _write_page(
    hass: HomeAssistant,
    entry: ConfigEntry,
    span: Span,
    render: Callable[[Heading, Wording], str],
    language: str | None = None,
) -> tuple[Path, str]:
    heading, say = heading_of(hass, entry, span), await load_wording(hass, language)
    page = File(str(entry.unique_id), partial(render, heading, say))
    return (await write_files(hass, [page]))[0]


def _render(page: str, summary: Summary, heading: Heading, wording: Wording) -> str:
    question = summary.question
    tariffs = _tariffs_in_force(summary)
    has_periods = any(dated.tariff.has_periods for dated in tariffs)
    return template(page).render(
        say=wording,
        heading=heading,
        summary=summary,
        range=_range_text(question.span, wording),
        tariffs=tariffs,
        periods=list(Period)[::-1] if has_periods else [],
        months=list(months_of(question.span, question.zone)),
        duration=lambda seconds: _duration(seconds, wording),
        charts=charts,
        text=supply_text,
    )


def _tariffs_in_force(summary: Summary) -> list[DatedTariff]:
    span, tariffs = summary.question.span, summary.question.tariffs
    in_force = [
        dated
        for dated, following in pairwise([*tariffs, None])
        if dated
        and (dated is tariffs[0] or dated.since < span.end)
        and (following is None or following.since > span.start)
    ]
    # The flags cut a tariff into months.
    return list({dated.id: dated for dated in in_force[::-1]}.values())[::-1]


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
