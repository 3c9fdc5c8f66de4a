"""The terms of a tariff."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from decimal import Decimal
from itertools import permutations
from math import inf
import re
from typing import Any, NamedTuple

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..billing.bill import ICMS_REFUNDS
from ..billing.prices import MODALITY_PRICES, Tariff, yearly_name
from ..billing.terms import LAST_SET_YEAR
from ..common.typed_time import respell_time
from ..const import CONF_ENERGY_PRICE
from ..device.errors import InvalidInputError
from ..device.fields import Integer, choice, flag
from ..timeline.span import YEAR
from .conventions import is_day_first
from .numbers import only_reading, parse_amount, parse_price, readings
from .text import items_in, known_fields, quoted
from .times import parse_date, parse_time_of_day
from .values import parse_value

TERMS = tuple(field.name for field in fields(Tariff))
DEMAND_PRICES = ("demand_price", "peak_demand_price")
PRICES = (
    *(name for name in MODALITY_PRICES if name not in DEMAND_PRICES),
    *("surcharge", "export_price", "reactive_price", "fio_b"),
)
TAXES = ("icms", "pis", "cofins")
CONTRACTS = ("contracted_demand", "peak_contracted_demand")
_AMOUNTS = (*DEMAND_PRICES, *CONTRACTS, "lighting")
CHOICES = {
    "flags": flag(0),
    "net_metering": choice(0, *LAST_SET_YEAR),
    "credit_refunds_icms": choice(0, *ICMS_REFUNDS),
}
COUNTS = {
    "minimum": Integer(0, 1000, unit="kWh"),
    "reading_day": Integer(1, 31),
    "peak_minutes": Integer(1, 720, unit="min"),
    **dict.fromkeys(
        ("shoulder_minutes", "shoulder_before", "shoulder_after"),
        Integer(0, 360, unit="min"),
    ),
}
_PREFIXES = ("", "peak_", "shoulder_")
# Each term, and those without which it means nothing. TE stands for its period's price.
_NEEDS = (
    *(
        (f"{p}{a}", f"{p}{b}")
        for p in _PREFIXES
        for a, b in permutations(("te", "tusd"))
    ),
    *(
        pair
        for own in zip(DEMAND_PRICES, CONTRACTS, strict=True)
        for pair in permutations(own)
    ),
    *permutations(("peak_price", "peak_start")),
    ("shoulder_price", "peak_price"),
    ("shoulder_before", "shoulder_price"),
    ("shoulder_after", "shoulder_price"),
    ("peak_demand_price", "demand_price"),
    ("peak_demand_price", "peak_start"),
)
_EXCLUSIVE = (
    *((f"{prefix}price", f"{prefix}te") for prefix in _PREFIXES),
    ("export_price", "net_metering"),
)
# What set_tariff takes or get_tariffs gives, beside the terms.
_OTHER_FIELDS = ("device_id", "since", "tariff_id")
_MOST_HOLIDAYS = 200
_LEAP_YEAR = 2024
# Above this, a price was most likely typed per MWh, or lost its decimal comma.
_HIGHEST_LIKELY_PRICE = 10
# How long before and after now a tariff is likely to begin.
_LIKELY_STARTS = range(-20 * YEAR, YEAR)


class Modality(NamedTuple):
    """Who can have a modality, and its terms in the order of their form."""

    subgroups: tuple[str, ...]
    required: tuple[str, ...]
    optional: tuple[str, ...]

    @property
    def prices(self) -> list[str]:
        """Return the required terms that ANEEL publishes."""
        return [name for name in self.required if name in MODALITY_PRICES]

    @property
    def needs(self) -> list[str]:
        """Return the required terms that only the owner knows."""
        return [name for name in self.required if name not in MODALITY_PRICES]


_GROUP_B = ("B1", "B2", "B3")
_GROUP_A = ("A4", "A3a", "A3", "A2", "A1", "AS")
SUBGROUPS = (*_GROUP_B, *_GROUP_A)
_PEAK = ("peak_te", "peak_tusd", "peak_start")
_GREEN = ("te", "tusd", *_PEAK, "contracted_demand", "demand_price")
MODALITIES = {
    "conventional": Modality(_GROUP_B, ("te", "tusd"), ("minimum", "reading_day")),
    "white": Modality(
        _GROUP_B,
        ("te", "tusd", "shoulder_te", "shoulder_tusd", *_PEAK),
        ("shoulder_before", "shoulder_after", "minimum", "reading_day", "holidays"),
    ),
    "green": Modality(_GROUP_A, _GREEN, ("reactive_price", "holidays")),
    "blue": Modality(
        _GROUP_A,
        (*_GREEN, "peak_contracted_demand", "peak_demand_price"),
        ("reactive_price", "holidays"),
    ),
}


def parse_tariff(hass: HomeAssistant, typed: object) -> Tariff:
    """Read a mapping of set_tariff's fields."""
    given = known_fields("tariff", typed, TERMS, ignored=_OTHER_FIELDS)
    terms: dict[str, Any] = {
        name: parse_term(hass, name, value) for name, value in given.items()
    }
    _check_together(terms, _NEEDS)
    # Two such rates would leave nothing of the price.
    if terms.get("pis", 0) + terms.get("cofins", 0) >= 100:
        raise InvalidInputError("impossible_taxes", name="cofins")
    if other := dict(terms.get("other_prices", ())):
        _check_together(other, [n for n in _NEEDS if {*n} <= {*MODALITY_PRICES}])
        if ("demand_price" in terms) != ("demand_price" in other):
            raise InvalidInputError(
                "needs_field", name="demand_price", other="other_prices"
            )
    return Tariff(**terms)


