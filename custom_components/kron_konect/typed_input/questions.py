"""The fields of a summary or a report."""

from dataclasses import astuple, fields

from homeassistant.core import HomeAssistant

from ..device.errors import InvalidInputError
from ..device.fields import Integer
from ..documents.summary import LONGEST_YEARS
from ..supply.voltage import LIMITS, Limits, Standard
from ..timeline.span import DAY, Span
from .numbers import only_reading, readings
from .text import is_blank, known_fields
from .times import parse_record_time
from .values import parse_value

_LIMITS = tuple(field.name for field in fields(Limits))
_BANDS = _LIMITS[:4]
_VOLTS = Integer(50, 500_000, unit="V")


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
    if volts not in LIMITS and len(bands) < len(_BANDS):
        valid = ", ".join(map(str, LIMITS))
        raise InvalidInputError("unknown_nominal", name="nominal_voltage", valid=valid)
    standard = Standard(volts, own)
    edges = list(astuple(standard.limits_at(volts))[: len(_BANDS)])
    if edges != sorted(edges):
        accepts = " ≤ ".join(_BANDS)
        raise InvalidInputError(
            "invalid_setting", name="voltage_limits", accepts=accepts
        )
    return standard


def _limit(hass: HomeAssistant, name: str, value: object) -> float:
    found = readings(hass, value, "V" if name in _BANDS else "%")
    return only_reading(name, value, [one for one in found if one >= 0], "≥ 0")
