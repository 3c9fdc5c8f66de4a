"""Named bookmarks in the archive, as JSON. Everything here blocks."""

import json
from sqlite3 import Connection
from typing import Any


def load(db: Connection, name: str, default: Any) -> Any:
    """Return a bookmark."""
    row = db.execute("SELECT value FROM progress WHERE name = ?", (name,)).fetchone()
    return json.loads(row[0]) if row else default


def save(db: Connection, name: str, value: Any) -> None:
    """Set a bookmark."""
    db.execute(
        "INSERT OR REPLACE INTO progress VALUES (?, ?)", (name, json.dumps(value))
    )
