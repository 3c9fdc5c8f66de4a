"""The archive's tables, and the steps from each older format to the next.

docs/archive.md describes the columns. A step never changes once it is released: a new
file goes through all of them too.
"""

from collections.abc import Callable
import json
from sqlite3 import Connection

from ...device.quantities import QUANTITIES
from ...device.records import record_stamp

APPLICATION_ID = int.from_bytes(b"Kron")

_FORMAT_1 = """
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    keys TEXT NOT NULL,
    capacities TEXT NOT NULL,
    interval INTEGER NOT NULL,
    start INTEGER NOT NULL
);
CREATE TABLE records (
    run INTEGER NOT NULL REFERENCES runs,
    position INTEGER NOT NULL,
    raw BLOB,
    time INTEGER,
    trusted INTEGER NOT NULL,
    PRIMARY KEY (run, position)
) WITHOUT ROWID;
CREATE INDEX records_by_time ON records (run, time);
CREATE TABLE unconfirmed (position INTEGER PRIMARY KEY, raw BLOB NOT NULL);
CREATE TABLE hours (key, start, amount, samples, low, high, last);
CREATE TABLE progress (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE prices (since INTEGER PRIMARY KEY, price REAL)
"""
_FORMAT_2 = """
ALTER TABLE hours RENAME TO old_hours;
CREATE TABLE sightings (
    id INTEGER PRIMARY KEY,
    start_id INTEGER NOT NULL,
    time REAL NOT NULL,
    clock REAL NOT NULL,
    run INTEGER NOT NULL REFERENCES runs,
    position INTEGER NOT NULL
);
CREATE TABLE live_totals (
    key TEXT NOT NULL,
    time INTEGER NOT NULL,
    value REAL NOT NULL,
    PRIMARY KEY (key, time)
) WITHOUT ROWID;
CREATE TABLE tariffs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    since INTEGER NOT NULL UNIQUE,
    terms TEXT NOT NULL
);
CREATE TABLE stretches (
    run INTEGER NOT NULL,
    first INTEGER NOT NULL,
    first_stamp INTEGER NOT NULL,
    last INTEGER NOT NULL,
    last_stamp INTEGER NOT NULL,
    interval INTEGER NOT NULL,
    follows_use INTEGER NOT NULL,
    PRIMARY KEY (run, first)
) WITHOUT ROWID;
CREATE TABLE hours (
    key TEXT NOT NULL,
    start INTEGER NOT NULL,
    amount REAL,
    low REAL,
    high REAL,
    reading REAL,
    written REAL,
    kept REAL,
    PRIMARY KEY (key, start)
) WITHOUT ROWID;
CREATE TABLE series (key TEXT PRIMARY KEY, changed_from INTEGER, sending_from INTEGER);
CREATE TABLE notes (
    key TEXT NOT NULL,
    event TEXT NOT NULL,
    start INTEGER NOT NULL,
    end INTEGER NOT NULL,
    amount REAL NOT NULL
);
CREATE INDEX notes_by_time ON notes (key, start);
CREATE TABLE bookmarks (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO bookmarks VALUES ('uncut', '[0, 0]');
INSERT INTO bookmarks SELECT 'price_option', json_quote(price) FROM prices
    ORDER BY since DESC LIMIT 1;
INSERT INTO tariffs (since, terms)
    SELECT since, json_object('price', price) FROM prices
"""
_FORMAT_2_LEFTOVERS = """
DROP TABLE old_hours;
DROP TABLE progress;
DROP TABLE prices;
DROP INDEX records_by_time;
ALTER TABLE records DROP COLUMN time;
ALTER TABLE records DROP COLUMN trusted;
ALTER TABLE records ADD COLUMN refusals INTEGER NOT NULL DEFAULT 0;
CREATE INDEX refused_records ON records (run, position, refusals) WHERE refusals
"""
_FORMAT_3 = """
CREATE TABLE setups (
    id INTEGER PRIMARY KEY,
    first_seen INTEGER NOT NULL,
    last_seen INTEGER NOT NULL,
    ratio REAL NOT NULL,
    demand_minutes INTEGER NOT NULL
);
CREATE TABLE answers (
    key TEXT NOT NULL,
    before REAL NOT NULL,
    after REAL NOT NULL,
    is_energy INTEGER NOT NULL,
    PRIMARY KEY (key, before, after)
) WITHOUT ROWID;
CREATE TABLE inherited_hours (
    key TEXT NOT NULL,
    start INTEGER NOT NULL,
    amount REAL NOT NULL,
    PRIMARY KEY (key, start)
) WITHOUT ROWID;
CREATE TABLE flags (month TEXT PRIMARY KEY, price REAL NOT NULL) WITHOUT ROWID;
CREATE TABLE bills (reading TEXT PRIMARY KEY, bill TEXT NOT NULL, split TEXT);
CREATE TABLE members (
    meter TEXT NOT NULL,
    role TEXT NOT NULL,
    name TEXT,
    share TEXT,
    since TEXT,
    until TEXT
);
CREATE TABLE handovers (first_run INTEGER PRIMARY KEY, facts TEXT NOT NULL);
CREATE TABLE watches (
    start REAL NOT NULL,
    end REAL NOT NULL,
    sight TEXT NOT NULL,
    spacing REAL NOT NULL,
    first_total REAL,
    first_power REAL,
    last_total REAL,
    last_power REAL,
    PRIMARY KEY (start, sight)
) WITHOUT ROWID;
ALTER TABLE notes ADD COLUMN before REAL;
ALTER TABLE notes ADD COLUMN after REAL;
ALTER TABLE hours ADD COLUMN unsent INTEGER NOT NULL DEFAULT 0;
UPDATE hours SET unsent = 1 FROM series
    WHERE series.key = hours.key AND start >= changed_from;
UPDATE hours SET unsent = 2 FROM series
    WHERE series.key = hours.key AND start >= sending_from;
CREATE INDEX unsent_hours ON hours (key, start) WHERE unsent;
ALTER TABLE series DROP COLUMN changed_from;
ALTER TABLE series DROP COLUMN sending_from;
UPDATE bookmarks SET value = json_object('price', json(value))
    WHERE name = 'price_option';
DELETE FROM bookmarks WHERE name = 'derived_from'
"""


