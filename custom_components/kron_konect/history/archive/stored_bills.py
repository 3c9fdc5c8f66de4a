"""The closed bills. docs/archive.md describes what each holds."""

from datetime import date
import json
from sqlite3 import Connection
from typing import Any

from ...billing.cycles import Cycle
from ...device.errors import InvalidInputError

type StoredBill = dict[str, Any]


def all_bills(db: Connection) -> dict[Cycle, StoredBill]:
    """Return the bills by their cycles, oldest first."""
    rows = db.execute("SELECT bill FROM bills ORDER BY reading")
    return {
        Cycle(*(date.fromisoformat(bill[name]) for name in Cycle._fields)): bill
        for bill in (json.loads(text) for (text,) in rows)
    }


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
        "INSERT INTO bills VALUES (?, ?)", (str(cycle.reading), json.dumps(bill))
    )


def reopen(db: Connection, reading: date) -> None:
    """Drop the bill that ends with a reading."""
    if not db.execute("DELETE FROM bills WHERE reading = ?", (str(reading),)).rowcount:
        raise InvalidInputError("unknown_bill", name="reading", value=str(reading))
