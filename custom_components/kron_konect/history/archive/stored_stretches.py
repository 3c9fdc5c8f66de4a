"""Keeps the table of stretches up with the records, and dates them."""

from collections.abc import Iterator
from dataclasses import astuple, replace
from datetime import timedelta, timezone, tzinfo
from itertools import dropwhile, islice
from sqlite3 import Connection

from ...device.records import record_stamp
from ...timeline.dating import Piece, date_log
from ...timeline.sightings import Sighting, repeats
from ...timeline.span import DAWN, MINUTE
from ...timeline.stretches import Layout, Stamped, Stretch, cut
from ...timeline.succession import arrival, surely_elsewhere
from . import bookmarks, handovers, observations, runs
from .dated_log import from_time_on


def layouts(db: Connection) -> dict[int, Layout]:
    """Return how each run was logged."""
    return {
        run.id: Layout(run.id, run.keys, run.interval * MINUTE)
        for run in runs.all_runs(db)
    }


def meter_zone(db: Connection, local_zone: tzinfo) -> tzinfo:
    """Return the zone that the meter's clock is meant to show."""
    return _zone(bookmarks.load(db, bookmarks.UTC_OFFSET, None), local_zone)


def _zone(offset: float | None, local_zone: tzinfo) -> tzinfo:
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
    pieces, elsewhere = _dated(db, stretches, sightings, local_zone)
    if save and elsewhere != bookmarks.load(db, bookmarks.ELSEWHERE, None):
        bookmarks.save(db, bookmarks.ELSEWHERE, elsewhere)
    return pieces


def _dated(
    db: Connection,
    stretches: list[Stretch],
    sightings: list[Sighting],
    local_zone: tzinfo,
) -> tuple[list[Piece], list[int] | None]:
    """Date each meter's log by its own clock, less what it logged elsewhere.

    Also return the place before which the newest meter's memory need not be read.
    """
    elsewhere = None
    known, found = handovers.all_handovers(db), list[Piece]()
    zones = [_zone(handover.old_utc_offset, local_zone) for handover in known]
    for meter, zone in enumerate([*zones, meter_zone(db, local_zone)]):
        own = [one for one in stretches if handovers.meter_of(known, one.run) == meter]
        seen = [one for one in sightings if handovers.meter_of(known, one.run) == meter]
        pieces = date_log(own, seen, zone, local_zone)
        if meter:
            ends = (piece.end for piece in found if piece.is_dated)
            since = arrival(known[meter - 1], max(ends, default=DAWN), own, pieces)
            elsewhere = surely_elsewhere(known[meter - 1], pieces)
            pieces = [] if since is None else _since(db, pieces, since)
        found += pieces
    return found, elsewhere


def _since(db: Connection, pieces: list[Piece], time: int) -> list[Piece]:
    kept = list(dropwhile(lambda p: not p.is_dated or p.end < time, pieces))
    return [from_time_on(db, kept[0], time), *kept[1:]] if kept else []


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
