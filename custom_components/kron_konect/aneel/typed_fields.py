"""The optional fields of an import, which the action and the form share."""

from collections.abc import Mapping
from typing import Any

from homeassistant.core import HomeAssistant

from ..device.errors import InvalidInputError
from ..typed_input.tariffs import MODALITIES, parse_term
from ..typed_input.text import is_blank

# Blue needs them all.
OWNERS_TERMS = MODALITIES["blue"].needs


def parse_file(typed: Mapping[str, Any]) -> str | None:
    """Return the file's name, if one is given."""
    if is_blank(typed.get("file")):
        return None
    if typed.get("keep_current"):
        raise InvalidInputError("file_not_current", name="keep_current")
    return str(typed["file"])


def parse_owners_terms(hass: HomeAssistant, typed: Mapping[str, Any]) -> dict[str, Any]:
    """Return those that are given of the terms that ANEEL's data lacks."""
    given = (name for name in OWNERS_TERMS if not is_blank(typed.get(name)))
    return {name: parse_term(hass, name, typed[name]) for name in given}
