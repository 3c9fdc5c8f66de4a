"""The command behind scripts/benchmark."""

import argparse
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
import sys
import time

from power_lab.errors import LabError
from power_lab.home_assistant import VERSION

from . import chart, launch
from .figure import Figure, table
from .rows import ROWS, SOAKS, SPEED, UNTIMED
from .settings import Settings

_GROUPS: dict[str, Collection[str]] = {"speed": SPEED, "soak": SOAKS}
_CASES_SHOWN = 10


def _share(text: str) -> float:
    if not 0 < (share := float(text)) <= 1:
        raise argparse.ArgumentTypeError("use a number above 0, and at most 1")
    return share


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/benchmark",
        description="Measure the integrations inside Home Assistant, and print a "
        "table. Exits with 1 if a target is missed, and with 2 if a measure fails.",
    )
    parser.add_argument(
        "--only",
        nargs="+",
        choices=[*_GROUPS, *ROWS],
        default=list(_GROUPS),
        metavar="ROW",
        help="any of %(choices)s (default: all)",
    )
    parser.add_argument(
        "--scale",
        type=_share,
        default=Settings.scale,
        help="shrink sizes and repeats to this share, for a quick look",
    )
    parser.add_argument(
        "--seed", type=int, default=Settings.seed, help="of the faults and the moments"
    )
    parser.add_argument(
        "--chart", type=Path, metavar="SVG", help="draw the row `poll` into this file"
    )
    arguments = parser.parse_args()
    arguments.only = {
        row for name in arguments.only for row in _GROUPS.get(name, [name])
    }
    if arguments.chart and "poll" not in arguments.only:
        parser.error("--chart needs the row poll")
    return arguments


def _measure(python: Path, settings: Settings, row: str) -> list[Figure] | None:
    start = time.monotonic()
    try:
        figures = launch.measure(python, row, settings)
    except LabError as error:
        sys.stderr.write(f"{error}\n")
        return None
    sys.stderr.write(f"Measured {row} in {time.monotonic() - start:.0f} s\n")
    return figures


def main() -> int:
    """Take the measures asked for."""
    arguments = _parse()
    sys.stderr.write(f"Preparing Home Assistant {VERSION}...\n")
    settings = Settings(arguments.scale, arguments.seed)
    measure = partial(_measure, launch.prepare(), settings)
    rows = [row for row in ROWS if row in arguments.only]
    results = {row: measure(row) for row in rows if row not in UNTIMED}
    untimed = [row for row in rows if row in UNTIMED]
    with ThreadPoolExecutor(len(UNTIMED)) as pool:
        results |= zip(untimed, pool.map(measure, untimed), strict=True)

    figures = [figure for found in results.values() for figure in found or ()]
    sys.stdout.write(f"{table(figures)}\n")
    for figure in figures:
        for case in figure.cases[:_CASES_SHOWN]:
            sys.stdout.write(f"{figure.name}: {case}\n")
    if arguments.chart and (poll := results["poll"]):
        arguments.chart.write_text(chart.draw(poll))
    if None in results.values():
        return 2
    return any(figure.is_met is False for figure in figures)


if __name__ == "__main__":
    sys.exit(main())
