"""The steps that the rule of evidence leaves in doubt, and the owner's answers."""

from collections.abc import Iterable
from itertools import groupby
from sqlite3 import Connection
from typing import NamedTuple

from ...billing.costs import PRICED_SERIES
from ...timeline.energy import ANSWERED, Event, Note
from . import bookmarks


class Doubt(NamedTuple):
    """One question. A rescale moves several totals in the same step."""

    start: int
    end: int
    notes: dict[str, Note]

    @property
    def is_open(self) -> bool:
        """Return whether the owner has yet to answer."""
        return any(note.event is Event.DOUBTFUL for note in self.notes.values())

    @property
    def is_counted(self) -> bool:
        """Return whether the owner has said that it is energy."""
        return all(note.event is Event.COUNTED for note in self.notes.values())


def all_doubts(db: Connection) -> list[Doubt]:
    """Return the questions, answered or not, oldest first."""
    rows = db.execute(
        "SELECT * FROM notes WHERE event IN (?, ?, ?) ORDER BY start, end, key",
        [event.name for event in ANSWERED.values()],
    )
    return [
        Doubt(
            start, end, {key: Note(Event[event], *rest) for key, event, *rest in group}
        )
        for (start, end), group in groupby(rows, key=lambda row: row[2:4])
    ]


def answers(db: Connection, key: str) -> dict[tuple[float, float], bool]:
    """Return whether each answered step of a total counts, by its two readings."""
    rows = db.execute(
        "SELECT before, after, is_energy FROM answers WHERE key = ?", (key,)
    )
    return {(before, after): bool(is_energy) for before, after, is_energy in rows}


def answer(db: Connection, given: Iterable[tuple[Doubt, bool]]) -> None:
    """Keep whether each step is energy, in the place of any earlier answer."""
    for doubt, is_energy in given:
        db.executemany(
            "INSERT OR REPLACE INTO answers VALUES (?, ?, ?, ?)",
            [(key, n.before, n.after, is_energy) for key, n in doubt.notes.items()],
        )
        bookmarks.outdate(db, doubt.start, doubt.end, [*doubt.notes, *PRICED_SERIES])
