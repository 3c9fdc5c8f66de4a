"""The derived hours, and what the recorder has of them.

`written` is the amount that the recorder was last given. If it holds another, that is
the owner's correction or came from a lost archive, and is `kept` in the place of ours.
An hour that no longer exists keeps its row, without an amount, until it is withdrawn.
"""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import isclose, nan
from sqlite3 import Connection
from typing import NamedTuple

from ..span import DUSK
from ..timeline.energy import Event, Note
from ..timeline.hours import Hour
from . import bookmarks


class Series(NamedTuple):
    """One statistic, and the first hours that the recorder may not have right."""

    key: str
    changed_from: int
    # Set while a write is unconfirmed.
    sending_from: int


@dataclass(frozen=True)
class Rows:
    """Hours as columns, which hold years in little memory. NaN is no value."""

    starts: array[int] = field(default_factory=lambda: array("q"))
    amounts: array[float] = field(default_factory=lambda: array("d"))
    lows: array[float] = field(default_factory=lambda: array("d"))
    highs: array[float] = field(default_factory=lambda: array("d"))
    readings: array[float] = field(default_factory=lambda: array("d"))


def are_same(one: float | None, other: float | None) -> bool:
    """Return whether two amounts differ by no more than sums of them round off."""
    if one is None or other is None:
        return one is other
    return isclose(one, other, rel_tol=1e-12, abs_tol=1e-6)


def replace(db: Connection, key: str, within: range, hours: Iterable[Hour]) -> None:
    """Make these the hours of a range, and note the first that changed."""
    old = {
        row[0]: row
        for row in db.execute(
            """SELECT start, amount, low, high, reading FROM hours
            WHERE key = ? AND start >= ? AND start < ? AND amount NOTNULL""",
            (key, within.start, within.stop),
        )
    }
    changed: list[Sequence[float | None]] = [
        hour
        for hour in hours
        if not (row := old.pop(hour.start, None))
        or (row != hour and not all(map(are_same, row[1:], hour[1:], strict=True)))
    ]
    changed += [(start, None, None, None, None) for start in old]
    if not changed:
        return
    db.executemany(
        """INSERT INTO hours VALUES (?, ?, ?, ?, ?, ?, NULL, NULL) ON CONFLICT DO UPDATE
        SET amount = ?3, low = ?4, high = ?5, reading = ?6""",
        [(key, *hour) for hour in changed],
    )
    db.execute(
        """INSERT INTO series VALUES (?1, ?2, NULL) ON CONFLICT DO UPDATE
        SET changed_from = min(coalesce(changed_from, ?2), ?2)""",
        (key, min(hour[0] or 0 for hour in changed)),
    )


def replace_notes(db: Connection, key: str, within: range, notes: list[Note]) -> None:
    """Make these the notes that begin in a range."""
    db.execute(
        "DELETE FROM notes WHERE key = ? AND start >= ? AND start < ?",
        (key, within.start, within.stop),
    )
    db.executemany(
        "INSERT INTO notes VALUES (?, ?, ?, ?, ?)",
        [(key, note.event.name, *note[1:]) for note in notes if note.start in within],
    )


def newest_notes(db: Connection, most: int) -> list[tuple[str, Note]]:
    """Return the latest notes, each with its quantity."""
    rows = db.execute("SELECT * FROM notes ORDER BY start DESC, key LIMIT ?", (most,))
    return [(key, Note(Event[event], *rest)) for key, event, *rest in rows]


def all_series(db: Connection) -> list[Series]:
    """Return every statistic that has or had an hour."""
    rows = db.execute(
        """SELECT key, coalesce(changed_from, ?1), coalesce(sending_from, ?1)
        FROM series ORDER BY rowid""",
        (DUSK,),
    )
    return list(map(Series._make, rows))


def has_any(db: Connection, key: str, since: int) -> bool:
    """Return whether there is an hour from one on."""
    query = "SELECT 1 FROM hours WHERE key = ? AND start >= ? LIMIT 1"
    return bool(db.execute(query, (key, since)).fetchone())


def has_withdrawn(db: Connection, key: str, within: range) -> bool:
    """Return whether an hour of a range was written, and no longer exists."""
    return bool(
        db.execute(
            """SELECT 1 FROM hours WHERE key = ? AND start >= ? AND start < ?
            AND amount ISNULL AND written NOTNULL LIMIT 1""",
            (key, within.start, within.stop),
        ).fetchone()
    )


def keep_foreign(
    db: Connection, key: str, within: range, recorded: Sequence[Hour], is_sum: bool
) -> None:
    """Keep those of the recorder's hours in a range that were not written so."""
    ours = {
        start: rest
        for start, *rest in db.execute(
            """SELECT start, amount, written, kept FROM hours
            WHERE key = ? AND start >= ? AND start < ?
            AND (written NOTNULL OR start >= ?)""",
            (key, within.start, within.stop, recorded[0].start),
        )
    }
    theirs = {hour.start: hour for hour in recorded}
    # A sum shows the hours that the recorder lost as a part of the next one.
    lost = 0.0
    for start in sorted(ours.keys() | theirs.keys()):
        amount, written, kept = ours.get(start, (None, None, None))
        if (hour := theirs.get(start)) is None:
            lost += is_sum * (written or 0)
            continue
        is_ours = any(
            own is not None and are_same(hour.amount, own + more)
            for own in (amount, written)
            for more in (0, lost)
        )
        lost = 0
        if not is_ours or kept is not None:
            db.execute(
                """INSERT INTO hours VALUES (?1, ?2, NULL, ?4, ?5, ?6, NULL, ?3)
                ON CONFLICT DO UPDATE SET kept = ?7""",
                (key, *hour, None if is_ours else hour.amount),
            )


def begin_sending(db: Connection, key: str, since: int) -> Rows:
    """Return what the recorder should hold from an hour on, and note it as written."""
    db.execute("UPDATE series SET sending_from = ? WHERE key = ?", (since, key))
    db.execute(
        """UPDATE hours SET written = amount WHERE key = ? AND start >= ?
        AND amount NOTNULL AND (kept ISNULL OR written NOTNULL)""",
        (key, since),
    )
    rows = Rows()
    columns = (rows.amounts, rows.lows, rows.highs, rows.readings)
    for start, *values in db.execute(
        """SELECT start, coalesce(kept, amount), low, high, reading FROM hours
        WHERE key = ? AND start >= ?
        AND (amount NOTNULL OR (kept NOTNULL AND written ISNULL)) ORDER BY start""",
        (key, since),
    ):
        rows.starts.append(start)
        for column, value in zip(columns, values, strict=True):
            column.append(nan if value is None else value)
    return rows


def end_sending(db: Connection, key: str, since: int) -> None:
    """Note that the recorder has the hours, and drop those that were withdrawn."""
    db.execute(
        """DELETE FROM hours WHERE key = ? AND start >= ?
        AND amount ISNULL AND (kept ISNULL OR written NOTNULL)""",
        (key, since),
    )
    db.execute(
        "UPDATE series SET changed_from = NULL, sending_from = NULL WHERE key = ?",
        (key,),
    )


def forget(db: Connection) -> None:
    """Throw every hour away, with the corrections that were kept."""
    bookmarks.save(db, bookmarks.DERIVED_FROM, {})
    bookmarks.save(db, bookmarks.UNCUT, [0, 0])
    db.execute("DELETE FROM hours")
    db.execute("DELETE FROM notes")
    db.execute("UPDATE series SET changed_from = 0, sending_from = 0")
