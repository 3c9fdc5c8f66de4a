"""Words, numbers and dates, as ANEEL writes them and as spreadsheets save them."""

from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
import re

from ..common.typed_input import numbers_in, plain

_TIME = r"(?:[ t]\d\d?:\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.]?(\d\d?)[-/.]?(\d\d?){_TIME}", re.ASCII)
_YEAR_LAST = re.compile(rf"(\d\d?)[-/. ](\w+)\.?[-/. ](\d\d|\d{{4}}){_TIME}", re.ASCII)
_SERIAL = re.compile(r"(\d{5})(?:[.,]0+)?", re.ASCII)
_SERIAL_ZERO = date(1899, 12, 30)
_MONTHS = {
    name: number
    for names in (
        "jan fev mar abr mai jun jul ago set out nov dez",
        "jan feb mar apr may jun jul aug sep oct nov dec",
    )
    for number, name in enumerate(names.split(), 1)
}
_YEARS = range(1990, 2100)


def decoded(cell: str) -> str:
    """Return a cell that was read as UTF-8, with what was not as Windows' Latin-1."""
    raw = cell.encode(errors="surrogateescape")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


@lru_cache(maxsize=1024)
def word(cell: str) -> str:
    """Return a cell's letters and digits, in lower case and with no accents."""
    return re.sub(r"[\W_]", "", plain(decoded(cell)))


def number(cell: str, *, has_decimal_comma: bool = False) -> Decimal:
    """Read a price. Raise ValueError unless it has just one reading."""
    found = numbers_in(plain(decoded(cell)).removeprefix("r$"))
    if has_decimal_comma and "," in cell:
        del found[1:]
    if len(found) != 1 or found[0] < 0:
        raise ValueError(cell)
    return Decimal(str(found[0]))


def day(cell: str, *, is_day_first: bool = True) -> date:
    """Read a date, or raise ValueError."""
    text = plain(decoded(cell))
    if serial := _SERIAL.fullmatch(text):
        found = _SERIAL_ZERO + timedelta(days=int(serial[1]))
    elif parts := _YEAR_FIRST.fullmatch(text):
        found = date(*map(int, parts.groups()))
    elif parts := _YEAR_LAST.fullmatch(text):
        first, second, year = parts.groups()
        if second[:3] in _MONTHS:
            month, number = _MONTHS[second[:3]], first
        else:
            month, number = (
                (int(second), first) if is_day_first else (int(first), second)
            )
        found = date(int(year if len(year) == 4 else f"20{year}"), month, int(number))
    else:
        raise ValueError(cell)
    if found.year not in _YEARS:
        raise ValueError(cell)
    return found


def day_reader(
    spans: Collection[tuple[str, str]], *, is_brazilian: bool
) -> Callable[[str], date]:
    """Return what reads one file's dates, given all its pairs of start and end.

    Those tell whether the day or the month is first. If they do not, and nothing else
    does, a date with two readings is refused.
    """
    day_first, month_first = (_fit(spans, order) for order in (True, False))

    def read(cell: str) -> date:
        found = day(cell, is_day_first=day_first >= month_first)
        is_unknown = day_first == month_first and not is_brazilian
        if is_unknown and found != day(cell, is_day_first=False):
            raise ValueError(cell)
        return found

    return read


def _fit(spans: Collection[tuple[str, str]], is_day_first: bool) -> tuple[int, int]:
    """Count the spans that make sense, and those of one year, as most tariffs are."""
    lengths = []
    for span in spans:
        with suppress(ValueError):
            start, end = (day(cell, is_day_first=is_day_first) for cell in span)
            lengths.append((end - start).days + 1)
    return sum(n > 0 for n in lengths), sum(n in (365, 366) for n in lengths)
