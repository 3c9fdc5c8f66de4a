"""The fields of forms.

They pass on what was typed unchecked, since a schema's errors are not translated.
The step reads it with typed_input.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.helpers.selector import (
    BooleanSelector,
    DateTimeSelector,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    ObjectSelector,
    SelectOptionDict,
    Selector,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TextSelector,
    TextSelectorConfig,
)

from ..device.fields import Choice, Field, Integer, QuantityList, WallTime


class _Unchecked:
    def __call__(self, data: Any) -> Any:
        return data


class TextField(_Unchecked, TextSelector):
    """A line of text."""


class NumberField(_Unchecked, NumberSelector):
    """A box for a number."""


class SelectField(_Unchecked, SelectSelector):
    """A list to choose from."""


class FlagField(_Unchecked, BooleanSelector):
    """A switch."""


class DateTimeField(_Unchecked, DateTimeSelector):
    """A date and a time of day."""


class RowsField(_Unchecked, ObjectSelector):
    """A list of rows, each with a form of its own."""


def named_choices(translation_key: str, options: Iterable[str]) -> SelectSelector:
    """Return a checked list of options, whose names are under `selector`."""
    return SelectSelector(
        SelectSelectorConfig(
            options=list(options),
            translation_key=translation_key,
            mode=SelectSelectorMode.LIST,
        )
    )


def labelled_choices(
    labels: Mapping[str, str], *, dropdown: bool = False, multiple: bool = False
) -> SelectSelector:
    """Return a checked list of options, given the label of each."""
    options = [SelectOptionDict(value=key, label=labels[key]) for key in labels]
    mode = SelectSelectorMode.DROPDOWN if dropdown else SelectSelectorMode.LIST
    return SelectSelector(
        SelectSelectorConfig(options=options, mode=mode, multiple=multiple)
    )


def quantities_field(keys: Iterable[str]) -> SelectField:
    """Return a picker that shows quantities by name."""
    return SelectField(
        SelectSelectorConfig(
            options=list(keys),
            multiple=True,
            mode=SelectSelectorMode.DROPDOWN,
            translation_key="quantity",
        )
    )


def price_field(hass: HomeAssistant) -> TextField:
    """Return a field for a price. A browser's number box can read 0,95 as 95."""
    return TextField(TextSelectorConfig(suffix=f"{hass.config.currency}/kWh"))


def _label(value: str, unit: str) -> str:
    """Return the label of an option that needs no translation, such as F2 F1 F0 EXP."""
    return f"{value.replace('_', ' ').upper()} {unit}".strip()


def field_for(
    kind: Field, translation_key: str = "", current: object = None
) -> Selector[Any]:
    """Return the form's field for a kind of value."""
    match kind:
        case Choice() if kind.is_flag:
            return FlagField()
        case Choice():
            # The meter may hold a code that has no name.
            held = () if current is None else (current,)
            values = dict.fromkeys(map(str, (*kind.choices.values(), *held)))
            options = [
                SelectOptionDict(value=value, label=_label(value, kind.unit))
                for value in values
            ]
            return SelectField(
                SelectSelectorConfig(
                    options=options,
                    mode=SelectSelectorMode.DROPDOWN,
                    translation_key=translation_key,
                )
            )
        case Integer():
            box = NumberSelectorConfig(
                min=kind.low, max=kind.high, mode=NumberSelectorMode.BOX
            )
            if kind.unit:
                box["unit_of_measurement"] = kind.unit
            return NumberField(box)
        case WallTime():
            return DateTimeField()
        case QuantityList():
            return quantities_field(kind.KEYS)
    # Decimals too: a browser's number box takes neither 200/5 nor, everywhere, 1,5.
    return TextField(TextSelectorConfig(suffix=kind.unit) if kind.unit else None)
