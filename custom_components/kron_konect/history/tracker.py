"""Ties what the meter holds now to the positions in the archive.

The meter never says that it was erased or has wrapped. So records count as read only
once a witness, a record from before they were read, is found still in its place.
"""

from dataclasses import replace
from datetime import tzinfo

from ..device.memory import LONGEST_INTERVAL, Control, MassMemory, Ring
from ..device.records import is_erased
from . import runs
from .archive import Archive
from .runs import Run


class LostTrackError(Exception):
    """The memory changed under a read, and must be looked at afresh."""


class Tracker:
    """Follows one meter's memory for the length of one job."""

    run: Run

    def __init__(self, memory: MassMemory, archive: Archive, zone: tzinfo) -> None:
        """Start knowing nothing."""
        self.zone = zone
        # The positions that the meter holds.
        self.window = range(0)
        self.unconfirmed: dict[int, bytes] = {}
        self.added = 0
        # The last position known to hold a record.
        self.horizon = -1
        self.interval = 0
        # How many records the meter counts, when not even its first can be read.
        self.unreadable = 0
        self.was_refused = False
        self._memory = memory
        self._archive = archive

    @property
    def is_logging(self) -> bool:
        """Return whether the meter's interval is one at which it logs."""
        return 0 < self.interval <= LONGEST_INTERVAL

    async def start(self) -> None:
        """Find the meter's memory in the archive, or begin a new run for it."""
        previous, unconfirmed = await self._archive.read(runs.load_newest)
        self.interval = await self._memory.read_interval()
        control = await self._memory.read_control()
        if previous and await self._confirm(previous, control, unconfirmed):
            return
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

    def hold(self, position: int, raw: bytes) -> None:
        """Keep a block until it is confirmed."""
        self.unconfirmed[position] = raw
        self._see({position: raw})

    async def confirm(self) -> None:
        """Archive the blocks held, if they are what they were taken for."""
        control = await self._memory.read_control()
        is_same_run = await self._confirm(self.run, control, self.unconfirmed)
        self.unconfirmed = {}
        if not is_same_run:
            raise LostTrackError

    async def suspend(self) -> None:
        """Keep the blocks held for the next job to confirm."""
        if self.unconfirmed and self._archive.gate.is_open:
            await self._archive.write(runs.keep_unconfirmed, self.unconfirmed)

    async def _confirm(
        self, run: Run, control: Control, records: dict[int, bytes]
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

    async def _store(self, run: Run, window: range, records: dict[int, bytes]) -> None:
        interval = self.interval if self.is_logging else run.interval
        self.run = replace(run, start=window.start, interval=interval)
        self.window = window
        if records or self.run != run:
            self.run, added = await self._archive.write(
                runs.store, self.run, records, self.zone
            )
            self.added += added
        self._see(records)

    def _see(self, records: dict[int, bytes]) -> None:
        for position, raw in records.items():
            if position > self.horizon and not is_erased(raw):
                self.horizon = position

    async def _survey(self, control: Control) -> tuple[Run, dict[int, bytes]]:
        """Return a new run, with one of its records if any can be read."""
        ring, witness = Ring((0,) * control.sectors), {}
        if control.records and control.quantities:
            ring = await self._memory.read_ring(control.sectors)
        start = ring.starts[control.first_sector]
        window = range(start, start + min(control.records, ring.size))
        for position in (*window[-1:], *window[:1]):
            place = ring.place(position)
            raw = await self._memory.read_record(*place, control.quantities)
            if raw and not is_erased(raw):
                witness[position] = raw
                break
            self.was_refused = raw is None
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
