"""Ties what the meter holds now to the positions in the archive.

The meter never says that it was erased or has wrapped. So records count as read only
once a witness, a record from before they were read, is found still in its place.
"""

import asyncio
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC
import math

from homeassistant.util import dt as dt_util

from ...device.clock import read_clock
from ...device.memory import Control, MassMemory, Ring
from ...device.records import is_erased, logs_at
from ...device.wire.turns import Priority
from ..archive import observations, runs
from ..archive.access import Archive
from ..archive.runs import Run

# Where the newest record is refused, so many are tried before the oldest.
NEWEST_TRIED = 3
# Each batch ends with two requests that confirm it, and one write to the archive.
# On a fast link that write is what costs, so a batch also lasts at least a second.
_BATCH, _BATCH_SECONDS = 512, 1.0


class LostTrackError(Exception):
    """The memory changed under a read, and must be looked at afresh."""


class Tracker:
    """Follows one meter's memory for the length of one job."""

    run: Run

    def __init__(self, memory: MassMemory, archive: Archive, start_id: int) -> None:
        """Start knowing nothing."""
        # The positions that the meter holds.
        self.window = range(0)
        # None is a block that the meter refused.
        self.unconfirmed: dict[int, bytes | None] = {}
        self.added = 0
        # The last position known to hold a record.
        self.horizon = -1
        self.interval = 0
        # How many records the meter counts, when not even its first can be read.
        self.unreadable = 0
        self.was_refused = False
        # Whether the meter counts more records than it has.
        self.overcounts = False
        self._memory = memory
        self._archive = archive
        self._start_id = start_id
        self._loop = asyncio.get_running_loop()
        self._confirmed_at = -math.inf

    @property
    def is_batch_full(self) -> bool:
        """Return whether it is time to confirm the blocks held."""
        return (
            len(self.unconfirmed) >= _BATCH
            and self._loop.time() - self._confirmed_at >= _BATCH_SECONDS
        )

    async def start(self) -> None:
        """Find the meter's memory in the archive, and note how its clock stands."""
        previous, unconfirmed = await self._archive.read(runs.load_newest)
        self.interval = await self._memory.read_interval()
        control = await self._memory.read_control()
        clock = await read_clock(self._memory.unit, Priority.BULK)
        now = dt_util.utcnow().timestamp()
        if not (previous and await self._confirm(previous, control, unconfirmed)):
            await self._begin_run(control, previous, unconfirmed)
        seen = self.window and _window(self.run, control)
        # If the memory has moved since, the clock was seen beside another record.
        if (
            clock
            and seen
            and seen.start == self.window.start
            and seen[-1] in self.window
        ):
            await self._archive.write(
                observations.add_sighting,
                self._start_id,
                now,
                clock.replace(tzinfo=UTC).timestamp(),
                self.run.id,
                seen[-1],
            )

    async def _begin_run(
        self, control: Control, previous: Run | None, unconfirmed: Mapping[int, bytes]
    ) -> None:
        self.run, witness = await self._survey(control)
        if not witness:
            return
        # The set-up just read is the witness's only if the witness is still there.
        control = await self._memory.read_control()
        if previous and await self._confirm(previous, control, unconfirmed):
            return
        window = _window(self.run, control)
        held = {place: raw for place, raw in witness.items() if place in window}
        if not await self._any_in_place(self.run, held):
            raise LostTrackError
        await self._store(self.run, window, held)

    async def read(self, position: int) -> bytes | None:
        """Return the block at a position, or None if the meter will not give it."""
        return await self._read(self.run, position)

    def hold(self, position: int, raw: bytes | None) -> None:
        """Keep a block until it is confirmed."""
        self.unconfirmed[position] = raw
        self._see({position: raw})

    async def confirm(self) -> None:
        """Archive the blocks held, if they are what they were taken for."""
        control = await self._memory.read_control()
        is_same_run = await self._confirm(self.run, control, self.unconfirmed)
        self.unconfirmed, self._confirmed_at = {}, self._loop.time()
        if not is_same_run:
            raise LostTrackError

    async def suspend(self) -> None:
        """Keep the blocks held for the next job to confirm."""
        read = {position: raw for position, raw in self.unconfirmed.items() if raw}
        if read and self._archive.gate.is_open:
            await self._archive.write(runs.keep_unconfirmed, read)

    async def _confirm(
        self, run: Run, control: Control, records: Mapping[int, bytes | None]
    ) -> bool:
        window = _window(run, control)
        witnesses = await self._archive.read(runs.witnesses, run, window)
        if not await self._any_in_place(run, witnesses):
            return False
        self._see(witnesses)
        # What the ring has passed over since may have been read from its next lap.
        held = {place: raw for place, raw in records.items() if place in window}
        await self._store(run, window, held)
        return True

    async def _store(
        self, run: Run, window: range, records: Mapping[int, bytes | None]
    ) -> None:
        interval = self.interval if logs_at(self.interval) else run.interval
        self.run = replace(run, start=window.start, interval=interval)
        self.window = window
        if records or self.run != run:
            self.run, added = await self._archive.write(runs.store, self.run, records)
            self.added += added
        self._see(records)

    def _see(self, records: Mapping[int, bytes | None]) -> None:
        for position, raw in records.items():
            if position > self.horizon and raw and not is_erased(raw):
                self.horizon = position

    async def _survey(self, control: Control) -> tuple[Run, dict[int, bytes]]:
        """Return a new run, with one of its records if any can be read."""
        ring, witness = Ring((0,) * control.sectors), {}
        if control.records and control.quantities:
            ring = await self._memory.read_ring(control.sectors)
        start = ring.starts[control.first_sector]
        window = range(start, start + min(control.records, ring.size))
        untried = list(dict.fromkeys((*window[::-1][:NEWEST_TRIED], *window[:1])))
        while untried:
            position = untried.pop(0)
            place = ring.place(position)
            raw = await self._memory.read_record(*place, control.quantities)
            if raw and not is_erased(raw):
                witness[position] = raw
                break
            self.was_refused = raw is None
            if raw:
                # The blocks before this are most likely blank too.
                self.overcounts = True
                del untried[:-1]
        logger = await self._memory.read_logger()
        keys = logger.keys(control.quantities, self._memory.unit.identity.firmware)
        self.unreadable = 0 if witness else len(window)
        return Run(keys, ring, 0, start), witness

    async def _any_in_place(self, run: Run, witnesses: dict[int, bytes]) -> bool:
        was_refused = False
        for position, raw in witnesses.items():
            if (found := await self._read(run, position)) == raw:
                return True
            was_refused |= found is None
        # To call this a new run might archive every record a second time.
        if was_refused:
            raise LostTrackError
        return False

    async def _read(self, run: Run, position: int) -> bytes | None:
        return await self._memory.read_record(*run.ring.place(position), len(run.keys))


def _window(run: Run, control: Control) -> range:
    """Return the positions that the meter holds, if it is still on this run."""
    ring = run.ring
    if (control.quantities, control.sectors) != (len(run.keys), len(ring.capacities)):
        return range(0)
    start = run.start + (ring.starts[control.first_sector] - run.start) % ring.size
    return range(start, start + min(control.records, ring.size))
