"""The `power-lab demo` command."""

import argparse
import asyncio
from contextlib import suppress
import signal
import sys

from power_lab import paths

from .session import run_demo

# Not 8123, which an owner's own Home Assistant has.
DEFAULT_PORT = 8124

_READY = """
The demo is ready at {url}
  Username: {login.username}
  Password: {login.password}

Its state is in {folder}
Press Ctrl-C to stop it."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the demo's options."""
    parser.add_argument(
        "--port",
        type=_port,
        default=DEFAULT_PORT,
        metavar="N",
        help="Home Assistant's port on loopback (default: %(default)s)",
    )


def _port(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"a port is 1 to 65535, not {text}")
    return int(text)


async def run(args: argparse.Namespace) -> int:
    """Run the demo until Ctrl-C, and return the exit status."""
    demo = asyncio.create_task(_serve(args.port))
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, _stop, demo)
    with suppress(asyncio.CancelledError):
        await demo
    return 0


async def _serve(port: int) -> None:
    folder = paths.state_dir() / "demo"
    async with run_demo(folder, port, _say) as demo:
        instance = demo.instance
        _say(_READY.format(url=instance.url, login=instance.login, folder=folder))
        await instance.serve()


def _stop(demo: asyncio.Task[None]) -> None:
    demo.cancel()
    # After a hang-up there is no terminal to write to.
    with suppress(OSError):
        _say("\nStopping...")


def _say(text: str) -> None:
    sys.stdout.write(f"{text}\n")
    sys.stdout.flush()
