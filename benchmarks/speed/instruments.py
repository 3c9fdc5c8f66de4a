"""Instruments: a stopwatch, and a watch on the event loop and on memory."""

import asyncio
from collections.abc import AsyncIterator, Awaitable
from contextlib import asynccontextmanager
from dataclasses import dataclass
import gc
from time import monotonic

from benchmarks.memory import resident_bytes

_TICK = 0.005
_TICKS_PER_MEMORY_SAMPLE = 20


async def milliseconds(work: Awaitable[object]) -> float:
    """Return how long something takes."""
    start = monotonic()
    await work
    return 1000 * (monotonic() - start)


@dataclass
class Strain:
    """Megabytes resident, and the most milliseconds between two ticks of a timer."""

    memory_before: float
    memory_peak: float
    longest_hold: float = 0


@asynccontextmanager
async def watching_strain() -> AsyncIterator[Strain]:
    """Watch the process for the length of a block."""
    # Home Assistant's start leaves a full collection due, which is not this block's.
    gc.collect()
    strain = Strain(before := resident_bytes() / 1e6, before)

    async def watch() -> None:
        last = monotonic()
        while True:
            for _ in range(_TICKS_PER_MEMORY_SAMPLE):
                await asyncio.sleep(_TICK)
                last, earlier = monotonic(), last
                strain.longest_hold = max(strain.longest_hold, 1000 * (last - earlier))
            strain.memory_peak = max(strain.memory_peak, resident_bytes() / 1e6)

    watcher = asyncio.create_task(watch())
    try:
        yield strain
        # For a hold at the very end to be seen.
        await asyncio.sleep(2 * _TICK)
    finally:
        watcher.cancel()
