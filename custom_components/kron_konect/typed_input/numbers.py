"""Numbers, prices and transformer ratios."""

from contextlib import suppress
import math
import re

from homeassistant.core import HomeAssistant

from ..device.errors import InvalidInputError
from .conventions import is_point_decimal
from .text import plain, quoted

_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<mark>[., ])\d{3}((?P=mark)\d{3})*)"
    r"((?!(?P=mark))[.,](?P<fraction>\d+))?",
    re.ASCII,
)
_CURRENCY = r"(?:r\$|us\$|[$€£]|brl|usd|eur|reais|real)"
_PER_KWH = rf"{_CURRENCY}?(?: ?(?:/|por|per|o) ?kwh)?"
_HIGHEST_PRICE = 1_000_000
_PRICE = re.compile(rf"{_PER_KWH} ?(.*?) ?{_PER_KWH}")
_WINDING = r"(\d[\d., ]*?) ?(?:([km]?)([av])(?:ca|ac)?)?"
_PLATE = re.compile(rf"(?:r?t[cp]|[cpv]t)?:? ?{_WINDING} ?[/:-] ?{_WINDING}", re.ASCII)
_ROOT_OF_3 = re.compile(r" ?[/:]? ?(?:√|r|raiz de |raiz |sqrt) ?3")
_PREFIXES = {"k": 1000, "m": 0.001}
_MINUTES = "mins?|minut[eo]s?"
_HOURS = "hs?|hrs?|horas?|hours?"
# What may follow a number in a field's unit, and how many of that unit it is.
_UNIT_WORDS = {
    "s": {"s|segs?|secs?|segundos?|seconds?": 1, _MINUTES: 60},
    "min": {_MINUTES: 1, _HOURS: 60},
    "h": {_HOURS: 1},
    "Hz": {"hz|hertz": 1},
    "V": {"v|vca|vac|volts?": 1, "kv": 1000},
    "A": {"a|amps?|amperes?": 1},
    "bit/s": {"bits?/s|bps|bauds?": 1},
}


def readings(hass: HomeAssistant, value: object, unit: str = "") -> list[float]:
    """Return each number that a value can mean: none, one, or two as with 1.200."""
    text, factor = _without_unit(plain(value), unit)
    found = [round(number * factor, 9) for number in _readings(text)]
    # Not "is no string": a template turns the text 1,200 into a tuple.
    is_number = isinstance(value, int | float)
    is_certain = is_number or ("." in text and is_point_decimal(hass))
    return found[:1] if is_certain else found


def only_reading(name: str, value: object, found: list[float], accepts: str) -> float:
    """Return the one reading that a value has."""
    if not found:
        raise InvalidInputError("invalid_setting", name=name, accepts=accepts)
    if len(found) > 1:
        # Three decimals would have two readings again.
        small = re.sub(r"(\.\d{3})$", r"\g<1>0", f"{min(found):g}")
        raise InvalidInputError(
            "ambiguous_number",
            name=name,
            value=quoted(value),
            first=small,
            second=f"{max(found):.0f}",
        )
    return found[0]


def parse_price(name: str, value: object) -> float:
    """Read a price per kWh. Prices have many decimals, so 1.200 is 1.2."""
    price = _PRICE.fullmatch(plain(value))
    found = _readings(price[1]) if price else []
    if not found or not 0 <= found[0] <= _HIGHEST_PRICE:
        raise InvalidInputError("invalid_price", name=name, value=quoted(value))
    return found[0]


def plate_ratio(value: object) -> float | None:
    """Return the ratio of a plate such as 200/5 A or 13,8 kV/115 V, if it is one."""
    # The plate of a transformer between phase and earth has √3 on both sides.
    text, roots = _ROOT_OF_3.subn("", plain(value))
    if roots not in (0, 2) or not (plate := _PLATE.fullmatch(text)):
        return None
    if plate[3] and plate[6] and plate[3] != plate[6]:
        return None
    # In 13,8/0,115 kV the unit is that of both numbers.
    prefix = plate[2] if plate[3] or plate[5] == "m" else plate[5]
    with suppress(IndexError, ZeroDivisionError):
        return _rating(plate[1], prefix) / _rating(plate[4], plate[5])
    return None


def _without_unit(text: str, unit: str) -> tuple[str, int]:
    """Split a text into its number, and the factor that turns it into the unit."""
    for words, factor in _UNIT_WORDS.get(unit, {re.escape(unit.lower()): 1}).items():
        if typed := re.fullmatch(rf"(.*\d) ?(?:{words})", text):
            return typed[1], factor
    return text, 1


def _rating(text: str, prefix: str | None) -> float:
    """Read one side of a plate, which gives volts and amperes without decimals."""
    return _readings(text)[0] * _PREFIXES[prefix] if prefix else _readings(text)[-1]


def _readings(text: str) -> list[float]:
    """Return the reading as a plain decimal, and then the one with thousands."""
    found = []
    if _DECIMAL.fullmatch(text):
        found.append(float(text.replace(",", ".")))
    if grouped := _GROUPED.fullmatch(text):
        whole = grouped["whole"].replace(grouped["mark"], "")
        found.append(float(f"{whole}.{grouped['fraction'] or 0}"))
    return [number for number in found if math.isfinite(number)]
