"""The dates and the figures of a paper bill."""

from datetime import date
from decimal import Decimal
import re

from homeassistant.core import HomeAssistant

from ..billing.paper import QUANTITY_NAMES, Printed
from ..billing.terms import PRINTED_TERMS
from ..device.errors import InvalidInputError
from .numbers import parse_amount
from .tariffs import TAXES, parse_tax
from .text import is_blank, known_fields, quoted
from .times import parse_date

_UNITS = {
    **dict.fromkeys((*QUANTITY_NAMES, "credit"), "kWh"),
    **dict.fromkeys(("demand", "peak_demand"), "kW"),
    **dict.fromkeys((*PRINTED_TERMS, "total"), ""),
}
_YEARS = range(2000, 2100)


def parse_reading(hass: HomeAssistant, name: str, value: object) -> date | None:
    """Read the date of a reading, if one is given."""
    if is_blank(value):
        return None
    if (day := parse_date(hass, name, value)).year not in _YEARS:
        raise InvalidInputError("impossible_year", name=name, value=quoted(value))
    return day


def parse_printed(hass: HomeAssistant, typed: object) -> Printed:
    """Read the field printed."""
    given = known_fields(
        "printed", {} if typed is None else typed, list(map(str, _UNITS))
    )
    return {name: Decimal(str(_figure(hass, name, given[name]))) for name in given}


def _figure(hass: HomeAssistant, name: str, value: object) -> float:
    if name in TAXES:
        return parse_tax(hass, name, value)
    if isinstance(value, str) and hass.config.language.startswith("pt"):
        # It is copied from a paper, where 386,000 is 386, and 2.387 kWh is 2387.
        value = re.sub(r"^(\s*\d+,\d{3})(?![\d.,])", r"\g<1>0", value)
        if _UNITS[name] == "kWh":
            value = re.sub(r"^(\s*[1-9]\d{0,2})\.(?=\d{3}(?![\d.,]))", r"\1", value)
    return parse_amount(hass, name, value, _UNITS[name])
