"""The derived hours, and what the recorder has of them.

`written` is the amount that the recorder was last given. If it holds another, that is
the owner's correction or came from a lost archive, and is `kept` in the place of ours.
An hour that no longer exists keeps its row, without an amount, until it is withdrawn.

`unsent` is 1 for an hour that the recorder may not have right. It is 2 if whatever the
recorder holds for it is also known to be no correction.
"""

from collections.abc import Iterable, Sequence
from math import isclose
from sqlite3 import Connection

from ...timeline.energy import Event, Note
from ...timeline.hours import Hour
from ...timeline.span import DUSK, HOUR
from . import bookmarks

_IN_RANGE = "key = ? AND start >= ? AND start < ?"
_IS_WITHDRAWN = "amount ISNULL AND (kept ISNULL OR written NOTNULL)"


def are_same(one: float | None, other: float | None) -> bool:
    """Return whether two amounts differ by no more than sums of them round off."""
    if one is None or other is None:
        return one is other
    return isclose(one, other, rel_tol=1e-12, abs_tol=1e-6)


def replace(db: Connection, key: str, within: range, hours: Iterable[Hour]) -> None:
    """Make these the hours of a range, and mark those that changed."""
    old = {
        row[0]: row
        for row in db.execute(
            f"""SELECT start, amount, low, high, reading FROM hours
            WHERE {_IN_RANGE} AND amount NOTNULL""",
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
        """INSERT INTO hours VALUES (?, ?, ?, ?, ?, ?, NULL, NULL, 1)
        ON CONFLICT DO UPDATE
        SET amount = ?3, low = ?4, high = ?5, reading = ?6, unsent = max(unsent, 1)""",
        [(key, *hour) for hour in changed],
    )
    db.execute("INSERT OR IGNORE INTO series VALUES (?)", (key,))


def overrule(db: Connection, key: str, within: range) -> None:
    """Have the hours of a range replace whatever the recorder holds for them."""
    db.execute(
        f"UPDATE hours SET kept = NULL, unsent = 2 WHERE {_IN_RANGE}",
        (key, within.start, within.stop),
    )


def replace_notes(db: Connection, key: str, within: range, notes: list[Note]) -> None:
    """Make these the notes that begin in a range."""
    db.execute(
        f"DELETE FROM notes WHERE {_IN_RANGE}",
        (key, within.start, within.stop),
    )
    db.executemany(
        "INSERT INTO notes VALUES (?, ?, ?, ?, ?, ?, ?)",
        [(key, note.event.name, *note[1:]) for note in notes if note.start in within],
    )


def newest_notes(db: Connection, most: int) -> list[tuple[str, Note]]:
    """Return the latest notes, each with its quantity."""
    rows = db.execute("SELECT * FROM notes ORDER BY start DESC, key LIMIT ?", (most,))
    return [(key, Note(Event[event], *rest)) for key, event, *rest in rows]


def all_series(db: Connection) -> list[str]:
    """Return the key of every statistic that has or had an hour."""
    return [key for (key,) in db.execute("SELECT key FROM series ORDER BY rowid")]


def first_hour(db: Connection, key: str, *, written: bool = False) -> int:
    """Return the first hour that a series has, or that was written; else DUSK."""
    row = db.execute(
        f"""SELECT start FROM hours WHERE key = ?
        AND {"written" if written else "amount"} NOTNULL ORDER BY start LIMIT 1""",
        (key,),
    ).fetchone()
    return row[0] if row else DUSK


def recent_sums(
    db: Connection, keys: Sequence[str], seconds: int, since: int
) -> list[float] | None:
    """Return each series' sum over the newest hours, if all of them have some."""
    newest = "SELECT max(start) FROM hours WHERE key = ? AND amount NOTNULL"
    end = max(db.execute(newest, (key,)).fetchone()[0] or 0 for key in keys)
    within = max(since, end - seconds), DUSK
    total = f"SELECT sum(amount) FROM hours WHERE {_IN_RANGE}"
    sums = [db.execute(total, (key, *within)).fetchone()[0] for key in keys]
    return None if None in sums else sums


def mark_unsent(db: Connection, key: str, since: int) -> None:
    """Note that the recorder has no hour from one on."""
    db.execute(
        f"UPDATE hours SET unsent = 1 WHERE {_IN_RANGE} AND NOT unsent",
        (key, since, DUSK),
    )


def next_unsent(db: Connection, key: str, seconds: int) -> range:
    """Return a range of no more than some seconds with the oldest unsent hours."""
    unsent = "FROM hours INDEXED BY unsent_hours WHERE key = ?1 AND unsent"
    ((first, last),) = db.execute(
        f"""SELECT min(start), max(start) {unsent}
        AND start < (SELECT min(start) {unsent}) + ?2""",
        (key, seconds),
    )
    return range(0) if first is None else range(first, last + HOUR)


def begin_sending(
    db: Connection, key: str, within: range, recorded: Sequence[Hour], is_sum: bool
) -> list[Hour]:
    """Return what the recorder should hold of a range, and note it as written."""
    ends = key, within.start, within.stop
    _keep_foreign(db, ends, {hour.start: hour for hour in recorded}, is_sum)
    # What a write that is never confirmed leaves behind is nobody's correction.
    db.execute(
        f"""UPDATE hours SET unsent = 2, written = iif(
            amount NOTNULL AND (kept ISNULL OR written NOTNULL), amount, written
        ) WHERE {_IN_RANGE}""",
        ends,
    )
    rows = db.execute(
        f"""SELECT start, coalesce(kept, amount), low, high, reading FROM hours
        WHERE {_IN_RANGE} AND NOT ({_IS_WITHDRAWN}) ORDER BY start""",
        ends,
    )
    return list(map(Hour._make, rows))


def _keep_foreign(
    db: Connection, ends: tuple[str, int, int], theirs: dict[int, Hour], is_sum: bool
) -> None:
    """Keep those of the recorder's hours in a range that were not written so."""
    if not theirs:
        return
    ours = {
        start: rest
        for start, *rest in db.execute(
            f"SELECT start, amount, written, kept, unsent FROM hours WHERE {_IN_RANGE}",
            ends,
        )
    }
    # A sum shows the hours that the recorder lost as a part of the next one.
    lost = 0.0
    for start in sorted(ours.keys() | theirs.keys()):
        amount, written, kept, unsent = ours.get(start, (None, None, None, 0))
        if (hour := theirs.get(start)) is None:
            lost += is_sum * (written or 0)
            continue
        is_ours = any(
            own is not None and are_same(hour.amount, own + more)
            for own in (amount, written)
            for more in (0, lost)
        )
        lost = 0
        if unsent < 2 and (not is_ours or kept is not None):
            db.execute(
                """INSERT INTO hours VALUES (?1, ?2, NULL, ?4, ?5, ?6, NULL, ?3, 1)
                ON CONFLICT DO UPDATE SET kept = ?7""",
                (ends[0], *hour, None if is_ours else hour.amount),
            )


def end_sending(db: Connection, key: str, within: range) -> None:
    """Note that the recorder has a range, and drop the hours that were withdrawn."""
    ends = key, within.start, within.stop
    db.execute(f"DELETE FROM hours WHERE {_IN_RANGE} AND {_IS_WITHDRAWN}", ends)
    db.execute(f"UPDATE hours SET unsent = 0 WHERE {_IN_RANGE}", ends)


def forget(db: Connection) -> None:
    """Have every hour derived and written afresh, without the corrections."""
    bookmarks.save(db, bookmarks.DERIVED_FROM, {})
    bookmarks.save(db, bookmarks.UNCUT, [0, 0])
    db.execute("UPDATE hours SET kept = NULL, unsent = 2")


def disown(db: Connection, key: str, recorded: Iterable[Hour]) -> None:
    """Have those of the recorder's hours withdrawn that the archive does not have."""
    db.executemany(
        "INSERT OR IGNORE INTO hours (key, start, unsent) VALUES (?, ?, 2)",
        [(key, hour.start) for hour in recorded],
    )
