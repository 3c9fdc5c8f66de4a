"""What Home Assistant's language and country say about dates and numbers."""

from homeassistant.core import HomeAssistant

# Where a date often starts with the month or the year. All others start with the day.
_NOT_DAY_FIRST_LANGUAGES = {"en", "hu", "ja", "ko", "lt", "zh-Hans", "zh-Hant"}
_NOT_DAY_FIRST_COUNTRIES = {
    *("AS", "BZ", "CA", "FM", "GU", "MH", "MP", "PA", "PH", "PR", "PW", "UM", "US"),
    *("BT", "CN", "HU", "IR", "JP", "KE", "KP", "KR", "LT", "MN", "TW", "VI", "ZA"),
}
_DECIMAL_POINT_COUNTRIES = {"AU", "CA", "GB", "IE", "IN", "NZ", "PH", "SG", "US"}


def is_day_first(hass: HomeAssistant) -> bool:
    """Return whether the language or the country puts the day before the month."""
    country = hass.config.country
    return hass.config.language not in _NOT_DAY_FIRST_LANGUAGES or (
        country is not None and country not in _NOT_DAY_FIRST_COUNTRIES
    )


def is_point_decimal(hass: HomeAssistant) -> bool:
    """Return whether a point never separates thousands here."""
    return (
        hass.config.language.startswith("en")
        and hass.config.country in _DECIMAL_POINT_COUNTRIES
    )
