# Copy of originals/conditioner_common/typed_fields.py, by scripts/sync-shared.
"""The fields of actions and forms, which read what people type."""

from collections.abc import Iterable
from typing import Any, Literal, override

from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.selector import (
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
)
from homeassistant.helpers.typing import VolSchemaType
import voluptuous as vol

from .typed_input import numbers_in, respell_keys


def whole_number(domain: str, value: Any, maximum: int, unit: str) -> int:
    """Return a count of seconds or minutes, or refuse it."""
    found = numbers_in(value, "min") if unit == "minutes" else []
    per_count = 60 if unit == "minutes" else 1
    found = found or [seconds / per_count for seconds in numbers_in(value, "s")]
    if len(found) == 1 and 0 <= found[0] <= maximum and found[0].is_integer():
        return int(found[0])
    raise ServiceValidationError(
        translation_domain=domain,
        translation_key=f"invalid_{unit}",
        translation_placeholders={"value": str(value), "maximum": str(maximum)},
    )


def in_any_case(schema: VolSchemaType, keys: Iterable[object]) -> VolSchemaType:
    """Let an action's schema take `Device ID` for `device_id`."""
    known = list(map(str, keys))

    def respell(data: dict[str, Any]) -> dict[str, Any]:
        try:
            return respell_keys(data, known)
        except KeyError as err:
            raise vol.Invalid(f"{err} is given twice, in different spellings") from err

    return vol.All(respell, schema)


class TypedNumberSelector(NumberSelector):
    """A number box that also takes a decimal comma, and a unit that fits."""

    def __init__(
        self, least: float, most: float, unit: str = "", step: Literal[1, "any"] = 1
    ) -> None:
        """Set the range, and the unit that may be typed too."""
        box = NumberSelectorConfig(min=least, max=most, step=step)
        if unit:
            box["unit_of_measurement"] = unit
        super().__init__(box | {"mode": NumberSelectorMode.BOX})

    @override
    def __call__(self, data: Any) -> float:
        """Return the number. It is whole unless the box takes any step."""
        found = numbers_in(data, self.config.get("unit_of_measurement", ""))
        if len(found) != 1:
            meanings = (
                " or ".join(f"{one:g}" for one in found[::-1]) or "no number here"
            )
            raise vol.Invalid(f"{data} can mean {meanings}")
        number = super().__call__(found[0])
        if self.config["step"] == "any":
            return number
        if not number.is_integer():
            raise vol.Invalid(f"{data} is not a whole number")
        return int(number)
