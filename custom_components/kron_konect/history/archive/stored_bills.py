"""The closed bills. docs/archive.md describes what each holds."""

from collections.abc import Mapping
from datetime import date
import json
from sqlite3 import Connection
from typing import Any

from ...billing.cycles import Cycle
from ...device.errors import InvalidInputError

type StoredBill = dict[str, Any]
type StoredSplit = dict[str, Any]


def cycle_of(record: Mapping[str, Any]) -> Cycle:
    """Return the days of a bill, or of a share."""
    return Cycle(*(date.fromisoformat(record[name]) for name in Cycle._fields))


def all_bills(db: Connection) -> dict[Cycle, StoredBill]:
    """Return the bills by their cycles, oldest first."""
    rows = db.execute("SELECT bill FROM bills ORDER BY reading")
    return {cycle_of(bill): bill for bill in (json.loads(text) for (text,) in rows)}


def refuse_overlap(cycle: Cycle, closed: dict[Cycle, StoredBill]) -> None:
    """Raise if a cycle shares a day with a closed one."""
    for other in filter(cycle.overlaps, closed):
        is_start = other.previous_reading <= cycle.previous_reading
        raise InvalidInputError(
            "cycle_closed",
            name="previous_reading" if is_start and other != cycle else "reading",
            start=str(other.previous_reading),
            end=str(other.reading),
        )


def close(db: Connection, cycle: Cycle, bill: StoredBill) -> None:
    """Keep a bill."""
    refuse_overlap(cycle, all_bills(db))
    db.execute(
        "INSERT INTO bills VALUES (?, ?, NULL)", (str(cycle.reading), json.dumps(bill))
    )


def split_of(db: Connection, bill: StoredBill) -> StoredSplit | None:
    """Return the shares that a closed bill has kept."""
    row = db.execute(
        "SELECT split FROM bills WHERE reading = ? AND split NOTNULL",
        (bill["reading"],),
    ).fetchone()
    return json.loads(row[0]) if row else None


def freeze(db: Connection, bill: StoredBill, split: StoredSplit) -> StoredSplit:
    """Keep a bill's first shares, unless it has been reopened since; return them."""
    db.execute(
        "UPDATE bills SET split = ? WHERE bill = ? AND split ISNULL",
        (json.dumps(split | {"frozen": True}), json.dumps(bill)),
    )
    return split_of(db, bill) or split


def reopen(db: Connection, reading: date) -> None:
    """Drop the bill that ends with a reading."""
    if not db.execute("DELETE FROM bills WHERE reading = ?", (str(reading),)).rowcount:
        raise InvalidInputError("unknown_bill", name="reading", value=str(reading))
