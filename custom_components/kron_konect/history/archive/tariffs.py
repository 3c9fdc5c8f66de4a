"""The owner's tariffs."""

import json
from sqlite3 import Connection

from ..analysis.tariffs import NO_PRICE, DatedTariff, Tariff
from ..span import DAWN, hour_of
from . import bookmarks


def all_tariffs(db: Connection) -> list[DatedTariff]:
    """Return the tariffs, oldest first."""
    rows = db.execute("SELECT id, since, terms FROM tariffs ORDER BY since")
    return [DatedTariff(number, since, _tariff(terms)) for number, since, terms in rows]


def add(db: Connection, tariff: Tariff, since: int | None, now: float) -> None:
    """Add a tariff, in the place of any that begins at the same moment."""
    known = all_tariffs(db)
    if since is None:
        since = int(now) if known else DAWN
    for dated in known:
        # The emptied option ends its own price, and not one that is given afterwards.
        if dated.tariff is NO_PRICE and dated.since >= hour_of(since):
            remove(db, dated.id)
    db.execute(
        "INSERT OR REPLACE INTO tariffs (since, terms) VALUES (?, ?)",
        (since, json.dumps(tariff.terms())),
    )


def remove(db: Connection, number: int) -> None:
    """Remove a tariff. If it was the first, the next covers all history."""
    known = all_tariffs(db)
    db.execute("DELETE FROM tariffs WHERE id = ?", (number,))
    if len(known) > 1 and known[0].id == number:
        db.execute("UPDATE tariffs SET since = ? WHERE id = ?", (DAWN, known[1].id))
        if known[1].tariff is NO_PRICE:
            remove(db, known[1].id)


def note_price_option(db: Connection, price: float | None, now: float) -> None:
    """Make a changed energy_price option a flat tariff, from this hour on."""
    if price == (previous := bookmarks.load(db, bookmarks.PRICE_OPTION, None)):
        return
    bookmarks.save(db, bookmarks.PRICE_OPTION, price)
    known = all_tariffs(db)
    current = next((dated for dated in known[::-1] if dated.since <= now), None)
    # Emptying the option ends its own price, and not a tariff that has replaced it.
    if price is None and not (current and current.tariff == Tariff(previous)):
        return
    since = hour_of(now) if known else DAWN
    if current and current.since > since:
        since = int(now)
    add(db, NO_PRICE if price is None else Tariff(price), since, now)


def _tariff(stored: str) -> Tariff:
    terms = json.loads(stored)
    return NO_PRICE if terms["price"] is None else Tariff.from_terms(terms)