def _run(db: Connection, script: str) -> None:
    for statement in script.split(";"):
        db.execute(statement)


def _to_format_1(db: Connection) -> None:
    _run(db, _FORMAT_1)
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")


def _to_format_2(db: Connection) -> None:
    _run(db, _FORMAT_2)
    for raw, time in db.execute(
        """SELECT raw, time FROM records WHERE trusted
        ORDER BY run DESC, position DESC LIMIT 1"""
    ).fetchall():
        offset = (record_stamp(raw) or time) - time
        db.execute("INSERT INTO bookmarks VALUES ('utc_offset', ?)", (offset,))
    _carry_hours_over(db)
    _run(db, _FORMAT_2_LEFTOVERS)


def _carry_hours_over(db: Connection) -> None:
    """Note what the recorder was given, to tell that from an owner's corrections."""
    progress = {
        name.partition(":")[2].partition("_")[2] or name: json.loads(value)
        for name, value in db.execute("SELECT name, value FROM progress")
    }
    unsent = progress.pop("hours", {}).get("changed_from")
    # The others are statistics, each with its first hour that came from this archive.
    for key, first in progress.items():
        source = key.removesuffix("_cost")
        amount = "amount / samples"
        if source != key:
            amount = """amount * (SELECT coalesce(price, 0) FROM prices
                WHERE since <= start ORDER BY since DESC LIMIT 1)"""
        elif QUANTITIES[key].measure.is_total:
            amount = "amount"
        db.execute(
            f"""INSERT INTO hours (key, start, amount, written)
            SELECT ?, start, {amount}, {amount} FROM old_hours
            WHERE key = ? AND start >= ?""",
            (key, source, first),
        )
        sending_from = None if unsent is None else max(unsent, first)
        db.execute("INSERT INTO series VALUES (?, 0, ?)", (key, sending_from))


def _to_format_3(db: Connection) -> None:
    """Without derived_from, all hours are worked out again by the present rules."""
    _run(db, _FORMAT_3)


_STEPS: tuple[Callable[[Connection], None], ...] = (
    _to_format_1,
    _to_format_2,
    _to_format_3,
)
FORMAT_VERSION = len(_STEPS)


def upgrade(db: Connection, version: int) -> None:
    """Bring an archive to the present format. An empty file has version 0."""
    for step in _STEPS[version:]:
        step(db)
    db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
