"""The `power-lab` command."""

import argparse
import asyncio
from collections.abc import Sequence
from importlib.metadata import version
import sys

from .demo import cli as demo
from .errors import LabError
from .simulators import cli as simulate

_COMMANDS = {
    "demo": (demo, "run Home Assistant with the three simulated devices"),
    "simulate": (simulate, "serve one simulated device"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a subcommand and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="power-lab",
        description="Simulated power devices, and a demo that uses them.",
    )
    parser.add_argument(
        "--version", action="version", version=version("ha-power-devices")
    )
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (module, summary) in _COMMANDS.items():
        module.add_arguments(commands.add_parser(name, help=summary))
    options = parser.parse_args(arguments)
    try:
        return int(asyncio.run(_COMMANDS[options.command][0].run(options)))
    except LabError as error:
        sys.stderr.write(f"power-lab: {error}\n")
        return 1
    except KeyboardInterrupt:
        return 130
