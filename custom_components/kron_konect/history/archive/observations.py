"""What was seen live: the meter's clock against Home Assistant's, and its totals."""

from collections.abc import Iterable, Mapping
from sqlite3 import Connection

import numpy as np

from ...device.records import record_stamp
from ..timeline.readings import Readings
from ..timeline.sightings import Sighting

# If the newest record cannot be read, one of so many before it stands in.
_STAND_INS = 3


def add_sighting(
    db: Connection, start_id: int, time: float, clock: float, run: int, position: int
) -> None:
    """Note both clocks, and the newest position at that moment."""
    db.execute(
        "INSERT INTO sightings VALUES (NULL, ?, ?, ?, ?, ?)",
        (start_id, time, clock, run, position),
    )


def sightings(db: Connection) -> list[Sighting]:
    """Return the sightings whose record is in the archive."""
    found = {}
    for *fields, position, newest, raw in db.execute(
        """SELECT id, start_id, time, clock, s.run, r.position, s.position, raw
        FROM sightings AS s CROSS JOIN records AS r
        ON r.run = s.run AND r.position BETWEEN s.position - ? AND s.position
        WHERE raw NOTNULL ORDER BY id, r.position""",
        (_STAND_INS,),
    ):
        if (stamp := record_stamp(raw)) is not None:
            found[fields[0]] = Sighting._make(
                (*fields, position, stamp, newest - position)
            )
    return list(found.values())


def drop_sightings(db: Connection, ids: Iterable[int]) -> None:
    """Drop sightings that say nothing new."""
    db.executemany("DELETE FROM sightings WHERE id = ?", [(one,) for one in ids])


def add_totals(db: Connection, time: int, totals: Mapping[str, float]) -> None:
    """Note the live totals."""
    db.executemany(
        "INSERT OR REPLACE INTO live_totals VALUES (?, ?, ?)",
        [(key, time, value) for key, value in totals.items()],
    )


def live_totals(db: Connection, key: str, start: int, end: int) -> Readings:
    """Return one total's live readings between two times, both included."""
    rows = db.execute(
        """SELECT time, value FROM live_totals WHERE key = ? AND time BETWEEN ? AND ?
        ORDER BY time""",
        (key, start, end),
    ).fetchall()
    times = np.array([time for time, _ in rows], np.int64)
    return Readings(times, np.array([value for _, value in rows], np.float64))
