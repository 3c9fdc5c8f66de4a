"""One line of the results, and the table that they make."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import median


@dataclass(frozen=True)
class Figure:
    """Samples of one measure, beside a peer's or a floor's value in the same unit."""

    name: str
    samples: list[float]
    unit: str = ""
    beside: str = ""
    reference: float | None = None
    # Bounds on the ratio to the reference; without one, on the samples themselves.
    at_most: float | None = None
    at_least: float | None = None
    # Whether the bounds are in the samples' unit, even beside a reference.
    in_unit: bool = False
    # Whether each sample must keep the bound, and not only their median.
    always: bool = False
    # What a reader needs to follow up a miss.
    cases: list[str] = field(default_factory=list)

    @property
    def ratios(self) -> list[float]:
        """Return each sample as a multiple of the reference."""
        return [sample / (self.reference or 1) for sample in self.samples]

    @property
    def is_met(self) -> bool | None:
        """Return whether the target holds, or None if there is none."""
        judged = self.samples if self.in_unit else self.ratios
        judged = judged if self.always else [median(judged)]
        if self.at_most is not None:
            return max(judged) <= self.at_most
        return None if self.at_least is None else min(judged) >= self.at_least


def table(figures: Iterable[Figure]) -> str:
    """Return the figures as Markdown that also reads well in a terminal."""
    rows = [("Measure", "Median (range)", "Compared with", "Ratio", "Target", "Met")]
    rows += map(_row, figures)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [list(map(str.ljust, row, widths, strict=True)) for row in rows]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def number(value: float) -> str:
    """Return three significant digits, or all those before the decimal point."""
    if abs(value) >= 100 or float(value).is_integer():
        return f"{value:,.0f}"
    return f"{value:.1f}" if abs(value) >= 10 else f"{value:.2f}"


def _row(figure: Figure) -> tuple[str, str, str, str, str, str]:
    unit = f" {figure.unit}".rstrip()
    beside, ratio, target = figure.beside, "", ""
    if figure.reference:
        beside += f": {number(figure.reference)}{unit}"
        ratio = _spread([f"{r:.3f}" for r in _three(figure.ratios)], "")
    for sign, bound in (("≤", figure.at_most), ("≥", figure.at_least)):
        if bound is not None:
            target = f"{sign} {bound:.3g}"
            target += unit if figure.in_unit or not figure.reference else ""
            target += ", always" * (figure.always and len(figure.samples) > 1)
    result = _spread([number(sample) for sample in _three(figure.samples)], unit)
    met = {True: "yes", False: "NO", None: ""}[figure.is_met]
    return figure.name, result, beside, ratio, target, met


def _three(samples: Sequence[float]) -> tuple[float, float, float]:
    return median(samples), min(samples), max(samples)


def _spread(texts: list[str], unit: str) -> str:
    middle, low, high = texts
    return middle + unit + ("" if low == high else f" ({low} to {high})")
