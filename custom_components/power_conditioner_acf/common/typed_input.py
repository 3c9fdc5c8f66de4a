# Copy of originals/conditioner_common/typed_input.py, by scripts/sync-shared.
"""Reads what people type into actions and forms."""

from contextlib import suppress
import re
from typing import Any, override

from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.selector import NumberSelector
import voluptuous as vol

_NUMBER_AND_UNIT = re.compile(r"([-+]?[\d.,]+(?:e[-+]?\d+)?)\s*([a-z]*)\.?", re.ASCII)
# In 1.200 the point stands for thousands in Brazil, and for decimals elsewhere.
_TWO_READINGS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SECONDS_IN = {
    **dict.fromkeys(("s", "seg", "sec", "segundo", "segundos", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "minuto", "minutos", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hora", "horas", "hour", "hours"), 3600),
}


def _number_and_unit(value: Any) -> tuple[float, str]:
    """Return a number with a point or a comma, and the letters after it."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value, ""
    if match := _NUMBER_AND_UNIT.fullmatch(str(value).strip().lower()):
        digits, unit = match.groups()
        if _TWO_READINGS.fullmatch(digits):
            whole = re.sub("[.,]", "", digits)
            fraction = float(digits.replace(",", "."))
            raise vol.Invalid(f"{digits} can mean {whole} or {fraction:g}")
        with suppress(ValueError):
            return float(digits.replace(",", ".")), unit
    raise vol.Invalid(f"{value} is not a number")


def whole_number(domain: str, value: Any, maximum: int, unit: str) -> int:
    """Return a count of seconds or minutes, or refuse it."""
    with suppress(vol.Invalid, KeyError, OverflowError):
        number, typed_unit = _number_and_unit(value)
        count = round(number * _SECONDS_IN[typed_unit or unit] / _SECONDS_IN[unit], 6)
        if 0 <= count <= maximum and count == int(count):
            return int(count)
    raise ServiceValidationError(
        translation_domain=domain,
        translation_key=f"invalid_{unit}",
        translation_placeholders={"value": str(value), "maximum": str(maximum)},
    )


class TypedNumberSelector(NumberSelector):
    """A number box that also takes a decimal comma, and its own unit."""

    @override
    def __call__(self, data: Any) -> float:
        """Return the number. It is whole unless the box takes any step."""
        number, unit = _number_and_unit(data)
        if unit not in ("", self.config.get("unit_of_measurement", "").lower()):
            raise vol.Invalid(f"{data} is in another unit")
        number = super().__call__(number)
        if self.config["step"] == "any":
            return number
        if not number.is_integer():
            raise vol.Invalid(f"{data} is not a whole number")
        return int(number)
