"""Draws the poll of 48 readings beside its floor and its peer."""

from statistics import median

from .figure import Figure, number

_WIDTH, _LEFT, _LONGEST_BAR = 720, 200, 420
_TOP, _PITCH, _BAR = 48, 40, 24
# Mid tones on no background, for light and dark pages alike.
_GREY, _BLUE = "#7d8590", "#3b82d6"


def draw(poll: list[Figure]) -> str:
    """Return an SVG of the figures of the row `poll`."""
    beside_floor, beside_yaml = poll[:2]
    bars = (
        ("The wire's floor", beside_floor.reference or 0, _GREY),
        ("This integration", median(beside_floor.samples), _BLUE),
        ("Modbus integration in YAML", beside_yaml.reference or 0, _GREY),
    )
    scale = _LONGEST_BAR / max(time for _, time, _ in bars)
    height = _TOP + _PITCH * len(bars)
    parts = [
        (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" '
            f'height="{height}" viewBox="0 0 {_WIDTH} {height}" '
            f'font-family="sans-serif" font-size="14" fill="{_GREY}">'
        ),
        (
            '<text y="22" font-size="16" font-weight="bold">'
            "One poll of 48 Konect readings at 9600 8N2 (shorter is better)</text>"
        ),
    ]
    for row, (label, time, colour) in enumerate(bars):
        top, length = _TOP + row * _PITCH, time * scale
        baseline, end = top + _BAR - 7, _LEFT + length + 8
        parts += [
            f'<text x="{_LEFT - 10}" y="{baseline}" text-anchor="end">{label}</text>',
            (
                f'<rect x="{_LEFT}" y="{top}" width="{length:.1f}" height="{_BAR}" '
                f'fill="{colour}"/>'
            ),
            f'<text x="{end:.1f}" y="{baseline}">{number(time)} ms</text>',
        ]
    return "\n".join([*parts, "</svg>", ""])
