"""Says where times were corrected and energy was spread, for the diagnostics."""

from typing import Any

from homeassistant.util import dt as dt_util

from ..timeline.dating import zone_shift
from ..timeline.span import iso_time
from .archive import stored_hours, stored_stretches
from .errors import ArchiveError
from .sync import History

_MOST_LISTED = 200


async def explain_history(history: History) -> dict[str, Any]:
    """Return the newest corrections, and how many records nothing dates."""
    archive = history.archive
    try:
        zone = await archive.read(
            stored_stretches.meter_zone, dt_util.get_default_time_zone()
        )
        pieces = await history.reader.timeline()
        notes = await archive.read(stored_hours.newest_notes, _MOST_LISTED)
    except ArchiveError as err:
        return {"error": err.reason}
    corrected = [
        {
            "run": piece.run,
            "positions": [piece.first, piece.last],
            "from": iso_time(piece.start),
            "to": iso_time(piece.end),
            "corrected_by_seconds": correction,
            "reason": piece.basis.value,
        }
        for piece in pieces
        if (correction := piece.shift - zone_shift(piece.end - piece.shift, zone, 1))
        or not piece.is_dated
    ]
    return {
        "corrected_times": corrected[-_MOST_LISTED:],
        "undated_records": sum(
            piece.last - piece.first + 1 for piece in pieces if not piece.is_dated
        ),
        "gaps_and_steps": [
            {
                "quantity": key,
                "from": iso_time(note.start),
                "to": iso_time(note.end),
                "growth": round(note.amount, 6),
                "reason": note.event.value,
            }
            for key, note in reversed(notes)
        ],
    }
