"""One run of the demo, from installing to stopping."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from pathlib import Path
import shutil
from zoneinfo import ZoneInfo

from filelock import FileLock, Timeout
from tzlocal import get_localzone_name

from power_lab import paths
from power_lab.errors import LabError
from power_lab.home_assistant import Client, Instance, install

from .devices import Devices, serve_devices
from .furnish import start_furnished


@dataclass(frozen=True)
class Demo:
    """A running demo."""

    instance: Instance
    client: Client
    devices: Devices


@asynccontextmanager
async def run_demo(
    folder: Path, port: int | None, progress: Callable[[str], None]
) -> AsyncIterator[Demo]:
    """Run the demo, with all its state in `folder`."""
    zone = get_localzone_name() or "UTC"
    settings = {
        "name": "Demo",
        "time_zone": zone,
        "country": "BR",
        "currency": "BRL",
        "language": "en",
    }
    with _exclusive(folder):
        instance = Instance(
            await install(progress),
            folder / "config",
            port=port,
            configuration={"homeassistant": settings},
        )
        await asyncio.to_thread(_copy_project, instance)
        async with serve_devices(folder, ZoneInfo(zone)) as devices, instance:
            progress("Starting Home Assistant...")
            client = await start_furnished(instance, devices, progress)
            yield Demo(instance, client, devices)


@contextmanager
def _exclusive(folder: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / "lock").acquire(blocking=False)
    except Timeout:
        raise LabError(
            f"The demo is already running, with its state in {folder}"
        ) from None
    with lock:
        yield


def _copy_project(instance: Instance) -> None:
    instance.copy_integrations(paths.DOMAINS)
    shutil.copytree(
        paths.BLUEPRINTS / "automation",
        instance.folder / "blueprints/automation/ha-power-devices",
        ignore=shutil.ignore_patterns("pt-BR"),
        dirs_exist_ok=True,
    )
