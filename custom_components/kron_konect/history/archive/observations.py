"""What was seen live: the meter's clock against Home Assistant's, and its totals.

Also its set-up, which says how to read the records: the ratios, the demand interval.
And when it answered, and with a voltage.
"""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from sqlite3 import Connection
from typing import NamedTuple

from ...device.records import record_stamp
from ...supply.watches import Sight, Watch
from ...timeline.readings import Readings
from ...timeline.sightings import Sighting
from ...timeline.span import DUSK, Span
from ...timeline.steps import RatioChange
from . import bookmarks

# If the newest record cannot be read, one of so many before it stands in.
_STAND_INS = 3


class Setup(NamedTuple):
    """Settings that the meter was seen to have, from one time to another."""

    first_seen: int
    last_seen: int
    # That of the voltage times that of the current.
    ratio: float
    demand_minutes: int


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
    return Readings.of(rows)


def add_watches(db: Connection, seen: Iterable[Watch]) -> None:
    """Note what polls found. A watch that has gone on replaces its earlier self."""
    db.executemany(
        "INSERT OR REPLACE INTO watches VALUES (?, ?, ?, ?, ?, ?, ?, ?)", seen
    )


def watches(db: Connection, span: Span) -> list[Watch]:
    """Return the watches that touch a range."""
    rows = db.execute(
        "SELECT * FROM watches WHERE start < ? AND end >= ?", (span.end, span.start)
    )
    return [Watch(start, end, Sight(sight), *rest) for start, end, sight, *rest in rows]


def setups(db: Connection) -> list[Setup]:
    """Return the set-ups, in the order seen."""
    return [Setup(*row) for _, *row in db.execute("SELECT * FROM setups ORDER BY id")]


def add_setup(db: Connection, time: int, ratio: float, demand_minutes: int) -> None:
    """Note the settings that the meter has now."""
    last = next(reversed(setups(db)), None)
    if last and (last.ratio, last.demand_minutes) == (ratio, demand_minutes):
        db.execute(
            "UPDATE setups SET last_seen = ? WHERE id = (SELECT max(id) FROM setups)",
            (time,),
        )
        return
    db.execute(
        "INSERT INTO setups VALUES (NULL, ?1, ?1, ?2, ?3)",
        (time, ratio, demand_minutes),
    )
    if last and last.ratio != ratio:
        bookmarks.outdate(db, min(last.last_seen, time), DUSK)


def ratio_changes(db: Connection) -> list[RatioChange]:
    """Return between which times the ratios changed, and by how much."""
    return [
        RatioChange(old.last_seen, new.first_seen, new.ratio / old.ratio)
        for old, new in pairwise(setups(db))
        if new.ratio != old.ratio
    ]
