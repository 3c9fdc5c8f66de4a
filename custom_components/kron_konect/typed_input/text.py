"""Typed text, and the keys and names in it."""

from collections.abc import Collection, Iterable, Mapping
import re

from ..common.typed_input import LONGEST, UNSEEN, find_key, respell_keys
from ..device.errors import InvalidInputError

# Not the comma in "Nov 20, 2025".
_BETWEEN_ITEMS = re.compile(r",(?! ?\d{4}(?![\d/.-]))|[;\n]| e | and ", re.IGNORECASE)
_IPV4 = re.compile(r"(?<![\w.,-])\d{1,3}(?:[.,]\d{1,3}){3}(?![\w.,-])", re.ASCII)


def is_blank(value: object) -> bool:
    """Return whether a value stands for "none"."""
    return value is None or (
        isinstance(value, str) and not UNSEEN.sub("", value).strip()
    )


def quoted(value: object) -> str:
    """Return a value short enough to repeat in a message."""
    return str(value).strip()[:LONGEST]


def with_known_keys[T](values: Mapping[str, T], keys: Iterable[str]) -> dict[str, T]:
    """Return a mapping with its keys spelled as given. Unknown keys stay as typed."""
    try:
        return respell_keys(values, keys)
    except KeyError as err:
        raise InvalidInputError("repeated_key", name=err.args[0]) from None


def known_fields(
    name: str, value: object, keys: Collection[str], ignored: Iterable[str] = ()
) -> dict[str, object]:
    """Read a field that is a mapping with some of the keys, less its blank values."""
    valid = ", ".join(keys)
    if not isinstance(value, Mapping):
        raise InvalidInputError("not_a_mapping", name=name, valid=valid)
    given = with_known_keys(value, allowed := [*keys, *ignored])
    for key in given:
        if key not in allowed:
            raise InvalidInputError(
                "unknown_field", name=name, value=quoted(key), valid=valid
            )
    return {key: given[key] for key in keys if not is_blank(given.get(key))}


def parse_keys(value: object, keys: Iterable[str]) -> list[str]:
    """Read a list of keys, or one text that lists them. Unknown keys stay as typed."""
    known = list(keys)
    return [find_key(item, known) or quoted(item) for item in items_in(value)]


def items_in(value: object) -> list[object]:
    """Return the items of a list, or of a text such as "a, b e c", less blank ones."""
    items: list[object] = []
    for part in value if isinstance(value, list | tuple) else [value]:
        items += _BETWEEN_ITEMS.split(part) if isinstance(part, str) else [part]
    return [item for item in items if not is_blank(item)]


def with_plain_address(text: str) -> str:
    """Return a text with its IPv4 address in the usual spelling.

    Displays pad each part with zeros, and a Brazilian number pad types commas.
    """
    return _IPV4.sub(
        lambda found: ".".join(str(int(part)) for part in re.split("[.,]", found[0])),
        text,
    )
