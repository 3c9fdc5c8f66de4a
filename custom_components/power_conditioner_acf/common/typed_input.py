# Copy of originals/conditioner_common/typed_input.py, by scripts/sync-shared.
"""Reads what people type into actions and forms."""

from contextlib import suppress
import re
from typing import Any, override

from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.selector import (
    NumberSelector,
    NumberSelectorConfig,
    TextSelector,
    TextSelectorConfig,
)
from homeassistant.helpers.typing import VolSchemaType
from homeassistant.util import slugify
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


def key(value: Any) -> str:
    """Return `power_on` for `Power on`."""
    return slugify(cv.string(value))


def in_any_case(schema: VolSchemaType) -> VolSchemaType:
    """Let an action's schema take `Device ID` for `device_id`."""

    def respell(data: dict[str, Any]) -> dict[str, Any]:
        respelled = {key(name): value for name, value in data.items()}
        if len(respelled) < len(data):
            raise vol.Invalid("a field is given twice, in different spellings")
        return respelled

    return vol.All(respell, schema)


class TypedNumberSelector(NumberSelector):
    """A number box that also takes a decimal comma, and a unit that fits."""

    @override
    def __call__(self, data: Any) -> float:
        """Return the number. It is whole unless the box takes any step."""
        number, unit = _number_and_unit(data)
        own_unit = self.config.get("unit_of_measurement", "").lower()
        if unit in _SECONDS_IN and own_unit in _SECONDS_IN:
            number = round(number * _SECONDS_IN[unit] / _SECONDS_IN[own_unit], 6)
        elif unit not in ("", own_unit):
            raise vol.Invalid(f"{data} is in another unit")
        number = super().__call__(number)
        if self.config["step"] == "any":
            return number
        if not number.is_integer():
            raise vol.Invalid(f"{data} is not a whole number")
        return int(number)


class DecimalSelector(TextSelector):
    """A text box for a number with decimals.

    A number box starts out holding its minimum, and an English browser reads 0,5
    in it as 5.
    """

    def __init__(self, least: float, most: float, unit: str = "") -> None:
        """Set the range, and the unit that may be typed too."""
        super().__init__(TextSelectorConfig(suffix=unit))
        self._number = TypedNumberSelector(
            NumberSelectorConfig(
                min=least, max=most, step="any", unit_of_measurement=unit
            )
        )

    @override
    def __call__(self, data: Any) -> Any:
        """Return the number."""
        return self._number(data)
