"""The fields of a summary or a report."""

from contextlib import suppress
from dataclasses import fields
from itertools import pairwise

from homeassistant.core import HomeAssistant

from ..device.errors import InvalidInputError
from ..device.fields import Integer
from ..documents.summary import LONGEST_YEARS
from ..supply.voltage import LIMITS, MEDIUM_VOLTAGE, Limits, Standard, limits_by_rule
from ..timeline.span import DAY, Span
from .numbers import only_reading, readings
from .text import is_blank, known_fields
from .times import parse_record_time
from .values import parse_value

_LIMITS = tuple(field.name for field in fields(Limits))
_BANDS = _LIMITS[:4]
_VOLTS = Integer(50, 500_000, unit="V")
_KNOWN = ", ".join((*map(str, LIMITS), f"{MEDIUM_VOLTAGE[0]} … {MEDIUM_VOLTAGE[-1]}"))


def parse_range(hass: HomeAssistant, start: object, end: object) -> Span:
    """Read a range that has both its ends."""
    span = Span(
        parse_record_time(hass, "start", start), parse_record_time(hass, "end", end)
    )
    if span.end <= span.start:
        raise InvalidInputError("empty_range", name="end")
    if span.end - span.start > LONGEST_YEARS * 365.25 * DAY + DAY:
        raise InvalidInputError("range_too_long", name="end", most=str(LONGEST_YEARS))
    return span


def parse_standard(hass: HomeAssistant, nominal: object, limits: object) -> Standard:
    """Read nominal_voltage and voltage_limits. Either can be None."""
    given = known_fields("voltage_limits", {} if limits is None else limits, _LIMITS)
    own = {name: _limit(hass, name, value) for name, value in given.items()}
    bands = own.keys() & set(_BANDS)
    if is_blank(nominal):
        if bands:
            other = "voltage_limits"
            raise InvalidInputError("needs_field", name="nominal_voltage", other=other)
        return Standard(None, own)
    volts = parse_value(hass, "nominal_voltage", _VOLTS, nominal)
    if not limits_by_rule(volts) and len(bands) < len(_BANDS):
        raise InvalidInputError("unknown_nominal", name="nominal_voltage", valid=_KNOWN)
    standard = Standard(volts, own)
    _check_order(standard.limits_at(volts))
    return standard


def parse_nominal(hass: HomeAssistant, name: str, value: object) -> int:
    """Read a nominal voltage for which the rule has limits."""
    with suppress(InvalidInputError):
        if limits_by_rule(volts := parse_value(hass, name, _VOLTS, value)):
            return int(volts)
    raise InvalidInputError("invalid_setting", name=name, accepts=_KNOWN)


def _check_order(limits: Limits) -> None:
    """Let only a precarious band be empty, as one is at medium voltage."""
    for lower, upper in pairwise(_BANDS):
        low, high = getattr(limits, lower), getattr(limits, upper)
        if low > high or (low == high and lower == "adequate_from"):
            raise InvalidInputError(
                "limits_out_of_order",
                name="voltage_limits",
                lower=f"{lower} = {low:g} V",
                upper=f"{upper} = {high:g} V",
            )


def _limit(hass: HomeAssistant, name: str, value: object) -> float:
    found = readings(hass, value, "V" if name in _BANDS else "%")
    return only_reading(name, value, [one for one in found if one >= 0], "≥ 0")
