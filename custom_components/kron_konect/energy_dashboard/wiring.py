"""Tells whether an inverter's meter shows what it generates as import or export."""

from sqlite3 import Connection

from ..billing.costs import EXPORT, IMPORT
from ..billing.solar import wired_as_export
from ..coordinator import KonectEntry
from ..history.archive import handovers, stored_hours
from ..timeline.span import DAY

_RECENT = 7 * DAY


async def find_wiring(entry: KonectEntry) -> bool | None:
    """Go by the last week of the history: the totals may be of an earlier wiring."""
    runtime = entry.runtime_data
    recent, before = await runtime.history.archive.read(_from_archive)
    if recent and (found := wired_as_export(*recent)) is not None:
        return found
    totals = await runtime.meter.read_totals((IMPORT, EXPORT))
    if totals.keys() != {IMPORT, EXPORT}:
        return None
    return wired_as_export(
        *(max(0, totals[key] - before.get(key, 0)) for key in (IMPORT, EXPORT))
    )


def _from_archive(db: Connection) -> tuple[list[float] | None, dict[str, float]]:
    """Return the present meter's recent energies, and the totals that it came with."""
    came_by = next(reversed(handovers.all_handovers(db)), None)
    since = came_by.time if came_by else 0
    recent = stored_hours.recent_sums(db, (IMPORT, EXPORT), _RECENT, since)
    return recent, dict(came_by.new_readings) if came_by else {}
