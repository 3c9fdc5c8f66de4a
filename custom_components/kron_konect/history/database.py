"""The archive's file: its format, and how it is opened. Everything here blocks."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
import sqlite3

from .errors import ArchiveDamagedError, ArchiveError, ArchiveTooNewError

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"Kron")
# Seconds to wait for another program that holds the file. An unload waits as long.
_LOCK_PATIENCE = 1.5
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
# docs/history.md describes each column. A change needs a new version and a migration.
_SCHEMA = (
    """CREATE TABLE runs (
        id INTEGER PRIMARY KEY,
        keys TEXT NOT NULL,
        capacities TEXT NOT NULL,
        interval INTEGER NOT NULL,
        start INTEGER NOT NULL
    )""",
    """CREATE TABLE records (
        run INTEGER NOT NULL REFERENCES runs,
        position INTEGER NOT NULL,
        raw BLOB,
        time INTEGER,
        trusted INTEGER NOT NULL,
        PRIMARY KEY (run, position)
    ) WITHOUT ROWID""",
    "CREATE INDEX records_by_time ON records (run, time)",
    "CREATE TABLE unconfirmed (position INTEGER PRIMARY KEY, raw BLOB NOT NULL)",
    """CREATE TABLE hours (
        key TEXT NOT NULL,
        start INTEGER NOT NULL,
        amount REAL NOT NULL,
        samples INTEGER NOT NULL,
        low REAL NOT NULL,
        high REAL NOT NULL,
        last REAL NOT NULL,
        PRIMARY KEY (key, start)
    ) WITHOUT ROWID""",
    "CREATE TABLE progress (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE prices (since INTEGER PRIMARY KEY, price REAL)",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)


class _ForeignFileError(Exception):
    """The file is a database of something else."""


@contextmanager
def transaction(path: Path, *, write: bool) -> Iterator[sqlite3.Connection]:
    """Open the archive for one transaction, creating it if it is missing.

    With SQLite's default journal the file is whole between any two transactions.
    """
    try:
        path.parent.mkdir(exist_ok=True)
        with closing(
            sqlite3.connect(path, autocommit=True, timeout=_LOCK_PATIENCE)
        ) as database:
            database.execute("PRAGMA foreign_keys = ON")
            _check_format(database, path)
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield database
            database.execute("COMMIT")
    except (sqlite3.Error, OSError, _ForeignFileError) as err:
        code = getattr(err, "sqlite_errorcode", 0) & 0xFF
        if code in _DAMAGE or isinstance(err, _ForeignFileError):
            raise ArchiveDamagedError(_set_aside(path)) from err
        raise ArchiveError(f"{path}: {err}") from err


def _check_format(database: sqlite3.Connection, path: Path) -> None:
    def header() -> tuple[int, int, int]:
        (row,) = database.execute(
            """SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
            FROM pragma_application_id, pragma_user_version"""
        )
        return tuple(row)

    if not any(header()):
        database.execute("BEGIN IMMEDIATE")
        for statement in _SCHEMA:
            database.execute(statement)
        database.execute("COMMIT")
    application_id, version, _ = header()
    if application_id != _APPLICATION_ID:
        raise _ForeignFileError
    if version > FORMAT_VERSION:
        raise ArchiveTooNewError(str(path))


def _set_aside(path: Path) -> str:
    aside = path.with_suffix(f".damaged-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}.db")
    try:
        path.rename(aside)
    except OSError as err:
        raise ArchiveError(f"{path}: {err}") from err
    return str(aside)
