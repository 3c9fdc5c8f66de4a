"""Writes archived records as CSV, a batch at a time. Everything here blocks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from decimal import Decimal
from itertools import repeat
import math
from pathlib import Path
from sqlite3 import Connection

from ...device.quantities import QUANTITIES
from ...device.records import RecordTable, resolution
from ...timeline.dating import Piece
from ...timeline.span import DUSK, Span
from ...timeline.stretches import Layout
from ..archive import handovers, runs, stored_stretches
from ..archive.dated_log import first_from

_BATCH = 2000
# Of each quantity: a voltage takes a few thousand values, again and again.
_TEXTS_KEPT = 8000


@dataclass(frozen=True)
class Dialect:
    """How a format writes its text, its numbers and its times."""

    encoding: str
    delimiter: str
    decimal_mark: str
    # What stands between date and time, and how much of the ISO form is kept.
    time_separator: str
    time_length: int | None


DIALECTS = {
    "csv": Dialect("utf-8", ",", ".", "T", None),
    "csv_semicolon": Dialect("utf-8-sig", ";", ",", " ", 19),
}


@dataclass(frozen=True)
class _Rows:
    """Positions of one run, and the shift of their stamps."""

    layout: Layout
    first: int
    last: int
    shift: int


class _Texts(dict[float, str]):
    """The texts of one quantity's values, each made when it is first asked for."""

    def __init__(self, key: str, decimal_mark: str) -> None:
        self._key = key
        self._mark = decimal_mark

    def __missing__(self, value: float) -> str:
        if len(self) > _TEXTS_KEPT:
            self.clear()
        text = self[value] = format_number(self._key, value).replace(".", self._mark)
        return text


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
        self._left: list[_Rows] = []
        self._texts: dict[str, _Texts] = {}

    def begin(self, db: Connection, pieces: Sequence[Piece]) -> None:
        """Find the records, and write the header."""
        layouts = stored_stretches.layouts(db)
        by_run = defaultdict(list)
        for piece in pieces:
            by_run[piece.run].append(piece)
        known = handovers.all_handovers(db)
        for run, layout in layouts.items():
            own = by_run[run]
            if not handovers.meter_of(known, run):
                self._left += self._find(db, layout, own, 0)
            elif own:
                # What comes before a new meter's first piece was logged elsewhere.
                self._left += self._find(db, layout, own, own[0].first)
        listed = [rows.layout for rows in self._left] or list(layouts.values())[-1:]
        self._keys = list(dict.fromkeys(key for run in listed for key in run.keys))
        self._texts = {k: _Texts(k, self._dialect.decimal_mark) for k in self._keys}
        self._left.reverse()
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._append([["time", *map(_heading, self._keys), "checksum_ok"]])

    def write_batch(self, db: Connection) -> bool:
        """Write the next records; return False once the file is whole."""
        if not self._left:
            self._partial.rename(self._path)
            return False
        rows = self._left.pop()
        positions = range(rows.first, rows.last + 1)
        found = runs.records_in(db, rows.layout.run, positions).fetchmany(_BATCH)
        if len(found) == _BATCH:
            self._left.append(replace(rows, first=found[-1][0] + 1))
        records, keys = RecordTable.of([raw for _, raw in found]), rows.layout.keys
        checks = records.good_checksums().tolist()
        self.records += len(found)
        self.bad_checksums += checks.count(False)
        columns = (
            self._column(key, records, keys.index(key)) if key in keys else repeat("")
            for key in self._keys
        )
        flags = ["true" if is_good else "false" for is_good in checks]
        self._append(
            zip(self._times(records, rows.shift), *columns, flags, strict=False)
        )
        return True

    def discard(self) -> None:
        """Remove what an unfinished export has written."""
        self._partial.unlink(missing_ok=True)

    def _find(
        self, db: Connection, layout: Layout, pieces: list[Piece], start: int
    ) -> list[_Rows]:
        """Return a run's part. A record with no time goes with those around it."""
        span, found = self._span, list[_Rows]()
        if span == Span():
            ends = [*(piece.last for piece in pieces[:-1]), DUSK]
            shifts = [piece.shift for piece in pieces] or [0]
            firsts = [start, *(end + 1 for end in ends)]
            return list(map(_Rows, repeat(layout), firsts, ends, shifts))
        is_open = False
        for piece in pieces:
            first, stop = (
                first_from(db, piece, time) for time in (span.start, span.end)
            )
            if first < stop:
                if is_open and first == piece.first:
                    first = found[-1].last + 1
                found.append(_Rows(layout, first, stop - 1, piece.shift))
            is_open = first < stop == piece.last + 1
        return found

    def _times(self, records: RecordTable, shift: int) -> list[str]:
        zone, dialect = self._zone, self._dialect
        separator, length = dialect.time_separator, dialect.time_length
        return [
            ""
            if math.isnan(stamp)
            else datetime.fromtimestamp(stamp + shift, zone).isoformat(separator)[
                :length
            ]
            for stamp in records.stamps().tolist()
        ]

    def _column(self, key: str, records: RecordTable, index: int) -> Iterable[str]:
        return list(map(self._texts[key].__getitem__, records.values(index).tolist()))

    def _append(self, rows: Iterable[Sequence[str]]) -> None:
        # No field is a user's text, or needs quotes.
        dialect = self._dialect
        lines = [*map(dialect.delimiter.join, rows), ""]
        with self._partial.open("a", encoding=dialect.encoding, newline="") as file:
            file.write("\r\n".join(lines))


def _heading(key: str) -> str:
    unit = QUANTITIES[key].measure.unit if key in QUANTITIES else None
    return f"{key} [{unit}]" if unit else key


def format_number(key: str, stored: float) -> str:
    """Return the fewest digits that still tell a stored value from its neighbours."""
    if not math.isfinite(stored):
        return ""
    if not stored:
        return "0"
    value, step = stored, resolution(stored)
    if quantity := QUANTITIES.get(key):
        value, step = quantity.adjust(stored), step * quantity.measure.scale
    digits = math.floor(-math.log10(step))
    if abs((rounded := round(value, digits)) - value) >= step / 2:
        rounded = round(value, digits + 1)
    text = repr(rounded)
    return f"{Decimal(text).normalize():f}" if "e" in text else text.removesuffix(".0")
