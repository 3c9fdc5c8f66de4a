"""Queries on the archive's records.

A run is a stretch of the meter's memory between two erasures. Within it a record's
position is its place in the ring, counting on through every lap, so that the order of
(run, position) is the order in which the meter wrote.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import tzinfo
import json
from sqlite3 import Connection
import time
from typing import NamedTuple

from ..device.memory import Ring
from ..device.records import has_good_checksum, is_erased, record_time

# Room for a wrong zone. A stamp further ahead of the moment it is read cannot be true.
_MOST_AHEAD = 86400


@dataclass(frozen=True)
class Run:
    """How some records were logged, and the oldest position last seen in the meter."""

    keys: tuple[str, ...]
    ring: Ring
    interval: int
    start: int
    id: int = 0


class Mark(NamedTuple):
    """A position whose time is known."""

    position: int
    time: int


class Gap(NamedTuple):
    """Positions that the archive lacks, and the nearest known times around them."""

    positions: range
    before: Mark | None
    after: Mark | None


def stamp(raw: bytes, zone: tzinfo) -> tuple[int | None, bool]:
    """Return a record's time in epoch seconds, and whether statistics may use it."""
    if (wall_time := record_time(raw)) is None:
        return None, False
    seconds = int(wall_time.replace(tzinfo=zone).timestamp())
    return seconds, has_good_checksum(raw) and seconds <= time.time() + _MOST_AHEAD


def all_runs(db: Connection) -> list[Run]:
    """Return the runs, oldest first."""
    rows = db.execute(
        "SELECT keys, capacities, interval, start, id FROM runs ORDER BY id"
    )
    return [
        Run(tuple(json.loads(keys)), Ring(tuple(json.loads(capacities))), *rest)
        for keys, capacities, *rest in rows
    ]


def load_newest(db: Connection) -> tuple[Run | None, dict[int, bytes]]:
    """Return the newest run, and what was read of it and not yet confirmed."""
    runs = all_runs(db)
    unconfirmed = dict(db.execute("SELECT position, raw FROM unconfirmed"))
    return (runs[-1] if runs else None), unconfirmed


def keep_unconfirmed(db: Connection, records: Mapping[int, bytes]) -> None:
    """Keep the records of an interrupted read, so that they need not be read again."""
    db.executemany("INSERT OR IGNORE INTO unconfirmed VALUES (?, ?)", records.items())


def store(
    db: Connection, run: Run, records: Mapping[int, bytes], zone: tzinfo
) -> tuple[Run, int]:
    """Save a run and add its records; return it with its id, and how many were new."""
    (run_id,) = db.execute(
        """INSERT INTO runs VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE
        SET interval = excluded.interval, start = excluded.start RETURNING id""",
        (
            run.id or None,
            json.dumps(run.keys),
            json.dumps(run.ring.capacities),
            run.interval,
            run.start,
        ),
    ).fetchall()[0]
    db.execute("DELETE FROM unconfirmed")
    insert = "INSERT OR IGNORE INTO records VALUES (?, ?, ?, ?, ?)"
    blanks = {position for position, raw in records.items() if is_erased(raw)}
    db.executemany(insert, [(run_id, position, None, None, 0) for position in blanks])
    added = db.executemany(
        insert,
        [
            (run_id, position, raw, *stamp(raw, zone))
            for position, raw in records.items()
            if position not in blanks
        ],
    ).rowcount
    _place_repeated_hour(db, run_id, records, zone)
    return replace(run, id=run_id), added


def _place_repeated_hour(
    db: Connection, run_id: int, records: Mapping[int, bytes], zone: tzinfo
) -> None:
    """Move to its second pass each time that the end of summer time makes step back."""
    for position in sorted(records):
        if wall_time := record_time(records[position]):
            first, second = (
                wall_time.replace(tzinfo=zone, fold=fold) for fold in (0, 1)
            )
            if (shift := int(second.timestamp() - first.timestamp())) > 0:
                db.execute(
                    """UPDATE records SET time = time + ?3
                    WHERE run = ?1 AND position = ?2 AND time <= (
                        SELECT time FROM records WHERE run = ?1 AND position < ?2
                        AND trusted ORDER BY position DESC LIMIT 1)""",
                    (run_id, position, shift),
                )


def witnesses(db: Connection, run: Run, window: range) -> dict[int, bytes]:
    """Return records that the meter must still hold if it is on the same run.

    The newest is the last to be overwritten. The others stand in if its flash is bad.
    """
    found: dict[int, bytes] = {}
    for condition, order in (("1", "DESC"), ("trusted", "DESC"), ("1", "ASC")):
        found.update(
            db.execute(
                f"""SELECT position, raw FROM records WHERE run = ? AND position >= ?
                AND position < ? AND raw NOTNULL AND {condition}
                ORDER BY position {order} LIMIT 1""",
                (run.id, window.start, window.stop),
            )
        )
    return found


def missing(db: Connection, run: Run, window: range) -> Iterator[range]:
    """Yield the stretches of a window that the archive lacks."""
    expected = window.start
    for (position,) in db.execute(
        """SELECT position FROM records WHERE run = ? AND position >= ? AND position < ?
        ORDER BY position""",
        (run.id, window.start, window.stop),
    ):
        if position > expected:
            yield range(expected, position)
        expected = position + 1
    if expected < window.stop:
        yield range(expected, window.stop)


def gaps(db: Connection, run: Run, window: range) -> list[Gap]:
    """Return what the archive lacks of a window."""

    def mark(comparison: str, position: int, order: str) -> Mark | None:
        row = db.execute(
            f"""SELECT position, time FROM records WHERE run = ? AND trusted
            AND position {comparison} ? ORDER BY position {order} LIMIT 1""",
            (run.id, position),
        ).fetchone()
        return Mark(*row) if row else None

    return [
        Gap(hole, mark("<", hole.start, "DESC"), mark(">=", hole.stop, "ASC"))
        for hole in list(missing(db, run, window))
    ]


def settled_end(db: Connection) -> tuple[int, int]:
    """Return the run and position before which nothing more can be added."""
    if not (runs := all_runs(db)):
        return 0, 0
    run = runs[-1]
    # One more than fits, so that there is always a first missing position.
    window = range(run.start, run.start + run.ring.size + 1)
    return run.id, next(missing(db, run, window)).start


def newest_time(db: Connection, before: tuple[int, int] | None = None) -> int | None:
    """Return the time of the last trusted record that the meter wrote."""
    row = db.execute(
        """SELECT time FROM records WHERE trusted AND (run, position) < (?, ?)
        ORDER BY run DESC, position DESC LIMIT 1""",
        before or (1 << 62, 0),
    ).fetchone()
    return row[0] if row else None
