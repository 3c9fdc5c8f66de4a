"""Which distributor an owner means. Names change over the years, and CNPJs do not."""

from collections.abc import Collection
from decimal import Decimal
from difflib import get_close_matches
import re
from typing import NamedTuple

from ..common.typed_input import LONGEST
from ..device.errors import InvalidInputError
from ..typed_input.text import quoted
from .cells import decoded, word

# Those that go by other names than ANEEL's, which is the first.
_ALIASES = {
    "04368898000106": ("COPEL-DIS", "Copel"),
    "06981180000116": ("CEMIG-D", "Cemig"),
    "60444437000146": ("LIGHT SESA", "Light"),
    "61695227000193": ("ELETROPAULO", "Enel SP", "Enel São Paulo"),
}
# A spreadsheet takes a CNPJ for a number, drops its zeros, and may round it.
_WHOLE = re.compile(r"(\d{9,14})(?:[.,]0+)?", re.ASCII)
_ROUNDED = re.compile(r"\d[.,]\d{3,}e\+?1[0-3]", re.ASCII | re.IGNORECASE)


class Distributor(NamedTuple):
    """A name and a CNPJ, as the data spells them. Not every file has CNPJs."""

    name: str
    cnpj: str = ""

    @property
    def label(self) -> str:
        """Return the name, with nothing that Markdown or HTML would act on."""
        return " ".join(re.findall(r"(?:[^\W_]|-)+", decoded(self.name)))[:LONGEST]

    @property
    def key(self) -> str:
        """Return what all the spellings of one distributor share."""
        return _digits(self.cnpj) or _known_cnpj(self.name) or word(self.name)


def choices(known: Collection[Distributor]) -> dict[str, str]:
    """Return what to show in a list, by a key that `find` takes, in order."""
    names: dict[str, dict[str, str]] = {}
    for one in sorted(known):
        for name in (one.label, *_ALIASES.get(one.key, ())[1:2]):
            names.setdefault(one.key, {}).setdefault(word(name), name)
    labels = {
        key: " / ".join(spellings.values())
        + (f" ({_printed(key)})" if _digits(key) else "")
        for key, spellings in names.items()
    }
    return dict(sorted(labels.items(), key=lambda item: word(item[1][:40])))


def find(typed: object, known: Collection[Distributor]) -> set[Distributor]:
    """Return each spelling of the distributor that a name or a CNPJ stands for."""
    text = quoted(typed)
    cnpj, name = _digits(text) or _known_cnpj(text), word(text)
    keys = {
        one.key for one in known if one.key == cnpj or (name and word(one.name) == name)
    } or {one.key for one in known if cnpj and _rounds_to(cnpj, one.cnpj)}
    if len(keys) == 1:
        return {one for one in known if one.key in keys}
    if not keys:
        by_name = {word(one.name): one.key for one in known}
        alike = [other for other in by_name if len(name) > 2 and name in other]
        keys = {by_name[other] for other in alike or get_close_matches(name, by_name)}
    if not keys:
        raise InvalidInputError("unknown_distributor", name="distributor", value=text)
    listed = [label for key, label in choices(known).items() if key in keys]
    raise InvalidInputError(
        "unclear_distributor", name="distributor", value=text, valid="; ".join(listed)
    )


def _digits(cell: str) -> str:
    """Return a CNPJ's fourteen digits, if a text has them all."""
    text = decoded(cell).strip()
    found = _WHOLE.fullmatch(text) or _WHOLE.fullmatch(
        re.sub(r"[\s.,/'=\"-]", "", text)
    )
    return found[1].zfill(14) if found else ""


def _printed(cnpj: str) -> str:
    return f"{cnpj[:2]}.{cnpj[2:5]}.{cnpj[5:8]}/{cnpj[8:12]}-{cnpj[12:]}"


def _known_cnpj(name: str) -> str:
    found = (key for key, names in _ALIASES.items() if word(name) in map(word, names))
    return next(found, "")


def _rounds_to(cnpj: str, cell: str) -> bool:
    if not _ROUNDED.fullmatch(cell.strip()):
        return False
    rounded = Decimal(cell.replace(",", "."))
    return Decimal(f"{Decimal(cnpj):.5e}") == rounded
