"""Reads a CSV file of ANEEL's tariffs, a line at a time. All of it blocks."""

import codecs
from collections.abc import Collection, Iterator
from contextlib import contextmanager
import csv
from functools import partial
from itertools import islice
from operator import itemgetter
from pathlib import Path
import time
from typing import TextIO

from ..device.errors import InvalidInputError
from ..typed_input.text import quoted
from .cells import day_reader, number, word
from .distributors import Distributor
from .rows import COLUMNS, TARIFF_COLUMNS, CellError, Price, prices_in

MOST_MEGABYTES = 200
# Each is many times what ANEEL's whole file needs. They bound the memory that is used.
_LONGEST_LINE = 20_000
_MOST_KINDS = 50_000
_MOST_LINES_ABOVE_HEADER = 30
_LINES_BETWEEN_RESTS, _REST = 500, 0.0005
_KEYS = {
    word(name): key
    for key in TARIFF_COLUMNS
    for name in (COLUMNS[key].tariffs, COLUMNS[key].spreadsheet)
    if name
}


class TariffFile:
    """A file that has been looked through once, for its distributors and its dates."""

    def __init__(self, folder: str, typed: str) -> None:
        """Open a file that is inside a folder, and is named from there or in full."""
        self._typed = quoted(typed)
        with self._errors():
            self._path = Path(folder, typed.strip().strip('"')).resolve()
            if not self._path.is_relative_to(Path(folder).resolve()):
                raise self._refusal("file_outside")
            if not self._path.is_file():
                raise self._refusal("file_unreadable")
            if self._path.stat().st_size > MOST_MEGABYTES * 10**6:
                raise self._refusal("file_too_large", most=str(MOST_MEGABYTES))
        self.distributors: set[Distributor] = set()
        spans: set[tuple[str, str]] = set()
        for _, row in self._rows():
            if word(row["name"]):
                self.distributors.add(Distributor(row["name"], row.get("cnpj", "")))
                spans.add((row["start"], row["end"]))
                self._check_count(len(spans) + len(self.distributors))
        if not self.distributors:
            raise self._refusal("file_not_tariffs")
        # A spreadsheet that writes semicolons also puts the day first.
        self._read_day = day_reader(spans, is_brazilian=self._delimiter == ";")

    def prices(
        self, distributor: Collection[Distributor], subgroups: Collection[str]
    ) -> set[Price]:
        """Return one distributor's prices in some subgroups."""
        found: set[Price] = set()
        wanted = set(map(word, subgroups))
        for line, row in self._rows():
            owner = row["name"], row.get("cnpj", "")
            if owner not in distributor or word(row["subgroup"]) not in wanted:
                continue
            try:
                found.update(prices_in(row, self._read_day, number))
            except CellError as err:
                column, cell = self._names[err.key], quoted(err.cell)
                raise self._refusal(
                    "file_bad_cell", line=str(line), column=column, cell=cell
                ) from None
            self._check_count(len(found))
        return found

    def _rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Yield each row by the keys of COLUMNS, with the number of its line."""
        with self._errors(), self._open() as file:
            lines = self._lines(file)
            above, width, places = self._find_header(lines)
            cells_of, last = itemgetter(*places.values()), max(places.values())
            reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
            for cells in reader:
                if len(cells) > last and not "".join(cells[width:]).strip():
                    row = dict(zip(places, cells_of(cells), strict=True))
                    if _KEYS.get(word(row["name"])) != "name":
                        yield above + reader.line_num, row
                # A note below the table has a cell or two. More is a broken row.
                elif sum(map(bool, cells)) > 2:
                    line = str(above + reader.line_num)
                    raise self._refusal("file_bad_line", line=line)

    def _open(self) -> TextIO:
        with self._path.open("rb") as file:
            is_wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        # What is not UTF-8 is kept, for `decoded` to read in the cells that are used.
        encoding = "utf-16" if is_wide else "utf-8-sig"
        return self._path.open(encoding=encoding, errors="surrogateescape")

    def _lines(self, file: TextIO) -> Iterator[str]:
        for count, line in enumerate(iter(partial(file.readline, _LONGEST_LINE), "")):
            if not count % _LINES_BETWEEN_RESTS:
                # Each read drops the interpreter's lock and takes it straight back,
                # which keeps a waiting event loop from ever claiming it.
                time.sleep(_REST)
            if len(line) == _LONGEST_LINE:
                raise self._refusal("file_not_tariffs")
            yield line

    def _find_header(self, lines: Iterator[str]) -> tuple[int, int, dict[str, int]]:
        """Return the header's line, its number of cells, and where each key is."""
        for count, line in enumerate(islice(lines, _MOST_LINES_ABOVE_HEADER), 1):
            for delimiter in ";,\t|":
                cells = next(csv.reader([line], delimiter=delimiter))
                keys = [_KEYS.get(word(cell)) for cell in cells]
                places = {key: place for place, key in enumerate(keys) if key}
                if len(places) > len(TARIFF_COLUMNS) / 2:
                    self._delimiter = delimiter
                    self._check_header(cells, keys)
                    return count, len(cells), places
        raise self._refusal("file_not_tariffs")

    def _check_header(self, cells: list[str], keys: list[str | None]) -> None:
        is_from_site = word(cells[keys.index("te")]) == "te" if "te" in keys else False
        self._names = {
            key: (is_from_site and COLUMNS[key].spreadsheet) or name
            for key, name in TARIFF_COLUMNS.items()
        }
        for key, name in self._names.items():
            if keys.count(key) > 1 or (key not in keys and key != "cnpj"):
                raise self._refusal("file_bad_column", column=name)

    def _check_count(self, count: int) -> None:
        if count > _MOST_KINDS:
            raise self._refusal("file_not_tariffs")

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (csv.Error, UnicodeError) as err:
            raise self._refusal("file_not_tariffs") from err
        except (OSError, ValueError) as err:
            raise self._refusal("file_unreadable") from err

    def _refusal(self, reason: str, **details: str) -> InvalidInputError:
        return InvalidInputError(reason, name="file", value=self._typed, **details)
