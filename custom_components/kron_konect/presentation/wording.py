"""The words, numbers and dates of summaries and reports, in one language."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, tzinfo

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from .labels import texts_under

_SYMBOLS = {"BRL": "R$"}


@dataclass(frozen=True)
class Wording:
    """The texts named common.report_* in the translations, and how to fill them."""

    texts: Mapping[str, str]
    zone: tzinfo
    currency: str

    def __call__(self, key: str, /, **placeholders: object) -> str:
        """Return a text."""
        return self.texts[f"report_{key}"].format_map(placeholders)

    def number(self, value: float, digits: int | None = None) -> str:
        """Return a number with so many decimals, or else with as many as it has."""
        text = f"{value:,.10g}" if digits is None else f"{value:z,.{digits}f}"
        # The language's way to write 1,234.5.
        example = self("number_example")
        return text.translate(str.maketrans(",.", example[1] + example[5]))

    @property
    def decimal_mark(self) -> str:
        """Return what stands before the decimals."""
        return self("number_example")[5]

    @property
    def symbol(self) -> str:
        """Return the currency as it stands before an amount."""
        return _SYMBOLS.get(self.currency, self.currency)

    def money(self, amount: float) -> str:
        """Return an amount with its currency."""
        sign = "\N{MINUS SIGN}" if amount < 0 else ""
        return f"{sign}{self.symbol}\N{NO-BREAK SPACE}{self.number(abs(amount), 2)}"

    def price(self, price: float) -> str:
        """Return a price with its currency, and at least two decimals."""
        digits = 2 if price == round(price, 2) else None
        return f"{self.symbol}\N{NO-BREAK SPACE}{self.number(price, digits)}"

    def name(self, kind: str, index: int) -> str:
        """Return the short name of one of the months or the weekdays, from 0."""
        return self(kind).split()[index]

    def day(self, day: date, form: str = "date") -> str:
        """Return a date, in one of the forms date, short_date and month."""
        name = self.name("months", day.month - 1)
        return self(form, day=day.day, month=name, year=day.year)

    def local(self, time: float) -> datetime:
        """Return a time in Home Assistant's zone."""
        return datetime.fromtimestamp(time, self.zone)

    def moment(self, time: float) -> str:
        """Return a date with its time of day."""
        return f"{self.day(local := self.local(time))}, {local:%H:%M}"


async def load_wording(hass: HomeAssistant, language: str | None = None) -> Wording:
    """Return the wording in a language, by default Home Assistant's, or in English."""
    texts = await texts_under(hass, "common", language)
    return Wording(texts, dt_util.get_default_time_zone(), hass.config.currency)
