"""Polls of Konects at 9600 8N2: one meter with 48 readings, and a full bus."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from statistics import median
from time import monotonic, process_time, thread_time

from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_component import async_update_entity
from homeassistant.setup import async_setup_component

from benchmarks.figure import Figure
from benchmarks.installed import Installed
from benchmarks.settings import Settings
from custom_components.kron_konect.device.quantities import BY_ADDRESS
from custom_components.kron_konect.history.outputs.recorder import wait_for_recorder

from .instruments import milliseconds
from .wire import Wire, rtu_floor, simulated

# As on the wire: 40 instantaneous readings, then 8 energies and demands.
_ADDRESSES = (*range(2, 82, 2), *range(200, 216, 2))
_MOST_METERS, _FEWEST_METERS = 32, 3
# How the reads of the error word and of the clock begin. Not every poll has them.
_SLOW_READS = (bytes.fromhex("04 0f3c"), bytes.fromhex("03 07d0"))


def _floor(*register_counts: int) -> float:
    return sum(rtu_floor(8, 5 + 2 * count) for count in register_counts)


# The fewest reads, of 35 registers at most, that cover the values. Neither floor has
# the read of the float order, which the integration makes once a minute.
_POLL_FLOOR = _floor(34, 34, 12, 16)
_DEFAULT_POLL_FLOOR = _floor(34, 10, 8) + rtu_floor(8, 6)


async def _poll(meter: Installed) -> None:
    coordinator = meter.entry.runtime_data.coordinator
    await coordinator.async_refresh()
    if coordinator.failures:
        raise RuntimeError("A poll failed")


async def _time_polls(
    wire: Wire, poll: Callable[[], Awaitable[object]], count: int
) -> tuple[list[float], list[float]]:
    """Return the milliseconds of each poll, and the requests and bytes of one."""
    # Back to back, so that each poll waits out the silence after the one before.
    await poll()
    times = [await milliseconds(poll()) for _ in range(count)]
    await wire.exchanges()
    await poll()
    seen = await wire.exchanges()
    return times, [len(seen), sum(len(e.request) + e.reply_size for e in seen)]


async def _set_up_yaml(hass: HomeAssistant, wire: Wire) -> list[str]:
    """Give the Modbus integration a sensor for each reading, and no pauses."""
    sensors = [
        {
            "name": f"yaml {address}",
            "slave": 1,
            "address": address,
            "input_type": "input",
            "data_type": "float32",
            "swap": "word_byte",
            "precision": 3,
            "scan_interval": 0,
        }
        for address in _ADDRESSES
    ]
    hub = {
        "name": "peer",
        "type": "serial",
        "method": "rtu",
        "port": wire.address,
        "baudrate": 9600,
        "bytesize": 8,
        "parity": "N",
        "stopbits": 2,
        "message_wait_milliseconds": 0,
        "sensors": sensors,
    }
    if not await async_setup_component(hass, "modbus", {"modbus": [hub]}):
        raise RuntimeError("Could not set up the Modbus integration")
    # Its sensors read once by themselves.
    await asyncio.sleep(5)
    return [f"sensor.yaml_{address}" for address in _ADDRESSES]


def _check_same_values(hass: HomeAssistant, ours: list[str], theirs: list[str]) -> None:
    for pair in zip(ours, theirs, strict=True):
        one, other = (float(s.state) for s in map(hass.states.get, pair) if s)
        if abs(one - other) > 0.002:
            raise RuntimeError(f"{pair} differ: {one} and {other}")


async def one_poll(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Read the same 48 values through this integration and through YAML."""
    async with (
        simulated("rtu", serial_number=21000, moving=False) as wire,
        # pymodbus keeps no silence, so this simulator waits it out in its place.
        simulated(
            "rtu", serial_number=21001, moving=False, enforce_silence=False
        ) as peer_wire,
    ):
        meter = await wire.install(hass)
        keys = [BY_ADDRESS[address].key for address in _ADDRESSES]
        _, peers = await asyncio.gather(
            meter.keep_only(keys), _set_up_yaml(hass, peer_wire)
        )
        ours, our_traffic = await _time_polls(
            wire, lambda: _poll(meter), settings.scaled(30, 3)
        )
        entities = meter.entities()
        await hass.config_entries.async_unload(meter.entry.entry_id)
        theirs, their_traffic = await _time_polls(
            peer_wire,
            lambda: asyncio.gather(*(async_update_entity(hass, e) for e in peers)),
            settings.scaled(10, 3),
        )
        await hass.config_entries.async_setup(meter.entry.entry_id)
        _check_same_values(hass, [entities[key] for key in keys], peers)
        await meter.remove()

    name = "Poll of 48 readings"
    return [
        Figure(name, ours, "ms", "the floor", _POLL_FLOOR, at_most=1.02),
        Figure(name, ours, "ms", "Modbus in YAML", median(theirs), at_most=0.30),
        Figure(f"{name}, in YAML", theirs, "ms", "the floor", _POLL_FLOOR),
        Figure(f"{name}: requests", our_traffic[:1], "", "YAML", their_traffic[0]),
        Figure(f"{name}: bytes", our_traffic[1:], "", "YAML", their_traffic[1]),
    ]


