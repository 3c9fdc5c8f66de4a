"""Numbers, prices and transformer ratios."""

from contextlib import suppress
import re

from homeassistant.core import HomeAssistant

from ..common.typed_input import numbers_in, plain
from ..device.errors import InvalidInputError
from .conventions import is_point_decimal
from .text import quoted

_CURRENCY = r"(?:r\$|us\$|[$€£]|brl|usd|eur|reais|real)"
_PER_KWH = rf"{_CURRENCY}?(?: ?(?:/|por|per|o) ?kwh)?"
_HIGHEST_PRICE = 1_000_000
_PRICE = re.compile(rf"{_PER_KWH} ?(.*?) ?{_PER_KWH}")
_MONEY = re.compile(rf"{_CURRENCY}?(?:/kw)? ?(.*?) ?{_CURRENCY}?(?: ?/ ?kw)?")
_HIGHEST_AMOUNT = 100_000_000
_WINDING = r"(\d[\d., ]*?) ?(?:([km]?)([av])(?:ca|ac)?)?"
_PLATE = re.compile(rf"(?:r?t[cp]|[cpv]t)?:? ?{_WINDING} ?[/:-] ?{_WINDING}", re.ASCII)
_ROOT_OF_3 = re.compile(r" ?[/:]? ?(?:√|r|raiz de |raiz |sqrt) ?3")
_PREFIXES = {"k": 1000, "m": 0.001}


def readings(hass: HomeAssistant, value: object, unit: str = "") -> list[float]:
    """Return each number that a value can mean: none, one, or two as with 1.200."""
    is_certain = "." in str(value) and is_point_decimal(hass)
    return numbers_in(value, unit)[: 1 if is_certain else None]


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
    found = numbers_in(price[1]) if price else []
    if not found or not 0 <= found[0] <= _HIGHEST_PRICE:
        raise InvalidInputError("invalid_price", name=name, value=quoted(value))
    return found[0]


def parse_amount(hass: HomeAssistant, name: str, value: object, unit: str) -> float:
    """Read a quantity in a unit, or without one an amount of money."""
    bare = value
    if (
        isinstance(value, str)
        and not unit
        and (money := _MONEY.fullmatch(plain(value)))
    ):
        bare = money[1]
    found = [one for one in readings(hass, bare, unit) if 0 <= one <= _HIGHEST_AMOUNT]
    return only_reading(name, value, found, f"0 … {_HIGHEST_AMOUNT}")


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


def _rating(text: str, prefix: str | None) -> float:
    """Read one side of a plate, which gives volts and amperes without decimals."""
    return numbers_in(text)[0] * _PREFIXES[prefix] if prefix else numbers_in(text)[-1]
