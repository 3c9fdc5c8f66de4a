"""The members of the site whose main meter this is."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from sqlite3 import Connection

from ...billing.site import Member, Role


def members(db: Connection) -> list[Member]:
    """Return them in the owner's order."""
    rows = db.execute(
        "SELECT meter, role, name, share, since, until FROM members ORDER BY rowid"
    )
    return [
        Member(
            meter,
            Role(role),
            name,
            share and Decimal(share),
            *(day and date.fromisoformat(day) for day in days),
        )
        for meter, role, name, share, *days in rows
    ]


def replace(db: Connection, new: Sequence[Member]) -> None:
    """Keep these in the place of all."""
    db.execute("DELETE FROM members")
    db.executemany(
        "INSERT INTO members VALUES (?, ?, ?, ?, ?, ?)",
        ([None if part is None else str(part) for part in one] for one in new),
    )
