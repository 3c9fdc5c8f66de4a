"""The owner's tariffs, and the months' flags."""

from collections.abc import Callable
import json
from sqlite3 import Connection

from ...billing.costs import PRICED_SERIES
from ...billing.flags import SHIPPED, Flags
from ...billing.prices import DatedTariff, Tariff, in_force, repriced
from ...billing.tariff_edits import PriceOption, Tariffs, flat, with_option
from . import bookmarks


def all_tariffs(db: Connection) -> list[DatedTariff]:
    """Return the tariffs, oldest first."""
    rows = db.execute("SELECT id, since, terms FROM tariffs ORDER BY since")
    return [
        DatedTariff(number, since, Tariff.from_terms(json.loads(terms)))
        for number, since, terms in rows
    ]


def all_flags(db: Connection) -> Flags:
    """Return the flags: those that ship with the product, and any given since."""
    return {**SHIPPED, **dict(db.execute("SELECT month, price FROM flags"))}


def set_flags(db: Connection, flags: Flags) -> None:
    """Keep the flags of some months."""
    db.executemany("INSERT OR REPLACE INTO flags VALUES (?, ?)", flags.items())


def edit(
    db: Connection, change: Callable[[Tariffs], Tariffs], *, reprice: bool = True
) -> None:
    """Change the tariffs, and have the hours priced again in which they differ."""
    new = change(old := all_tariffs(db))
    db.executemany(
        "DELETE FROM tariffs WHERE id = ?", [(one.id,) for one in old if one not in new]
    )
    db.executemany(
        "INSERT INTO tariffs VALUES (?, ?, ?)",
        [
            (dated.id or None, dated.since, json.dumps(dated.tariff.terms()))
            for dated in new
            if dated not in old
        ],
    )
    for times in repriced(old, new):
        bookmarks.outdate(db, times.start, times.stop, PRICED_SERIES if reprice else ())


def note_option(
    db: Connection, entry_id: str, price: float | None, now: float, *, reprice: bool
) -> tuple[float | None, float | None]:
    """Follow the energy_price option; return the value that it had, and should have.

    A meter that is added again has a new entry, which has yet to get its old price.
    """
    old = new = PriceOption(**bookmarks.load(db, bookmarks.PRICE_OPTION, {}))
    if price is None and entry_id != old.entry_id:
        current = in_force(all_tariffs(db), now)
        price = old.price if current and current.tariff == flat(old.price) else None
    elif price != old.price:
        edit(db, lambda known: with_option(known, old, price, now), reprice=reprice)
        new = old if price is None else old._replace(last_price=price, priced_at=now)
    if (new := new._replace(price=price, entry_id=entry_id)) != old:
        bookmarks.save(db, bookmarks.PRICE_OPTION, new._asdict())
    return old.price, price
