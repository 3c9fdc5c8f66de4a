"""Queries on the archive's records.

A run is a stretch of the meter's memory between two erasures. Within it a record's
position is its place in the ring, counting on through every lap, so that the order of
(run, position) is the order in which the meter wrote.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
import json
from sqlite3 import Connection, Cursor
from typing import NamedTuple

from ...device.memory import Ring
from ...device.records import has_good_checksum, is_erased, record_stamp
from . import bookmarks, handovers

# A block that the meter has refused in so many syncs is not asked for again.
_MOST_REFUSALS = 3
# So many of the newest records, all spoiled, make a memory useless.
_SAMPLE = 20
_LEAST_SAMPLE = 3
_END = 1 << 62


@dataclass(frozen=True)
class Run:
    """How some records were logged, and the oldest position last seen in the meter."""

    keys: tuple[str, ...]
    ring: Ring
    interval: int
    start: int
    id: int = 0


class Mark(NamedTuple):
    """A position whose stamp is known."""

    position: int
    stamp: int


class Gap(NamedTuple):
    """Positions that the archive lacks, and the nearest known stamps around them."""

    positions: range
    before: Mark | None
    after: Mark | None


def sound_stamp(raw: bytes) -> int | None:
    """Return a record's stamp, if that is possible and the checksum is right."""
    return record_stamp(raw) if has_good_checksum(raw) else None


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
    """Return the meter's newest run, and what was read of it and not yet confirmed."""
    first = handovers.first_run_now(db)
    runs = [run for run in all_runs(db) if run.id >= first]
    unconfirmed = dict(db.execute("SELECT position, raw FROM unconfirmed"))
    return (runs[-1] if runs else None), unconfirmed


def keep_unconfirmed(db: Connection, records: Mapping[int, bytes]) -> None:
    """Keep the records of an interrupted read, so that they need not be read again."""
    db.executemany("INSERT OR IGNORE INTO unconfirmed VALUES (?, ?)", records.items())


def store(
    db: Connection, run: Run, blocks: Mapping[int, bytes | None]
) -> tuple[Run, int]:
    """Save a run and its blocks, None where refused; return it, and the new records."""
    (run_id,) = db.execute(
        """INSERT INTO runs VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE
        SET interval = excluded.interval, start = excluded.start RETURNING id""",
        (
            run.id or handovers.next_run(db),
            json.dumps(run.keys),
            json.dumps(run.ring.capacities),
            run.interval,
            run.start,
        ),
    ).fetchall()[0]
    db.execute("DELETE FROM unconfirmed")
    blanks = [(run_id, at, raw is None) for at, raw in blocks.items() if _is_blank(raw)]
    db.executemany(
        """INSERT INTO records VALUES (?, ?, NULL, ?) ON CONFLICT DO UPDATE
        SET refusals = (refusals + 1) * excluded.refusals WHERE raw ISNULL""",
        blanks,
    )
    records = {at: raw for at, raw in blocks.items() if not _is_blank(raw)}
    added = db.executemany(
        """INSERT INTO records VALUES (?, ?, ?, 0) ON CONFLICT DO UPDATE
        SET raw = excluded.raw, refusals = 0 WHERE raw ISNULL""",
        [(run_id, *record) for record in records.items()],
    ).rowcount
    if added:
        bookmarks.move_back(db, bookmarks.UNCUT, (run_id, min(records)))
    return replace(run, id=run_id), added


def _is_blank(raw: bytes | None) -> bool:
    return raw is None or is_erased(raw)


def witnesses(db: Connection, run: Run, window: range) -> dict[int, bytes]:
    """Return records that the meter must still hold if it is on the same run.

    The newest is the last to be overwritten. The others stand in if its flash is bad.
    """
    newest, oldest = (
        records_in(db, run.id, window, order) for order in ("DESC", "ASC")
    )
    found = dict(islice(newest, 1))
    if found and not any(map(has_good_checksum, found.values())):
        sound = (row for row in islice(newest, _SAMPLE) if has_good_checksum(row[1]))
        found.update(islice(sound, 1))
    return found | dict(islice(oldest, 1))


def missing(db: Connection, run: Run, window: range) -> Iterator[range]:
    """Yield, in order, the positions of a window that the archive lacks."""
    # Counted by SQLite, and halved only where some are missing.
    parts, start = [window], None
    while parts:
        part = parts.pop()
        ((count,),) = db.execute(
            "SELECT count(*) FROM records WHERE run = ? AND position BETWEEN ? AND ?",
            (run.id, part.start, part.stop - 1),
        )
        if 0 < count < len(part):
            parts += [part[len(part) // 2 :], part[: len(part) // 2]]
        elif not count and part:
            start = part.start if start is None else start
        elif start is not None:
            yield range(start, part.start)
            start = None
    if start is not None:
        yield range(start, window.stop)


def gaps(db: Connection, run: Run, window: range) -> list[Gap]:
    """Return what the archive lacks of a window, as far as that is this site's."""
    elsewhere, last = bookmarks.load(db, bookmarks.ELSEWHERE, None) or (None, 0)
    if elsewhere == run.id:
        window = range(max(window.start, last), window.stop)

    def mark(positions: range, order: str) -> Mark | None:
        for position, raw in islice(records_in(db, run.id, positions, order), _SAMPLE):
            if (stamp := sound_stamp(raw)) is not None:
                return Mark(position, stamp)
        return None

    return [
        Gap(hole, mark(range(hole.start), "DESC"), mark(range(hole.stop, _END), "ASC"))
        for hole in list(missing(db, run, window))
    ]


def refused(db: Connection, run: Run, window: range) -> dict[int, bool]:
    """Return the refused positions of a window, and whether to ask for each again."""
    rows = db.execute(
        """SELECT position, refusals < ? FROM records INDEXED BY refused_records
        WHERE run = ? AND position BETWEEN ? AND ? AND refusals ORDER BY position""",
        (_MOST_REFUSALS, run.id, window.start, window.stop - 1),
    )
    return dict(rows)


def are_spoiled(db: Connection, run: Run, window: range) -> bool:
    """Return whether the newest records all have a wrong checksum or no time."""
    newest = list(islice(records_in(db, run.id, window, "DESC"), _SAMPLE))
    return len(newest) >= _LEAST_SAMPLE and all(
        sound_stamp(raw) is None for _, raw in newest
    )


def records_in(
    db: Connection, run: int, positions: range, order: str = "ASC"
) -> Cursor:
    """Return the position and the bytes of each record at some positions of a run."""
    return db.execute(
        f"""SELECT position, raw FROM records WHERE run = ? AND position >= ?
        AND position < ? AND raw NOTNULL ORDER BY position {order}""",
        (run, positions.start, positions.stop),
    )