def parse_what_if(hass: HomeAssistant, typed: Mapping[str, object]) -> Tariff | None:
    """Read the field tariff, which stands in for the meter's own, if it is given."""
    terms = typed.get("tariff", {})
    return None if terms == {} else parse_tariff(hass, terms)


def _check_together(terms: Mapping[str, Any], pairs: Iterable[tuple[str, ...]]) -> None:
    """Refuse terms that exclude each other, or lack the second of a pair."""
    for name, other in _EXCLUSIVE:
        if name in terms and other in terms:
            raise InvalidInputError("excludes_field", name=name, other=other)
    # By what stands for each term in the checks, the term that was given.
    has = {f"{p}price": f"{p}te" for p in _PREFIXES if f"{p}te" in terms}
    has |= {name: name for name in terms}
    needs = [(has[other], name) for other, name in pairs if other in has]
    if terms.get("net_metering") == "gd2":
        needs.append(("net_metering", "fio_b"))
    if terms.get("credit_refunds_icms") == "te":
        needs.append(("credit_refunds_icms", "te"))
    for other, name in needs:
        if name not in has:
            raise InvalidInputError("needs_field", name=name, other=other)
    if "price" not in has:
        raise InvalidInputError("missing_field", name="price")


def parse_tax(hass: HomeAssistant, name: str, value: object) -> float:
    """Read a rate in percent."""
    found = readings(hass, value, "%")
    if found and min(found) >= 100:
        raise InvalidInputError("impossible_taxes", name=name)
    return only_reading(name, value, [one for one in found if 0 <= one < 100], "0 … 99")


def surprises(
    terms: Mapping[str, Any], typed: Mapping[str, object], now: float
) -> Iterator[InvalidInputError]:
    """Yield what a form should ask about: valid terms that are probably a slip."""
    for name in (*PRICES, CONF_ENERGY_PRICE):
        if terms.get(name, 0) > _HIGHEST_LIKELY_PRICE:
            value = quoted(typed[name])
            yield InvalidInputError("unlikely_price", name=name, value=value)
    for name in ("peak_price", "peak_te", "peak_tusd"):
        if terms.get(name, inf) < terms.get(name.removeprefix("peak_"), 0):
            value = quoted(typed[name])
            yield InvalidInputError("unlikely_peak", name=name, value=value)
    if 0 < terms.get("icms", 0) < 1:
        yield InvalidInputError(
            "unlikely_rate", name="icms", value=quoted(typed["icms"])
        )
    since = terms.get("since")
    if since is not None and int(since - now) not in _LIKELY_STARTS:
        value = quoted(typed["since"])
        yield InvalidInputError("unlikely_start", name="since", value=value)


def as_typed(
    hass: HomeAssistant, terms: Mapping[str, Any], decimal_mark: str
) -> dict[str, object]:
    """Return terms as texts that an owner could type, and that read back the same."""

    def text(name: str, value: Any) -> object:
        if isinstance(value, bool):
            return value
        if name in (*PRICES, *TAXES, *_AMOUNTS):
            digits = f"{Decimal(str(value)).normalize():f}"
            if name not in PRICES:
                # Three decimals would read as thousands too.
                digits = re.sub(r"\.\d{3}$", r"\g<0>0", digits)
            return digits.replace(".", decimal_mark)
        if name == "since":
            moment = dt_util.as_local(dt_util.utc_from_timestamp(value))
            day = f"{moment:%d/%m/%Y}" if is_day_first(hass) else f"{moment:%Y-%m-%d}"
            return f"{day} {moment:%H:%M:%S}".removesuffix(":00").removesuffix(" 00:00")
        return ", ".join(value) if isinstance(value, list) else str(value)

    return {
        name: text(name, value) for name, value in terms.items() if value is not None
    }


def parse_term(hass: HomeAssistant, name: str, value: object) -> object:
    """Read one term, without the checks that need the others."""
    if name in PRICES:
        return parse_price(name, value)
    if kind := {**COUNTS, **CHOICES}.get(name):
        return parse_value(hass, name, kind, value)
    if name in TAXES:
        return parse_tax(hass, name, value)
    if name in _AMOUNTS:
        return parse_amount(hass, name, value, "kW" if name in CONTRACTS else "")
    if name == "other_prices":
        given = known_fields(name, value, MODALITY_PRICES)
        return tuple((key, parse_term(hass, key, given[key])) for key in given)
    return (
        _minute_of_day(name, value)
        if name == "peak_start"
        else _holidays(hass, name, value)
    )


def _holidays(hass: HomeAssistant, name: str, value: object) -> tuple[str, ...]:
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
