"""Values of the kinds that device/fields.py describes."""

from collections.abc import Mapping
from contextlib import suppress
from ipaddress import IPv4Network
import re
from typing import Any

from homeassistant.core import HomeAssistant

from ..common.typed_input import find_key, plain, respell_flag
from ..device.errors import InvalidInputError
from ..device.fields import (
    Address,
    Choice,
    Decimal,
    Field,
    HostName,
    Integer,
    Port,
    QuantityList,
    Ratio,
    UtcOffset,
    WallTime,
)
from ..device.quantities import QUANTITIES
from ..device.settings import Settings
from ..device.settings_table import SETTINGS
from .numbers import only_reading, plate_ratio, readings
from .text import parse_keys, with_known_keys, with_plain_address
from .times import has_time_of_day, parse_datetime

_ZONE = re.compile(r"(?:utc|gmt)? ?([+-]\d\d?)(?::00)?", re.ASCII)


def parse_value(hass: HomeAssistant, name: str, field: Field, value: object) -> Any:
    """Read a value of one kind, and check it."""
    return field.check(name, _respell(hass, name, field, value))


def parse_settings(
    hass: HomeAssistant, settings: Settings, group: str, values: Mapping[str, object]
) -> dict[str, Any]:
    """Read new values for some settings of a group, and check them."""
    typed = with_known_keys(values, SETTINGS[group])
    for name, setting in settings.available(group).items():
        if name in typed:
            typed[name] = _respell(hass, name, setting.field, typed[name])
    return settings.parse(group, typed)


def _respell(hass: HomeAssistant, name: str, field: Field, value: object) -> object:
    """Return a value in the one spelling that its field takes, if it has one."""
    match field:
        case Ratio() if (ratio := plate_ratio(value)) is not None:
            value = ratio
        case Decimal():
            # Both readings count: 13.800 must not pass for 13.8 as 13800 is too high.
            found = readings(hass, value, field.unit)
            value = only_reading(name, value, found, field.accepts)
        case Choice() if field.is_flag:
            value = respell_flag(value)
        case Choice() if key := find_key(value, field.names):
            value = key
        case UtcOffset() if zone := _ZONE.fullmatch(plain(value)):
            value = int(zone[1])
        case Integer() | Port() | Choice():
            value = _whole_number(hass, name, field, value)
        case Address() | HostName() if type(value) in (str, int):
            value = _address(field, value)
        case WallTime() if has_time_of_day(value):
            value = parse_datetime(hass, name, value)
        case QuantityList():
            value = parse_keys(value, QUANTITIES)
    return value


def _whole_number(hass: HomeAssistant, name: str, field: Field, value: object) -> int:
    """Return the reading that the field takes: 9.600 can only be a speed of 9600."""
    found: list[float] = []
    for number in filter(float.is_integer, readings(hass, value, field.unit)):
        with suppress(InvalidInputError):
            field.check(name, int(number))
            found.append(number)
    return int(only_reading(name, value, found, field.accepts))


def _address(field: Field, value: object) -> str:
    text = str(value).strip()
    is_mask = isinstance(field, Address) and field.kind == "mask"
    if is_mask and re.fullmatch(r"/?\d\d?", text):
        with suppress(ValueError):
            return str(IPv4Network(f"0.0.0.0/{text.lstrip('/')}").netmask)
    return with_plain_address(text)
