"""Takes one measure in a new Home Assistant, and leaves the figures in its folder."""

import asyncio
from dataclasses import asdict
from importlib import import_module
import json
from pathlib import Path
import sys

# First, since it decides which library the integrations get as voluptuous.
from homeassistant import runner

from . import home
from .figure import Figure
from .rows import ROWS
from .settings import Settings


def main(row: str, folder: str, settings: str) -> None:
    """Run on the kind of event loop that Home Assistant makes for itself."""
    module, function, *arguments = ROWS[row]
    measure = getattr(import_module(f"benchmarks.{module}"), function)

    async def run() -> list[Figure]:
        async with home.running(Path(folder)) as hass:
            return list(
                await measure(*arguments, hass, Settings(**json.loads(settings)))
            )

    figures = asyncio.run(run(), loop_factory=runner.create_event_loop)
    Path(folder, "figures.json").write_text(json.dumps(list(map(asdict, figures))))


if __name__ == "__main__":
    main(*sys.argv[1:])
