"""Writes archived records as CSV, a batch at a time. Everything here blocks."""

import csv
from dataclasses import dataclass
from datetime import datetime, tzinfo
from decimal import Decimal
from functools import lru_cache
import math
from pathlib import Path
from sqlite3 import Connection

from ..device.quantities import QUANTITIES
from ..device.records import has_good_checksum, record_values, resolution
from . import runs
from .runs import Run
from .span import Span

_BATCH = 2000


@dataclass(frozen=True)
class Dialect:
    """How a format writes its text, its numbers and its times."""

    encoding: str
    delimiter: str
    decimal_mark: str
    time_format: str


DIALECTS = {
    "csv": Dialect("utf-8", ",", ".", "%Y-%m-%dT%H:%M:%S%:z"),
    "csv_semicolon": Dialect("utf-8-sig", ";", ",", "%Y-%m-%d %H:%M:%S"),
}


class CsvFile:
    """One export. It takes its name only once it is whole."""

    def __init__(self, path: Path, dialect: Dialect, span: Span, zone: tzinfo) -> None:
        """Describe the export, without touching the disk."""
        self.records = 0
        self.bad_checksums = 0
        self._path = path
        self._partial = path.with_suffix(".partial")
        self._dialect = dialect
        self._span = span
        self._zone = zone
        self._keys: list[str] = []
        self._left: list[tuple[Run, range]] = []

    def begin(self, db: Connection) -> None:
        """Find the records, and write the header."""
        all_runs = runs.all_runs(db)
        self._left = [
            (run, positions) for run in all_runs if (positions := self._find(db, run))
        ]
        listed = [run for run, _ in self._left] or all_runs[-1:]
        self._keys = list(dict.fromkeys(key for run in listed for key in run.keys))
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._append([["time", *map(_heading, self._keys), "checksum_ok"]])

    def write_batch(self, db: Connection) -> bool:
        """Write the next records; return False once the file is whole."""
        if not self._left:
            self._partial.rename(self._path)
            return False
        run, positions = self._left.pop(0)
        if rest := positions[_BATCH:]:
            self._left.insert(0, (run, rest))
        rows = db.execute(
            """SELECT raw, time FROM records WHERE run = ? AND position BETWEEN ? AND ?
            AND raw NOTNULL ORDER BY position""",
            (run.id, positions[0], positions[:_BATCH][-1]),
        )
        columns = [
            (key, run.keys.index(key) if key in run.keys else None)
            for key in self._keys
        ]
        # A record with no time belongs to the span if those around it do.
        self._append(
            [
                self._row(raw, time, columns)
                for raw, time in rows
                if time is None or time in self._span
            ]
        )
        return True

    def discard(self) -> None:
        """Remove what an unfinished export has written."""
        self._partial.unlink(missing_ok=True)

    def _find(self, db: Connection, run: Run) -> range:
        if self._span == Span():
            first, last = db.execute(
                """SELECT (SELECT min(position) FROM records WHERE run = ?1),
                (SELECT max(position) FROM records WHERE run = ?1)""",
                (run.id,),
            ).fetchone()
        else:
            first, last = db.execute(
                """SELECT min(position), max(position) FROM records
                INDEXED BY records_by_time WHERE run = ? AND time >= ? AND time < ?""",
                (run.id, self._span.start, self._span.end),
            ).fetchone()
        return range(0) if first is None else range(first, last + 1)

    def _row(
        self, raw: bytes, time: int | None, columns: list[tuple[str, int | None]]
    ) -> list[str]:
        is_good = has_good_checksum(raw)
        self.records += 1
        self.bad_checksums += not is_good
        values, mark = record_values(raw), self._dialect.decimal_mark
        return [
            ""
            if time is None
            else format(
                datetime.fromtimestamp(time, self._zone), self._dialect.time_format
            ),
            *(
                ""
                if index is None
                else format_number(key, values[index]).replace(".", mark)
                for key, index in columns
            ),
            "true" if is_good else "false",
        ]

    def _append(self, rows: list[list[str]]) -> None:
        dialect = self._dialect
        with self._partial.open("a", encoding=dialect.encoding, newline="") as file:
            csv.writer(file, delimiter=dialect.delimiter).writerows(rows)


def _heading(key: str) -> str:
    unit = QUANTITIES[key].measure.unit if key in QUANTITIES else None
    return f"{key} [{unit}]" if unit else key


@lru_cache(maxsize=4096)
def format_number(key: str, stored: float | None) -> str:
    """Return the fewest digits that still tell a stored value from its neighbours."""
    if stored is None:
        return ""
    if not stored:
        return "0"
    value, step = stored, resolution(stored)
    if quantity := QUANTITIES.get(key):
        value, step = quantity.adjust(stored), step * quantity.measure.scale
    digits = math.floor(-math.log10(step))
    if abs(round(value, digits) - value) >= step / 2:
        digits += 1
    return f"{Decimal(repr(round(value, digits))).normalize():f}"
