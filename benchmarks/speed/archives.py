"""How an export and a rebuild of the statistics grow with the archive."""

from collections import defaultdict
from collections.abc import Awaitable
from datetime import UTC, datetime, timedelta
from itertools import batched
from pathlib import Path
import shutil
from statistics import median

from homeassistant.components.recorder.statistics import get_last_statistics
from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance

from benchmarks.figure import Figure
from benchmarks.installed import KONECT
from benchmarks.settings import Settings
from custom_components.kron_konect.device.memory import Ring
from custom_components.kron_konect.history.archive import file, runs
from power_lab.simulators import encode_record
from power_lab.simulators.konect.memory import real_capacities

from .instruments import milliseconds, watching_strain
from .wire import simulated

# One statistic of each kind: a sum, and a mean with its extremes.
_KEYS = ("active_energy_import", "voltage_l1")
_FIRST_RECORD = datetime(2020, 1, 1, tzinfo=UTC)
_SMALL = 200_000
_GROWTH = 10
_JOBS = {"export_mass_memory": "CSV export", "sync_mass_memory": "Statistics rebuild"}


def _build(path: Path, count: int) -> None:
    """Write an archive of one record a minute, none of them yet in the statistics."""
    run = runs.Run(_KEYS, Ring(real_capacities(len(_KEYS))), 1, count - 1)
    for positions in batched(range(count), 2000, strict=False):
        records = {
            n: encode_record(
                _FIRST_RECORD + timedelta(minutes=n), (n / 25, 120 + n % 997 / 100)
            )
            for n in positions
        }
        with file.transaction(path, write=True) as archive:
            run, _ = runs.store(archive, run, records)


async def _check_statistics(
    hass: HomeAssistant, serial_number: int, count: int
) -> None:
    statistic_id = f"{KONECT}:{serial_number}_{_KEYS[0]}"
    found = await get_instance(hass).async_add_executor_job(
        get_last_statistics, hass, 1, statistic_id, False, {"sum"}
    )
    end = _FIRST_RECORD + timedelta(minutes=count - 61)
    if found[statistic_id][0]["end"] < end.timestamp():
        raise RuntimeError("The statistics end before the archive")


async def _run_jobs(
    hass: HomeAssistant, source: Path, serial_number: int, count: int
) -> dict[str, tuple[float, float]]:
    """Return each job's seconds and peak megabytes, on a copy of an archive."""
    copy = source.with_stem(str(serial_number))
    await hass.async_add_executor_job(shutil.copy, source, copy)
    results = {}
    async with simulated("tcp", serial_number=serial_number, moving=False) as wire:
        meter = await wire.install(hass)
        for action in _JOBS:
            async with watching_strain() as strain:
                seconds = await milliseconds(_expect(meter.act(action), count)) / 1000
            results[action] = seconds, strain.memory_peak
        await _check_statistics(hass, serial_number, count)
        await meter.remove()
    return results


async def _expect(action: Awaitable[dict[str, int]], count: int) -> None:
    if (records := (await action).get("records", count)) != count:
        raise RuntimeError(f"The export has {records} records, not {count}")


async def growth(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Run both jobs on a small archive, and on one ten times its size."""
    small = settings.scaled(_SMALL, 1000)
    large, serial_number = _GROWTH * small, 21000
    times, peaks = defaultdict(list), defaultdict(list)
    for count, repeats in ((small, 3), (large, 2)):
        source = Path(hass.config.path(KONECT, f"source-{count}.db"))
        await hass.async_add_executor_job(_build, source, count)
        for _ in range(settings.scaled(repeats)):
            serial_number += 1
            results = await _run_jobs(hass, source, serial_number, count)
            for action, (seconds, peak) in results.items():
                times[action, count].append(seconds)
                peaks[action, count].append(peak)

    return [
        Figure(
            f"{job} of {large:,} records{aspect}",
            samples[action, large],
            unit,
            f"{small:,}",
            median(samples[action, small]),
            at_most=limit,
        )
        for action, job in _JOBS.items()
        for aspect, samples, unit, limit in (
            ("", times, "s", 12),
            (": peak memory", peaks, "MB", 1.1),
        )
    ]
