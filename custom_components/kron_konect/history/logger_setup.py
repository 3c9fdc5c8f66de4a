"""Reprogramming and erasing the memory, without losing what it holds."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..device.errors import InvalidInputError
from ..device.memory import Logger
from .sync import History

_ENERGIES = (
    "active_energy_import",
    "active_energy_export",
    "reactive_energy_import",
    "reactive_energy_export",
)
_USUAL_INTERVAL = 15


@dataclass(frozen=True)
class LoggerChange:
    """What to set. None leaves the quantities, or the mode, as they are."""

    interval: int
    keys: Sequence[str] | None = None
    mode: str | None = None
    discard_unread: bool = False
    change_feed: bool = False


async def propose_energy_logging(history: History) -> LoggerChange:
    """Return the smallest change after which the meter logs its energy."""
    current = await history.memory.read_logger()
    keys = history.memory.loggable_keys(current)
    if _ENERGIES[0] not in keys:
        keys = list(dict.fromkeys((*_ENERGIES, *keys)))[: len(current.codes)]
    interval = current.interval if 0 < current.interval <= 60 else _USUAL_INTERVAL
    return LoggerChange(interval, keys, change_feed=True)


async def configure_logging(history: History, change: LoggerChange) -> bool:
    """Set the logger; return whether the meter must be restarted."""
    memory = history.memory
    codes = None if change.keys is None else memory.codes_for(change.keys)

    async def compare() -> tuple[Logger, Logger]:
        current = await memory.read_logger()
        # The same quantities in another order are not worth an erase.
        if codes is None or sorted(codes) == sorted(current.codes):
            return current, Logger(change.interval, current.codes)
        return current, Logger(change.interval, codes)

    current, new = await compare()
    if new == current:
        if change.mode in (None, await memory.read_mode()):
            return False
    elif not change.change_feed and (feeds := await memory.read_feeds()):
        raise InvalidInputError("feed_would_change", feeds=", ".join(feeds))

    async def write() -> bool:
        # The wait for the archive can have been hours.
        current, new = await compare()
        if new != current:
            await memory.write_logger(current, new)
        return await memory.write_mode(change.mode) if change.mode else False

    return await history.rewrite(write, discard_unread=change.discard_unread)
