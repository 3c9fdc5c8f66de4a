"""The field for a scale or a reading of the panel."""

from typing import Any, override

from homeassistant.helpers.selector import TextSelector, TextSelectorConfig

from .common.typed_fields import TypedNumberSelector


class DecimalSelector(TextSelector):
    """A text box for a number with decimals.

    A number box starts out holding its minimum, and an English browser reads 0,5
    in it as 5.
    """

    def __init__(self, least: float, most: float, unit: str = "") -> None:
        """Set the range, and the unit that may be typed too."""
        super().__init__(TextSelectorConfig(suffix=unit))
        self._number = TypedNumberSelector(least, most, unit, step="any")

    @override
    def __call__(self, data: Any) -> Any:
        """Return the number."""
        return self._number(data)
