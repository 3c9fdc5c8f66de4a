"""Keeps the table of stretches up with the records, and dates them."""

from collections.abc import Iterator
from dataclasses import astuple, replace
from datetime import timedelta, timezone, tzinfo
from itertools import dropwhile, islice
from sqlite3 import Connection

from ...device.records import record_stamp
from ...timeline.dating import Piece, date_log
from ...timeline.sightings import repeats
from ...timeline.span import MINUTE
from ...timeline.stretches import Layout, Stamped, Stretch, cut
from . import bookmarks, observations, runs


def layouts(db: Connection) -> dict[int, Layout]:
    """Return how each run was logged."""
    return {
        run.id: Layout(run.id, run.keys, run.interval * MINUTE)
        for run in runs.all_runs(db)
    }


def meter_zone(db: Connection, local_zone: tzinfo) -> tzinfo:
    """Return the zone that the meter's clock is meant to show."""
    offset = bookmarks.load(db, bookmarks.UTC_OFFSET, None)
    return local_zone if offset is None else timezone(timedelta(seconds=offset))


def timeline(db: Connection, local_zone: tzinfo, *, save: bool = True) -> list[Piece]:
    """Return the dated pieces of the whole log. Without save, this only reads."""
    rows = db.execute("SELECT * FROM stretches ORDER BY run, first")
    stretches = [Stretch(*row) for row in rows]
    if place := bookmarks.load(db, bookmarks.UNCUT, None):
        old, stretches = stretches, _cut_from(db, place, stretches)
        if save:
            _save(db, set(old), set(stretches))
            bookmarks.move_back(db, bookmarks.UNDERIVED, place)
            bookmarks.save(db, bookmarks.UNCUT, None)
    sightings = observations.sightings(db)
    if save:
        observations.drop_sightings(db, repeats(stretches, sightings))
    return date_log(stretches, sightings, meter_zone(db, local_zone), local_zone)


def _cut_from(db: Connection, place: list[int], old: list[Stretch]) -> list[Stretch]:
    # A new record can change the step before its own, which the one before decides.
    context = list(islice(_stamped(db, "<", place, "DESC"), 3))
    if len(context) < 3:
        return list(cut(_stamped(db, ">=", [0, 0], "ASC")))
    settled = context[1].layout.run, context[1].position
    records = _stamped(db, ">=", [context[2].layout.run, context[2].position], "ASC")
    end, *later = dropwhile(lambda new: (new.run, new.last) < settled, cut(records))
    *earlier, last = (one for one in old if (one.run, one.first) <= settled)
    return [*earlier, replace(last, last=end.last, last_stamp=end.last_stamp), *later]


def _save(db: Connection, old: set[Stretch], new: set[Stretch]) -> None:
    db.executemany(
        "DELETE FROM stretches WHERE run = ? AND first = ?",
        [(stretch.run, stretch.first) for stretch in old - new],
    )
    db.executemany(
        "INSERT INTO stretches VALUES (?, ?, ?, ?, ?, ?, ?)", map(astuple, new - old)
    )


def _stamped(
    db: Connection, comparison: str, place: list[int], order: str
) -> Iterator[Stamped]:
    known = layouts(db)
    for run, position, raw in db.execute(
        f"""SELECT run, position, raw FROM records
        WHERE (run, position) {comparison} (?, ?) AND raw NOTNULL
        ORDER BY run {order}, position {order}""",
        place,
    ):
        if (stamp := record_stamp(raw)) is not None:
            yield Stamped(known[run], position, stamp, raw)
