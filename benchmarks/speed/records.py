"""Reading a Konect's stored records into the archive."""

import asyncio
from datetime import timedelta
from itertools import islice
from random import Random
from statistics import median
from time import monotonic

from homeassistant.components.recorder.statistics import statistics_during_period
from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.helpers.recorder import get_instance
from homeassistant.util import dt as dt_util
from pymodbus.client import AsyncModbusTcpClient
from pymodbus.pdu import FileRecord

from benchmarks.figure import Figure
from benchmarks.installed import KONECT, Installed
from benchmarks.settings import Settings
from power_lab.simulators.konect.encoding import record_size
from power_lab.simulators.konect.memory import real_capacities
from power_lab.simulators.konect.register_map import ACTIVE_IMPORT

from .commands import Switcher
from .instruments import watching_strain
from .wire import Wire, rtu_floor, simulated

_RECORD_FLOOR = rtu_floor(12, 7 + record_size(10))
_FULL_MEMORY = sum(real_capacities(1))
_WRITE_COIL = 5
_RECORDS_A_DAY = 96


async def _sync(meter: Installed, expected: int) -> None:
    if (found := (await meter.act("sync_mass_memory"))["new_records"]) != expected:
        raise RuntimeError(f"A sync found {found} records, not {expected}")


async def _count_idle_sync(wire: Wire, meter: Installed) -> int:
    # Right after a poll, so that the next one is not counted.
    await meter.entry.runtime_data.coordinator.async_refresh()
    await wire.exchanges()
    await _sync(meter, 0)
    return len(await wire.exchanges())


async def _switch_during_sync(hass: HomeAssistant, settings: Settings) -> list[float]:
    chance, times = Random(settings.seed), []
    async with simulated("rtu", serial_number=22000, records=5000) as wire:
        meter = await wire.install(hass)
        switcher = Switcher(wire, meter, lambda frame: frame[1] == _WRITE_COIL)
        sync = asyncio.create_task(meter.act("sync_mass_memory"))
        for _ in range(settings.scaled(50, 5)):
            await asyncio.sleep(chance.uniform(0.1, 0.5))
            times.append((await switcher.time("output_1"))[0])
        if sync.done():
            raise RuntimeError("The sync ended before the last command")
        sync.cancel()
        await meter.remove()
    return times


async def over_rtu(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Sync records of ten quantities at 9600 8N2, while live polls go on."""
    count, rates, requests = settings.scaled(300, 20), [], []
    for run in range(settings.scaled(3)):
        async with simulated(
            "rtu", serial_number=21000 + run, records=count, moving=False
        ) as wire:
            meter = await wire.install(hass)
            rates.append(await _archive_rate(meter, count))
            requests.append(float(await _count_idle_sync(wire, meter)))
            await meter.remove()

    return [
        Figure(
            "Records over RTU",
            rates,
            "a second",
            "the floor",
            1000 / _RECORD_FLOOR,
            at_least=0.95,
        ),
        Figure("Sync with nothing new", requests, "requests", at_most=8, always=True),
        Figure(
            "Output during a sync, until on the wire",
            await _switch_during_sync(hass, settings),
            "ms",
            "one exchange",
            _RECORD_FLOOR,
            at_most=2,
            always=True,
        ),
    ]


async def _hours_shown(meter: Installed) -> int:
    """Return how many hours the Energy dashboard has of the last day and an hour."""
    statistic_id = f"{KONECT}:{meter.entry.unique_id}_active_energy_import"
    start = dt_util.utcnow() - timedelta(hours=25)
    found = await get_instance(meter.hass).async_add_executor_job(
        statistics_during_period,
        *(meter.hass, start, None, {statistic_id}, "hour", None, {"change"}),
    )
    return len(found.get(statistic_id, ()))


async def first_day(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Begin to read a large memory at 9600 8N2, and wait for the last day's bars."""
    times = []
    for run in range(settings.scaled(3)):
        async with simulated("rtu", serial_number=21000 + run, records=50_000) as wire:
            meter = await wire.install(hass)
            start = monotonic()
            sync = asyncio.create_task(meter.act("sync_mass_memory"))
            while await _hours_shown(meter) < 24:
                if (await asyncio.wait([sync], timeout=0.25))[0]:
                    raise RuntimeError(f"The sync ended with {sync.result()}")
            times.append(monotonic() - start)
            sync.cancel()
            await meter.remove()
    name, floor = "First day of 50,000 records", _RECORDS_A_DAY * _RECORD_FLOOR / 1000
    return [Figure(name, times, "s", "its floor", floor, at_most=4, always=True)]


async def _bare_rate(wire: Wire, count: int) -> float:
    """Return the records a second that pymodbus alone reads, and throws away."""
    host, _, port = wire.address.partition(":")
    places = (
        (sector, block)
        for sector, capacity in enumerate(real_capacities(1))
        for block in range(capacity)
    )
    async with AsyncModbusTcpClient(host, port=int(port)) as client:
        start = monotonic()
        for sector, block in islice(places, count):
            wanted = FileRecord(sector, block, record_length=record_size(1))
            if (await client.read_file_record([wanted], device_id=255)).isError():
                raise RuntimeError(f"The meter refused record {sector}/{block}")
        return count / (monotonic() - start)


async def _archive_rate(meter: Installed, count: int) -> float:
    """Return the records a second until all are in the archive. Statistics follow."""
    done_at = []

    @callback
    def note(event: Event[EventStateChangedData]) -> None:
        if (state := event.data["new_state"]) and state.state in ("100", "100.0"):
            done_at.append(monotonic())

    progress = meter.entities()["sync_progress"]
    stop_noting = async_track_state_change_event(meter.hass, progress, note)
    start = monotonic()
    await _sync(meter, count)
    stop_noting()
    return count / (done_at[0] - start)


async def full_memory(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Sync the largest memory over Modbus TCP, beside a loop that keeps nothing."""
    count, ours, bare, strains = settings.scaled(_FULL_MEMORY), [], [], []
    for run in range(settings.scaled(2)):
        async with simulated(
            "tcp",
            serial_number=21000 + run,
            records=count,
            quantities=[ACTIVE_IMPORT],
            linear=True,
            moving=False,
        ) as wire:
            bare.append(await _bare_rate(wire, count // 8))
            meter = await wire.install(hass)
            async with watching_strain() as strain:
                ours.append(await _archive_rate(meter, count))
            strains.append(strain)
            await meter.remove()
            bare.append(await _bare_rate(wire, count // 8))

    name = f"{count:,} records over TCP"
    extra = [strain.memory_peak - strain.memory_before for strain in strains]
    holds = [strain.longest_hold for strain in strains]
    return [
        Figure(name, ours, "a second", "bare pymodbus", median(bare), at_least=0.9),
        Figure(f"{name}: bare pymodbus", bare, "a second"),
        Figure(f"{name}: extra memory", extra, "MB", at_most=50, always=True),
        Figure(f"{name}: event loop held", holds, "ms", at_most=30, always=True),
    ]
