"""Opens the archive's file, and sets it aside if it is damaged."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
import sqlite3

from ..errors import ArchiveDamagedError, ArchiveError, ArchiveTooNewError
from .formats import APPLICATION_ID, FORMAT_VERSION, upgrade

# Seconds to wait for another program that holds the file. An unload waits as long.
_LOCK_PATIENCE = 1.5
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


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
    ((application_id, version, tables),) = database.execute(
        """SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
        FROM pragma_application_id, pragma_user_version"""
    )
    if application_id != APPLICATION_ID and (application_id or version or tables):
        raise _ForeignFileError
    if version > FORMAT_VERSION:
        raise ArchiveTooNewError(str(path))
    if version < FORMAT_VERSION:
        database.execute("BEGIN IMMEDIATE")
        upgrade(database, version)
        database.execute("COMMIT")


def _set_aside(path: Path) -> str:
    aside = path.with_suffix(f".damaged-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}.db")
    try:
        path.rename(aside)
    except OSError as err:
        raise ArchiveError(f"{path}: {err}") from err
    return str(aside)
