"""The terms of a tariff."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from decimal import Decimal
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..billing.prices import Tariff, yearly_name
from ..common.typed_time import respell_time
from ..const import CONF_ENERGY_PRICE
from ..device.errors import InvalidInputError
from ..device.fields import Integer
from ..timeline.span import YEAR
from .conventions import is_day_first
from .numbers import parse_price
from .text import items_in, known_fields, quoted
from .times import parse_date, parse_time_of_day
from .values import parse_value

TERMS = tuple(field.name for field in fields(Tariff))
PRICES = ("price", "peak_price", "shoulder_price", "surcharge", "export_price")
MINUTES = {
    "peak_minutes": Integer(1, 720, unit="min"),
    **dict.fromkeys(
        ("shoulder_minutes", "shoulder_before", "shoulder_after"),
        Integer(0, 360, unit="min"),
    ),
}
# Each term, and the one without which it means nothing.
_NEEDS = {
    "peak_price": "peak_start",
    "peak_start": "peak_price",
    "shoulder_price": "peak_price",
    "shoulder_before": "shoulder_price",
    "shoulder_after": "shoulder_price",
}
# What set_tariff takes or get_tariffs gives, beside the terms.
_OTHER_FIELDS = ("device_id", "since", "tariff_id")
_MOST_HOLIDAYS = 200
_LEAP_YEAR = 2024
# Above this, a price was most likely typed per MWh, or lost its decimal comma.
_HIGHEST_LIKELY_PRICE = 10
# How long before and after now a tariff is likely to begin.
_LIKELY_STARTS = range(-20 * YEAR, YEAR)


def parse_tariff(hass: HomeAssistant, typed: object) -> Tariff:
    """Read a mapping of set_tariff's fields."""
    given = known_fields("tariff", typed, TERMS, ignored=_OTHER_FIELDS)
    terms: dict[str, Any] = {
        name: _parse_term(hass, name, value) for name, value in given.items()
    }
    if "price" not in terms:
        raise InvalidInputError("missing_field", name="price")
    for other, name in _NEEDS.items():
        if other in terms and name not in terms:
            raise InvalidInputError("needs_field", name=name, other=other)
    return Tariff(**terms)


def surprises(
    terms: Mapping[str, Any], typed: Mapping[str, object], now: float
) -> Iterator[InvalidInputError]:
    """Yield what a form should ask about: valid terms that are probably a slip."""
    for name in (*PRICES, CONF_ENERGY_PRICE):
        if terms.get(name, 0) > _HIGHEST_LIKELY_PRICE:
            value = quoted(typed[name])
            yield InvalidInputError("unlikely_price", name=name, value=value)
    if "peak_price" in terms and terms["peak_price"] < terms["price"]:
        value = quoted(typed["peak_price"])
        yield InvalidInputError("unlikely_peak", name="peak_price", value=value)
    since = terms.get("since")
    if since is not None and int(since - now) not in _LIKELY_STARTS:
        value = quoted(typed["since"])
        yield InvalidInputError("unlikely_start", name="since", value=value)


def as_typed(
    hass: HomeAssistant, terms: Mapping[str, Any], decimal_mark: str
) -> dict[str, str]:
    """Return terms as texts that an owner could type, and that read back the same."""

    def text(name: str, value: Any) -> str:
        if name in PRICES:
            return f"{Decimal(str(value)).normalize():f}".replace(".", decimal_mark)
        if name == "since":
            moment = dt_util.as_local(dt_util.utc_from_timestamp(value))
            day = f"{moment:%d/%m/%Y}" if is_day_first(hass) else f"{moment:%Y-%m-%d}"
            return f"{day} {moment:%H:%M:%S}".removesuffix(":00").removesuffix(" 00:00")
        return ", ".join(value) if isinstance(value, list) else str(value)

    return {
        name: text(name, value) for name, value in terms.items() if value is not None
    }


def _parse_term(hass: HomeAssistant, name: str, value: object) -> object:
    if name in PRICES:
        return parse_price(name, value)
    if name in MINUTES:
        return parse_value(hass, name, MINUTES[name], value)
    if name == "peak_start":
        return _minute_of_day(name, value)
    if len(days := items_in(value)) > _MOST_HOLIDAYS:
        raise InvalidInputError("too_many", name=name, most=str(_MOST_HOLIDAYS))
    return tuple(dict.fromkeys(_holiday(hass, name, day) for day in days))


def _minute_of_day(name: str, value: object) -> str:
    moment = parse_time_of_day(name, respell_time(value))
    if moment.second or moment.microsecond:
        raise InvalidInputError("invalid_time_of_day", name=name, value=quoted(value))
    return f"{moment:%H:%M}"


def _holiday(hass: HomeAssistant, name: str, value: object) -> str:
    """Read a date, or a day that comes every year, such as 20/11 or 20 Nov."""
    reason, text = "invalid_holiday", quoted(value)
    if isinstance(value, float):
        # Without quotes, YAML reads 12.10 as 12.1, which is in January.
        raise InvalidInputError(reason, name=name, value=text)
    spellings = (text, f"{text}/{_LEAP_YEAR}", f"{_LEAP_YEAR}-{text}")
    for spelling in spellings:
        try:
            day = parse_date(hass, name, spelling)
        except InvalidInputError as err:
            if err.reason == "ambiguous_date":
                reason = "ambiguous_holiday"
                break
        else:
            return day.isoformat() if spelling == text else yearly_name(day)
    raise InvalidInputError(reason, name=name, value=text)
