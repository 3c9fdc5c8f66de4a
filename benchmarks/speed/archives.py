"""How an export, a rebuild of the statistics and a sync grow with the archive."""

from collections import defaultdict
from collections.abc import Awaitable
from datetime import timedelta
from statistics import median

from homeassistant.components.recorder.statistics import get_last_statistics
from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance

from benchmarks.figure import Figure
from benchmarks.installed import KONECT, Installed
from benchmarks.settings import Settings

from .instruments import milliseconds, watching_strain
from .made_archive import FIRST_RECORD, add_records, archive_path, meter_with

# One statistic of each kind: a sum, and a mean with its extremes.
_KEYS = ("active_energy_import", "voltage_l1")
_TWENTY_KEYS = (
    *("active_energy_import", "active_energy_export"),
    *("reactive_energy_import", "reactive_energy_export", "frequency_l1"),
    *(
        f"{name}_l{phase}"
        for name in ("voltage", "current", "active_power", "power_factor", "k_factor")
        for phase in (1, 2, 3)
    ),
)
_SMALL = 200_000
_GROWTH = 10
_HOURLY_SYNCS = 10
_JOBS = {"export_mass_memory": "CSV export", "sync_mass_memory": "Statistics rebuild"}


async def _check_statistics(meter: Installed, count: int) -> None:
    statistic_id = f"{KONECT}:{meter.entry.unique_id}_{_KEYS[0]}"
    found = await get_instance(meter.hass).async_add_executor_job(
        get_last_statistics, meter.hass, 1, statistic_id, False, {"sum"}
    )
    end = FIRST_RECORD + timedelta(minutes=count - 61)
    if found[statistic_id][0]["end"] < end.timestamp():
        raise RuntimeError("The statistics end before the archive")


async def _expect(action: Awaitable[dict[str, int]], count: int) -> None:
    if (records := (await action).get("records", count)) != count:
        raise RuntimeError(f"The export has {records} records, not {count}")


async def _hourly_syncs(meter: Installed, count: int) -> list[float]:
    """Return the milliseconds of syncs that each find an hour more in the archive."""
    path, times = archive_path(meter.hass, str(meter.entry.unique_id)), []
    for first in range(count, count + 60 * _HOURLY_SYNCS, 60):
        hour = range(first, first + 60)
        await meter.hass.async_add_executor_job(add_records, path, _KEYS, hour)
        times.append(await milliseconds(meter.act("sync_mass_memory")))
        await _check_statistics(meter, hour.stop)
    return times


async def growth(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Run the jobs on a small archive, and on one ten times its size."""
    small = settings.scaled(_SMALL, 1000)
    large, serial_number = _GROWTH * small, 21000
    times, peaks = defaultdict(list), defaultdict(list)
    hourly: dict[int, list[float]] = defaultdict(list)
    for count, repeats in ((small, 3), (large, 2)):
        source = archive_path(hass, f"source-{count}")
        await hass.async_add_executor_job(add_records, source, _KEYS, range(count))
        for _ in range(settings.scaled(repeats)):
            serial_number += 1
            async with meter_with(hass, source, serial_number) as meter:
                for action in _JOBS:
                    async with watching_strain() as strain:
                        taken = await milliseconds(_expect(meter.act(action), count))
                    times[action, count].append(taken / 1000)
                    peaks[action, count].append(strain.memory_peak)
                await _check_statistics(meter, count)
                hourly[count] += await _hourly_syncs(meter, count)

    figures = [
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
    name, beside = f"Hourly sync on {large:,} records", f"{small:,}"
    usual = median(hourly[small])
    return [*figures, Figure(name, hourly[large], "ms", beside, usual, at_most=1.2)]


async def wide_export(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Export records of as many quantities as a meter can log."""
    count, source = settings.scaled(_SMALL, 1000), archive_path(hass, "source")
    await hass.async_add_executor_job(add_records, source, _TWENTY_KEYS, range(count))
    async with meter_with(hass, source, 21000) as meter:
        times = [
            await milliseconds(_expect(meter.act("export_mass_memory"), count)) / 1000
            for _ in range(settings.scaled(3))
        ]
    return [Figure(f"CSV export of {count:,} records of 20 quantities", times, "s")]
