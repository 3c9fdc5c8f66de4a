"""The owner's tariffs."""

import json
from sqlite3 import Connection

from ..analysis.tariffs import DatedTariff, Tariff
from ..span import DAWN, hour_of
from . import bookmarks


def all_tariffs(db: Connection) -> list[DatedTariff]:
    """Return the tariffs, oldest first."""
    rows = db.execute("SELECT id, since, terms FROM tariffs ORDER BY since")
    return [
        DatedTariff(number, since, Tariff.from_terms(json.loads(terms)))
        for number, since, terms in rows
    ]


def add(db: Connection, tariff: Tariff, since: int | None, now: float) -> None:
    """Add a tariff, in the place of any that begins at the same moment."""
    if since is None:
        since = int(now) if all_tariffs(db) else DAWN
    db.execute(
        "INSERT OR REPLACE INTO tariffs (since, terms) VALUES (?, ?)",
        (since, json.dumps(tariff.terms())),
    )


def remove(db: Connection, number: int) -> None:
    """Remove a tariff."""
    db.execute("DELETE FROM tariffs WHERE id = ?", (number,))


def note_price_option(db: Connection, price: float | None, now: float) -> None:
    """Make a changed energy_price option a flat tariff, from this hour on."""
    if price == (previous := bookmarks.load(db, bookmarks.PRICE_OPTION, None)):
        return
    bookmarks.save(db, bookmarks.PRICE_OPTION, price)
    newest = all_tariffs(db)[-1:]
    # Emptying the option ends its own price, and not a tariff that has replaced it.
    if price is not None or (newest and newest[0].tariff == Tariff(previous)):
        since = hour_of(now) if newest else DAWN
        db.execute("DELETE FROM tariffs WHERE since BETWEEN ? AND ?", (since, now))
        add(db, Tariff(price or 0), since, now)
