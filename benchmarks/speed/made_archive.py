"""Large archives, written straight to the file, and a meter that owns one."""

from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta
from itertools import batched
from pathlib import Path
from random import Random
import shutil

from homeassistant.core import HomeAssistant

from benchmarks.installed import KONECT, Installed
from custom_components.kron_konect.device.memory import Ring
from custom_components.kron_konect.device.quantities import QUANTITIES
from custom_components.kron_konect.history.archive import file, observations, runs
from power_lab.simulators import encode_record
from power_lab.simulators.konect.memory import real_capacities

from .wire import simulated

FIRST_RECORD = datetime(2020, 1, 1, tzinfo=UTC)


def archive_path(hass: HomeAssistant, name: int | str) -> Path:
    """Return the file of the meter with a serial number, or of a source to copy."""
    return Path(hass.config.path(KONECT, f"{name}.db"))


def add_records(
    path: Path,
    keys: Sequence[str],
    minutes: range,
    total_at: Callable[[int], float] = lambda minute: minute / 25,
    paused: int = 0,
) -> None:
    """Add a record at each minute, and live totals. The rest is noise near 125.

    They are later by the minutes for which the meter has been off.
    """
    totals = [key for key in keys if QUANTITIES[key].measure.is_total]
    chance, ring = Random(minutes.start), Ring(real_capacities(len(keys)))
    run = runs.Run(tuple(keys), ring, minutes.step, minutes[-1], id=1)
    for batch in batched(minutes, 2000, strict=False):
        records = {
            n: encode_record(
                FIRST_RECORD + timedelta(minutes=n + paused),
                [
                    total_at(n) if key in totals else chance.gauss(125, 3)
                    for key in keys
                ],
            )
            for n in batch
        }
        with file.transaction(path, write=True) as archive:
            runs.store(archive, run, records)
            for n in (n for n in batch if n % 15 == 0):
                time = int(FIRST_RECORD.timestamp()) + 60 * (n + paused)
                live = dict.fromkeys(totals, total_at(n))
                observations.add_totals(archive, time, live)


@asynccontextmanager
async def meter_with(
    hass: HomeAssistant, source: Path, serial_number: int
) -> AsyncIterator[Installed]:
    """Add a meter that logs nothing, with a copy of an archive."""
    copy = archive_path(hass, serial_number)
    await hass.async_add_executor_job(shutil.copy, source, copy)
    async with simulated("tcp", serial_number=serial_number, interval=0) as wire:
        meter = await wire.install(hass)
        yield meter
        await meter.remove()
