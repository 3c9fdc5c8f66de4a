"""The repairs about the logger, the memory and the archive."""

from collections.abc import Iterator
from contextlib import contextmanager

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..billing.costs import IMPORT
from ..device.memory import MassMemory
from ..device.records import logs_at
from ..issues import Issue, clear_issue, raise_issue, set_issue
from .copying.tracker import Tracker
from .errors import ArchiveError

_NEARLY_FULL = 0.9


async def report_logger(
    hass: HomeAssistant, entry: ConfigEntry, tracker: Tracker, memory: MassMemory
) -> None:
    """Raise or clear the repairs for a logger that cannot fill holes."""
    logs_energy = logs_at(tracker.interval) and IMPORT in tracker.run.keys
    set_issue(hass, entry, Issue.NO_ENERGY_LOGGED, not logs_energy)
    is_full = len(tracker.window) >= _NEARLY_FULL * tracker.run.ring.size > 0
    will_stop = is_full and await memory.read_mode() == "linear"
    set_issue(hass, entry, Issue.MEMORY_NEARLY_FULL, will_stop)


@contextmanager
def report_archive_error(
    hass: HomeAssistant, entry: ConfigEntry, *, clear: bool = False
) -> Iterator[None]:
    """Raise a repair for the archive's failure; with clear, drop all on success."""
    try:
        yield
    except ArchiveError as err:
        raise_issue(hass, entry, Issue(err.reason), {"detail": str(err)})
        raise
    if clear:
        for issue in (
            Issue.ARCHIVE_UNUSABLE,
            Issue.ARCHIVE_TOO_NEW,
            Issue.SYNC_FAILING,
        ):
            clear_issue(hass, entry, issue)
