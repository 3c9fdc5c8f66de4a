# Copy of originals/typed_input/typed_input.py, by scripts/sync-shared.
"""Reads keys, flags and numbers as people type them, in English or Portuguese.

Each integration says in its own words what it could not read.
"""

from collections.abc import Iterable, Mapping
import math
import re
import unicodedata

# No date, number or key is longer.
LONGEST = 80
# Text that is pasted from a document or a spreadsheet brings these along.
_DASHES = re.compile("[\u2010-\u2015\N{MINUS SIGN}]")
UNSEEN = re.compile("[\u0300-\u036f\u200b-\u200f\u202a-\u202e\ufeff]")
_YES = "true yes on 1 enabled sim verdadeiro ligado ativado ativo habilitado"
_NO = "false no off 0 disabled nao falso desligado desativado inativo desabilitado"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<mark>[., ])\d{3}((?P=mark)\d{3})*)"
    r"((?!(?P=mark))[.,](?P<fraction>\d+))?",
    re.ASCII,
)
_MINUTES = "m|mins?|minut[eo]s?"
HOURS = "horas?|hours?|hrs?|hs?"
# What may follow a number in a field's unit, and how many of that unit it is.
_UNIT_WORDS = {
    "s": {"s|segs?|secs?|segundos?|seconds?": 1, _MINUTES: 60, HOURS: 3600},
    "min": {_MINUTES: 1, HOURS: 60},
    "h": {HOURS: 1},
    "Hz": {"hz|hertz": 1},
    "V": {"v|vca|vac|volts?": 1, "kv": 1000},
    "A": {"a|amps?|amperes?": 1},
    "bit/s": {"bits?/s|bps|bauds?": 1},
}


def plain(value: object) -> str:
    """Return a value in lower case, with no accents and single spaces, if not long."""
    if len(text := str(value).strip()) > LONGEST:
        return ""
    letters = unicodedata.normalize("NFD", _DASHES.sub("-", text.lower()))
    return " ".join(UNSEEN.sub("", letters).split())


def find_key(value: object, keys: Iterable[str]) -> str | None:
    """Return the key that a value spells, whatever its case and its separators."""
    spellings = {re.sub("[ _-]", "", plain(key)): key for key in keys}
    return spellings.get(re.sub("[ _-]", "", plain(value)))


def respell_keys[T](values: Mapping[str, T], keys: Iterable[str]) -> dict[str, T]:
    """Spell a mapping's known keys as given. Raise KeyError for one given twice."""
    known, found = list(keys), {}
    for typed, value in values.items():
        if (key := find_key(typed, known) or typed) in found:
            raise KeyError(key)
        found[key] = value
    return found


def respell_flag(value: object) -> object:
    """Return True or False for a word such as sim or off, and else the value."""
    return _FLAGS.get(plain(value), value)


def numbers_in(value: object, unit: str = "") -> list[float]:
    """Return each number that a value can mean: none, one, or two as with 1.200."""
    text, factor = plain(value), 1
    for words, size in _UNIT_WORDS.get(unit, {re.escape(unit.lower()): 1}).items():
        if unit and (typed := re.fullmatch(rf"(.*\d) ?(?:{words})\.?", text)):
            text, factor = typed[1], size
    found = [float(text.replace(",", "."))] if _DECIMAL.fullmatch(text) else []
    # Not "is a string": a template turns the text 1,200 into a tuple.
    if (grouped := _GROUPED.fullmatch(text)) and not isinstance(value, int | float):
        whole = grouped["whole"].replace(grouped["mark"], "")
        found.append(float(f"{whole}.{grouped['fraction'] or 0}"))
    return [round(n * factor, 9) for n in found if math.isfinite(n * factor)]
