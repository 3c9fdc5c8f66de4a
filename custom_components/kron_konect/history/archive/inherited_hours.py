"""Hours that the recorder had, for the time before and after the records.

They are a live sensor's past, or were derived from an archive that is lost.
"""

from collections.abc import Sequence
from sqlite3 import Connection

from ...timeline.hours import Hour
from ...timeline.span import HOUR
from . import bookmarks


def add(db: Connection, key: str, hours: Sequence[Hour]) -> None:
    """Keep those of some hours that are not known yet."""
    rows = [(key, hour.start, hour.amount) for hour in hours]
    statement = "INSERT OR IGNORE INTO inherited_hours VALUES (?, ?, ?)"
    if db.executemany(statement, rows).rowcount > 0:
        bookmarks.outdate(db, hours[0].start, hours[-1].start + HOUR)


def between(db: Connection, key: str, start: int, end: int) -> list[Hour]:
    """Return the hours from one up to another."""
    rows = db.execute(
        """SELECT start, amount FROM inherited_hours
        WHERE key = ? AND start >= ? AND start < ? ORDER BY start""",
        (key, start, end),
    )
    return [Hour(*row) for row in rows]
