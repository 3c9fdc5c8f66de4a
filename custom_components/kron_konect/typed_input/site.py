"""The members of a site."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
import re

from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import HomeAssistant

from ..billing.site import Member, Role
from ..common.typed_input import find_key, plain
from ..device.errors import InvalidInputError
from .bills import parse_reading
from .numbers import only_reading, readings
from .text import known_fields, quoted

FIELDS = (ATTR_DEVICE_ID, "role", "name", "share", "since", "until")
MOST_MEMBERS = 250
LONGEST_NAME = 100
_HIGHEST_SHARE = 10_000_000
_ROLES = {
    **{role.value: role for role in Role},
    **dict.fromkeys(("inquilino", "locatario", "condomino"), Role.TENANT),
}
_SHARE_UNIT = re.compile(r" ?(?:m2|m²|%)$")


def parse_members(
    hass: HomeAssistant, typed: object, meters: Mapping[str, str]
) -> list[Member]:
    """Read the field members. `meters` has the meter of each device_id."""
    rows = [typed] if isinstance(typed, Mapping) else typed
    if not isinstance(rows, list | tuple):
        raise InvalidInputError("not_members")
    if len(rows) > MOST_MEMBERS:
        raise InvalidInputError("too_many_members", most=str(MOST_MEMBERS))
    return [_member(hass, row, str(n), meters) for n, row in enumerate(rows, 1)]


def as_fields(
    member: Member, device_id_of: Callable[[str], str | None]
) -> dict[str, object]:
    """Return a member as parse_members takes it."""
    share = None if member.share is None else float(member.share)
    days = (day and date.isoformat(day) for day in (member.since, member.until))
    values = (device_id_of(member.meter), member.role.value, member.name, share, *days)
    return {k: v for k, v in zip(FIELDS, values, strict=True) if v is not None}


def _member(
    hass: HomeAssistant, row: object, number: str, meters: Mapping[str, str]
) -> Member:
    given = known_fields("members", row, FIELDS)
    name = " ".join(str(given.get("name", "")).split())
    who = quoted(name) or f"№ {number}"
    if len(name) > LONGEST_NAME:
        raise InvalidInputError("long_name", member=who, most=str(LONGEST_NAME))
    if not (meter := meters.get(str(given.get(ATTR_DEVICE_ID)).strip())):
        raise InvalidInputError("unknown_member", member=who)
    if not (role := _ROLES.get(find_key(given.get("role", "tenant"), _ROLES) or "")):
        raise InvalidInputError("unknown_role", member=who, value=quoted(given["role"]))
    member = Member(
        meter,
        role,
        name or None,
        _share(hass, given["share"], who) if "share" in given else None,
        *(parse_reading(hass, key, given.get(key)) for key in ("since", "until")),
    )
    if member.last < member.first:
        raise InvalidInputError("moves_out_first", member=who)
    return member


def _share(hass: HomeAssistant, value: object, who: str) -> Decimal:
    bare = _SHARE_UNIT.sub("", plain(value)) if isinstance(value, str) else value
    found = [one for one in readings(hass, bare) if 0 <= one <= _HIGHEST_SHARE]
    if not found:
        raise InvalidInputError("invalid_share", member=who, value=quoted(value))
    return Decimal(str(only_reading("share", value, found, "")))
