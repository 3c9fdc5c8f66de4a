"""Works out the shapes of the report's charts. The template draws them as SVG."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime, time
from itertools import product
from math import ceil
from typing import Literal, NamedTuple

from ..billing.prices import Period
from ..presentation.harmonics_chart import round_up
from ..presentation.wording import Wording
from ..supply.voltage import Phase, Verdict
from ..timeline.span import DAY, HOUR
from .summary import Summary

WIDTH = 720
# The margins around a plot, which hold its labels.
_LEFT, _TOP, _RIGHT, _BOTTOM = 44, 8, 34, 20
_PLOT = WIDTH - _LEFT - _RIGHT
_MOST_LABELS = 12
_CELL_HEIGHT = 18
# Neighbours that only touch print with white lines between them.
_OVERLAP = 0.4


class Box(NamedTuple):
    """A rectangle. Its style is a class in the page's CSS."""

    style: str
    x: float
    y: float
    width: float
    height: float
    opacity: float = 1


class Label(NamedTuple):
    """Some text, and which of its points stands at x."""

    text: str
    x: float
    y: float
    anchor: Literal["start", "middle", "end"]


@dataclass
class Chart:
    """Shapes, drawn in their order."""

    height: int
    boxes: list[Box] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def scale(self, low: float, high: float) -> Callable[[float], float]:
        """Return what turns a value into its y, within the plot."""
        bottom = self.height - _BOTTOM
        step = (bottom - _TOP) / (high - low)
        return lambda value: bottom - step * (min(max(value, low), high) - low)

    def add_rule(self, y: float, text: str) -> None:
        """Draw a line across the plot, with its value on the left."""
        self.boxes.append(Box("rule", _LEFT, y - 0.25, _PLOT, 0.5))
        self.labels.append(Label(text, _LEFT - 5, y + 3.5, "end"))

    def add_axis(self, marks: Iterable[tuple[float, str]]) -> None:
        """Label the bottom edge, with as many of the marks as fit."""
        found = list(marks)
        for x, text in found[:: ceil(len(found) / _MOST_LABELS) or 1]:
            self.labels.append(Label(text, x, self.height - 5, "middle"))


def energy_bars(summary: Summary, say: Wording) -> Chart:
    """Return a bar for each day or month: import above the axis, export below."""
    usage, chart = summary.imported, Chart(190)
    days = usage.bar_starts()
    imports = [sum(usage.bars[day, period] for period in Period) for day in days]
    exports = [sum(summary.exported.bars[day, p] for p in Period) for day in days]
    step = round_up((max(imports) + max(exports) or 1) / 4)
    lowest, highest = -ceil(max(exports) / step), ceil(max(imports) / step) or 1
    y = chart.scale(lowest * step, highest * step)
    for index in range(lowest, highest + 1):
        chart.add_rule(y(index * step), say.number(abs(index) * step))
    pitch = _PLOT / len(days)
    width = min(0.78 * pitch, 48)
    middles = [_LEFT + pitch * (index + 0.5) for index in range(len(days))]
    for day, middle, exported in zip(days, middles, exports, strict=True):
        parts = [(str(period), usage.bars[day, period]) for period in reversed(Period)]
        level = -exported
        for style, amount in (("export", exported), *parts):
            top, bottom = y(level + amount), y(level)
            level += amount
            if amount:
                box = Box(style, middle - width / 2, top, width, bottom - top)
                chart.boxes.append(box)
    form = "month" if usage.is_by_month else "short_date"
    chart.add_axis(zip(middles, (say.day(day, form) for day in days), strict=True))
    return chart


def week_loads(summary: Summary) -> dict[tuple[int, int], float]:
    """Return the mean power in kW, by weekday and hour."""
    usage = summary.imported
    return {cell: usage.week[cell] / hours for cell, hours in usage.week_hours.items()}


def week_grid(summary: Summary, say: Wording) -> Chart:
    """Return a cell for each hour of the week, darker for more power."""
    loads, chart = week_loads(summary), Chart(_TOP + 7 * _CELL_HEIGHT + _BOTTOM)
    most, pitch = max(loads.values(), default=0) or 1, _PLOT / 24
    for weekday, hour in product(range(7), range(24)):
        x, y = _LEFT + pitch * hour, _TOP + _CELL_HEIGHT * weekday
        load = loads.get((weekday, hour))
        style, opacity = ("blank", 1) if load is None else ("off_peak", load / most)
        size = pitch - 1.5, _CELL_HEIGHT - 1.5
        chart.boxes.append(Box(style, x, y, *size, 0.06 + 0.94 * opacity))
        if not hour:
            name = say.name("weekdays", weekday)
            chart.labels.append(Label(name, _LEFT - 5, y + 12, "end"))
    chart.add_axis((_LEFT + pitch * (hour + 0.5), f"{hour}h") for hour in range(24))
    return chart


def voltage_bands(
    summary: Summary, verdict: Verdict, phase: Phase, say: Wording
) -> Chart:
    """Return one phase's lowest, mean and highest readings over its bands."""
    limits, span, chart = verdict.limits, summary.question.span, Chart(124)
    room = (limits.critical_above - limits.critical_below) / 6
    lowest = min(limits.critical_below, *(p.low for p in verdict.phases.values()))
    highest = max(limits.critical_above, *(p.high for p in verdict.phases.values()))
    # One wild reading must not flatten the bands.
    low = max(lowest - room / 2, limits.critical_below - 3 * room)
    high = min(highest + room / 2, limits.critical_above + 3 * room)
    y = chart.scale(low, high)
    for style, bottom, top in (
        ("critical", low, high),
        ("precarious", limits.critical_below, limits.critical_above),
        ("adequate", limits.adequate_from, limits.adequate_to),
    ):
        chart.boxes.append(Box(style, _LEFT, y(top), _PLOT, y(bottom) - y(top)))
    for volts in (limits.adequate_from, verdict.nominal, limits.adequate_to):
        chart.add_rule(y(volts), say.number(volts))
    for volts in (limits.critical_below, limits.critical_above):
        label = Label(say.number(volts), _LEFT + _PLOT + 4, y(volts) + 3.5, "start")
        chart.labels.append(label)
    per_second = _PLOT / (span.end - span.start)
    pitch = per_second * summary.spread_seconds
    for part, spread in phase.spreads.items():
        x, mean = part * pitch, y(spread.total / spread.readings)
        width = min(pitch + _OVERLAP, _PLOT - x)
        top, bottom = y(spread.high), y(spread.low)
        chart.boxes.append(Box("spread", _LEFT + x, top, width, bottom - top))
        chart.boxes.append(Box("mean", _LEFT + x, mean - 0.7, width, 1.4))
    chart.add_axis(
        (_LEFT + per_second * (moment - span.start), text)
        for moment, text in _time_marks(summary, say)
        if moment in span
    )
    return chart


def _time_marks(summary: Summary, say: Wording) -> list[tuple[float, str]]:
    span, usage = summary.question.span, summary.imported
    if span.end - span.start <= 2 * DAY:
        hours = range(ceil(span.start / HOUR) * HOUR, ceil(span.end), HOUR)
        return [(hour, f"{say.local(hour):%H:%M}") for hour in hours]
    form = "month" if usage.is_by_month else "short_date"
    return [
        (datetime.combine(day, time(), say.zone).timestamp(), say.day(day, form))
        for day in usage.bar_starts()
    ]
