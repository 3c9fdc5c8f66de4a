"""Draws the harmonics as bar charts."""

from collections.abc import Iterator, Mapping
from html import escape
import math

from ..device.meter import HARMONIC_ORDERS, Harmonics

# Mid tones on no background, since an image cannot know the theme.
_TEXT = "#7d8590"
_PHASE_COLOURS = ("#3b82d6", "#d97706", "#1f9d6b")
_WIDTH, _PANEL_HEIGHT = 520, 100
_LEFT, _TOP, _PLOT_WIDTH, _PLOT_HEIGHT = 52, 24, 460, 54


def draw(harmonics: Harmonics, titles: Mapping[str, str]) -> bytes:
    """Return an SVG with one chart for each channel."""
    panels = (
        f'<g transform="translate(0 {index * _PANEL_HEIGHT})">'
        + "".join(_panel(titles[channel], values, _PHASE_COLOURS[index % 3]))
        + "</g>"
        for index, (channel, values) in enumerate(harmonics.items())
    )
    height = len(harmonics) * _PANEL_HEIGHT
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" '
        f'width="{_WIDTH}" height="{height}" font-family="sans-serif" font-size="13" '
        f'fill="{_TEXT}">{"".join(panels)}</svg>'
    ).encode()


def _panel(title: str, values: list[float | None], colour: str) -> Iterator[str]:
    """Draw harmonics 2 to 40 as shares of the fundamental, which would dwarf them."""
    fundamental, *others = (abs(value or 0) for value in values)
    shares = [100 * value / fundamental if fundamental else 0 for value in others]
    ceiling = round_up(max(*shares, 1))
    pitch, base = _PLOT_WIDTH / (HARMONIC_ORDERS - 1), _TOP + _PLOT_HEIGHT
    yield f'<text x="{_LEFT}" y="{_TOP - 7}" font-weight="bold">{escape(title)}</text>'
    for y, label in ((_TOP, f"{ceiling:g} %"), (base, "0")):
        yield f'<path d="M{_LEFT} {y}h{_PLOT_WIDTH}" stroke="{_TEXT}" opacity=".4"/>'
        yield f'<text x="{_LEFT - 6}" y="{y + 4}" text-anchor="end">{label}</text>'
    for order, share in enumerate(shares, 2):
        x, height = _LEFT + (order - 2) * pitch, _PLOT_HEIGHT * share / ceiling
        yield (
            f'<rect x="{x + 1.5:.1f}" y="{base - height:.1f}" width="{pitch - 3:.1f}" '
            f'height="{height:.1f}" fill="{colour}"/>'
        )
        if order % 4 == 3:
            place = f'x="{x + pitch / 2:.1f}" y="{base + 14}"'
            yield f'<text {place} text-anchor="middle">{order}</text>'


def round_up(value: float) -> float:
    """Return the first of 1, 2, 5, 10, 20 and so on that is no less."""
    decade: float = 10 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= value)
