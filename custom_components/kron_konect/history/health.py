"""The repairs about the logger, the memory, the archive and its doubts."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..billing.costs import IMPORT
from ..device.memory import MassMemory
from ..issues import Issue, clear_issue, raise_issue, set_issue
from .archive.doubts import Doubt
from .copying.tracker import Tracker
from .doubts import doubt_details
from .errors import ArchiveError

_NEARLY_FULL = 0.9


async def report_logger(
    hass: HomeAssistant, entry: ConfigEntry, tracker: Tracker, memory: MassMemory
) -> None:
    """Raise or clear the repairs for a logger that cannot fill holes."""
    logs_energy = tracker.is_logging and IMPORT in tracker.run.keys
    set_issue(hass, entry, Issue.NO_ENERGY_LOGGED, not logs_energy)
    is_full = len(tracker.window) >= _NEARLY_FULL * tracker.run.ring.size > 0
    will_stop = is_full and await memory.read_mode() == "linear"
    set_issue(hass, entry, Issue.MEMORY_NEARLY_FULL, will_stop)


async def report_doubts(
    hass: HomeAssistant, entry: ConfigEntry, found: Sequence[Doubt]
) -> None:
    """Ask about the oldest step that the owner has not answered, if there is one."""
    if doubt := next((one for one in found if one.is_open), None):
        raise_issue(hass, entry, Issue.DOUBTFUL_STEP, await doubt_details(hass, doubt))
    else:
        clear_issue(hass, entry, Issue.DOUBTFUL_STEP)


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