@dataclass
class _Costs:
    """Samples of the milliseconds that one meter's poll takes."""

    clock: list[float] = field(default_factory=list)
    process: list[float] = field(default_factory=list)
    event_loop: list[float] = field(default_factory=list)


async def _time_rounds(
    hass: HomeAssistant, wire: Wire, meters: list[Installed], count: int
) -> _Costs:
    """Take samples of about as many polls each, however many meters there are.

    The recorder writes every five seconds. A shorter sample would mostly miss that
    work, so each is long, and ends only when the recorder has written its states.
    """
    costs, rounds = _Costs(), round(_MOST_METERS / len(meters))
    polls = rounds * len(meters)

    async def poll_all() -> float:
        total = 0.0
        for _ in range(rounds):
            time = await milliseconds(asyncio.gather(*map(_poll, meters)))
            # Readings change once a second. A poll that finds no change is cheaper.
            await asyncio.sleep(1 - time / 1000)
            total += time
        return total

    await poll_all()
    await wait_for_recorder(hass)
    for _ in range(count):
        await wire.exchanges()
        process, event_loop = process_time(), thread_time()
        time = await poll_all()
        await wait_for_recorder(hass)
        costs.process.append(1000 * (process_time() - process) / polls)
        costs.event_loop.append(1000 * (thread_time() - event_loop) / polls)
        slow = [e for e in await wire.exchanges() if e.request[1:4] in _SLOW_READS]
        time -= sum(rtu_floor(len(e.request), e.reply_size) for e in slow)
        costs.clock.append(time / polls)
    return costs


async def _time_contest(meters: list[Installed], seconds: float) -> list[float]:
    """Let every meter poll at will; return the seconds of each one's slowest."""
    end = monotonic() + seconds

    async def contend(meter: Installed) -> float:
        times = []
        while monotonic() < end:
            times.append(await milliseconds(_poll(meter)) / 1000)
        return max(times)

    return await asyncio.gather(*map(contend, meters))


async def full_bus(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Poll 3 meters on one bus, and then 32, with their default entities."""
    async with simulated("rtu", serial_number=21000, meters=_MOST_METERS) as wire:
        meters: list[Installed] = []

        async def add_up_to(count: int) -> None:
            while len(meters) < count:
                meters.append(await wire.install(hass, len(meters) + 1))
                # Only the polls that are timed may use the bus.
                meters[-1].stop_polling()

        await add_up_to(_FEWEST_METERS)
        few = await _time_rounds(hass, wire, meters, settings.scaled(7))
        await add_up_to(_MOST_METERS)
        many = await _time_rounds(hass, wire, meters, settings.scaled(7))
        worst = await _time_contest(meters, settings.scaled(14))
        for meter in meters:
            await meter.remove()

    floor = _MOST_METERS * _DEFAULT_POLL_FLOOR / 1000
    rounds = [_MOST_METERS * time / 1000 for time in many.clock]
    name = "32 meters"
    return [
        Figure(f"{name}: a round", rounds, "s", "the floor", floor, at_most=1.04),
        Figure(
            f"{name}: each one's slowest poll on a saturated bus",
            worst,
            "s",
            "a round",
            median(rounds),
            at_most=1.5,
            always=True,
        ),
        *(
            Figure(f"{name}: {what} per meter", ours, "ms", "3 meters", median(base), n)
            for what, ours, base, n in (
                ("time", many.clock, few.clock, 1.05),
                ("CPU", many.process, few.process, 1.2),
                ("the event loop's CPU", many.event_loop, few.event_loop, 1.2),
            )
        ),
    ]
