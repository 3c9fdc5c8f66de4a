"""Named bookmarks, as JSON."""

from collections.abc import Sequence
import json
from sqlite3 import Connection
from typing import Any

# The first run and position that the stretches, and the hours, do not yet take in.
UNCUT = "uncut"
UNDERIVED = "underived"
# The pieces, tariffs and zone from which the hours were derived.
DERIVED_FROM = "derived_from"
# Seconds by which the meter's zone is ahead of UTC; null for Home Assistant's zone.
UTC_OFFSET = "utc_offset"
# The value of the energy_price option that was last made a tariff.
PRICE_OPTION = "price_option"


def load(db: Connection, name: str, default: Any) -> Any:
    """Return a bookmark."""
    row = db.execute("SELECT value FROM bookmarks WHERE name = ?", (name,)).fetchone()
    return json.loads(row[0]) if row else default


def save(db: Connection, name: str, value: Any) -> None:
    """Set a bookmark."""
    db.execute(
        "INSERT OR REPLACE INTO bookmarks VALUES (?, ?)", (name, json.dumps(value))
    )


def move_back(db: Connection, name: str, place: Sequence[int]) -> None:
    """Set a bookmark to a run and position, unless it is at an earlier one."""
    save(db, name, min(list(place), load(db, name, None) or list(place)))
