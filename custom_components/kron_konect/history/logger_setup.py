"""Programs the logger and erases the memory, without losing what it holds."""

from collections.abc import Callable, Coroutine, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import Any

from ..device.errors import InvalidInputError, MemoryUnreadableError
from ..device.memory import Logger, MassMemory
from ..device.records import logs_at, record_size
from ..device.settings_table import LOGGING_MODE
from ..device.wire.errors import LinkError
from ..storage import PendingChanges
from .archive import runs
from .copying.copier import Copier
from .errors import HistoryError
from .sync import History

_ENERGIES = (
    "active_energy_import",
    "active_energy_export",
    "reactive_energy_import",
    "reactive_energy_export",
)
_USUAL_INTERVAL = 15
_GROUP = "logger"


@dataclass(frozen=True)
class LoggerChange:
    """What to set. None leaves the quantities, or the mode, as they are."""

    interval: int
    keys: Sequence[str] | None = None
    mode: str | None = None
    discard_unread: bool = False
    change_feed: bool = False


# All that a bill and a voltage report need.
PRESET = LoggerChange(
    5,
    (
        *_ENERGIES,
        "active_demand",
        "active_demand_max",
        "voltage_l1",
        "voltage_l2",
        "voltage_l3",
    ),
)


@dataclass(frozen=True)
class Plan:
    """What a change comes to, for the logger as it is now."""

    current: Logger
    new: Logger
    changes_mode: bool
    # An earlier change of the list was cut off before its erase.
    finishes_erase: bool

    @property
    def is_empty(self) -> bool:
        """Return whether there is nothing to send."""
        return self.new == self.current and not (self.changes_mode or self.erases)

    @property
    def erases(self) -> bool:
        """Return whether the memory loses its records."""
        return self.finishes_erase or self.current.is_erased_by(self.new)


@dataclass(frozen=True)
class Outlook:
    """How many records the memory holds now, and how long it lasts with a change."""

    records: int
    interval: int
    lasts: timedelta


async def logged_keys(history: History) -> Sequence[str]:
    """Return what the meter logs now or, if it is away, was last seen to log."""
    try:
        logger = await history.memory.read_logger()
    except LinkError:
        if not (known := await history.archive.read(runs.all_runs)):
            raise
        return known[-1].keys
    return history.memory.loggable_keys(logger) if logs_at(logger.interval) else ()


async def propose_energy_logging(history: History) -> LoggerChange:
    """Return the smallest change after which the meter logs its energy."""
    current = await history.memory.read_logger()
    keys = history.memory.loggable_keys(current)
    if _ENERGIES[0] not in keys:
        keys = list(dict.fromkeys((*_ENERGIES, *keys)))[: len(current.codes)]
    interval = current.interval if 0 < current.interval <= 60 else _USUAL_INTERVAL
    return LoggerChange(interval, keys, change_feed=True)


async def propose_preset(history: History) -> LoggerChange:
    """Return the preset, with what is logged now as far as there is room."""
    current = await history.memory.read_logger()
    keys = dict.fromkeys((*(PRESET.keys or ()), *history.memory.loggable_keys(current)))
    return LoggerChange(
        PRESET.interval, list(keys)[: len(current.codes)], change_feed=True
    )


async def read_outlook(memory: MassMemory, change: LoggerChange) -> Outlook:
    """Estimate from the present capacity. A stopped logger gets the usual interval."""
    control = await memory.read_control()
    ring = await memory.read_ring(control.sectors)
    size = record_size(len(change.keys) if change.keys else control.quantities)
    capacity = ring.size * record_size(control.quantities) // size
    interval = change.interval if logs_at(change.interval) else _USUAL_INTERVAL
    return Outlook(control.records, interval, timedelta(minutes=capacity * interval))


async def count_archived(history: History) -> tuple[int, int]:
    """Return how many records the meter holds, and how many of them the archive has."""

    async def count(copier: Copier) -> tuple[int, int]:
        await copier.find_gaps()
        lacking = copier.lacking + len(await copier.find_refused())
        return copier.held, max(len(copier.tracker.window) - lacking, 0)

    async with history.reader.turn():
        return await history.jobs.run(history.reader.copy(count))


async def make_plan(
    memory: MassMemory, pending: PendingChanges, change: LoggerChange
) -> Plan:
    """Compare a change with the meter. This only reads."""
    codes = None if change.keys is None else memory.codes_for(change.keys)
    current = await memory.read_logger()
    # The same quantities in another order are not worth an erase.
    if codes is None or sorted(codes) == sorted(current.codes):
        codes = current.codes
    return Plan(
        current,
        Logger(change.interval, codes),
        changes_mode=bool(change.mode) and change.mode != await memory.read_mode(),
        finishes_erase=change.keys is not None and pending.needs_erase(current.codes),
    )


async def changed_feeds(memory: MassMemory, plan: Plan) -> list[str]:
    """Return the feeds, MQTT or LoRa, that would change with the logger."""
    return [] if plan.new == plan.current else await memory.read_feeds()


async def configure_logging(
    history: History, pending: PendingChanges, change: LoggerChange
) -> bool:
    """Set the logger; return whether the meter must be restarted."""
    memory = history.memory
    plan = await make_plan(memory, pending, change)
    if not change.change_feed and (feeds := await changed_feeds(memory, plan)):
        raise InvalidInputError("feed_would_change", feeds=", ".join(feeds))
    if not plan.is_empty:
        write = partial(_write, memory, pending, change)
        await _rewrite(history, write, change.discard_unread)
    return bool(change.mode) and pending.waits_for_restart(_GROUP, "mode")


async def erase_memory(
    history: History, pending: PendingChanges, *, discard_unread: bool
) -> None:
    """Erase the memory."""

    async def erase() -> None:
        await history.memory.erase()
        await pending.note_erase()

    await _rewrite(history, erase, discard_unread)


async def _write(
    memory: MassMemory, pending: PendingChanges, change: LoggerChange
) -> None:
    # Planned again, since the wait for the archive can have been hours.
    plan = await make_plan(memory, pending, change)
    if is_new_list := plan.new.codes != plan.current.codes:
        await pending.note_new_list(plan.current.codes)
    if plan.new != plan.current:
        await memory.write_logger(plan.current, plan.new)
    if plan.finishes_erase and not is_new_list:
        await memory.erase()
    if plan.finishes_erase or is_new_list:
        await pending.note_erase()
    if plan.changes_mode:
        await pending.write_settings(
            memory.settings, _GROUP, {"mode": LOGGING_MODE}, {"mode": change.mode}
        )


async def _rewrite(
    history: History,
    write: Callable[[], Coroutine[Any, Any, None]],
    discard_unread: bool,
) -> None:
    """Run writes that may erase the memory, once the archive has what it holds."""
    jobs, reader = history.jobs, history.reader
    if not discard_unread:
        await jobs.run(reader.catch_up())
    async with reader.turn():
        if not discard_unread:
            refused = await jobs.run(reader.copy(_copy_the_rest))
            if (lost := reader.stopped_at or refused) is not None:
                raise MemoryUnreadableError(f"record {lost}")
        await jobs.run_to_the_end(write())
        # The change has been made, whatever becomes of the sensors and the repairs.
        with suppress(LinkError, HistoryError):
            await jobs.run(reader.copy(Copier.find_gaps))


async def _copy_the_rest(copier: Copier) -> int | None:
    """Copy what is lacking; return the number of a record that cannot be had."""
    await copier.copy_all(lambda: False)
    refused = await copier.find_refused()
    return min(refused) - copier.tracker.window.start + 1 if refused else None
