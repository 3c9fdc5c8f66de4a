"""What energy has cost, hour by hour. Everything here blocks."""

from bisect import bisect_right
from dataclasses import dataclass
from sqlite3 import Connection

from .hours import HOUR


@dataclass(frozen=True)
class Prices:
    """Each price, with the hour from which it applies; None while none was set."""

    changes: list[tuple[int, float | None]]

    def at(self, hour: int) -> float:
        """Return the price in an hour."""
        index = bisect_right(self.changes, hour, key=lambda change: change[0])
        return self.changes[index - 1][1] or 0.0


def load_prices(db: Connection) -> Prices:
    """Return the prices."""
    return Prices(
        db.execute("SELECT since, price FROM prices ORDER BY since").fetchall()
    )


def note_price(db: Connection, price: float | None, now: float) -> None:
    """Record the price, if it has changed. The first one covers all history."""
    changes = load_prices(db).changes
    if price != (changes[-1][1] if changes else None):
        since = int(now - now % HOUR) if changes else 0
        db.execute("DELETE FROM prices WHERE since >= ?", (since,))
        db.execute("INSERT INTO prices VALUES (?, ?)", (since, price))
