"""The complaint to the distributor, by an action or from the device's page."""

from collections.abc import Callable, Mapping
from datetime import date, timedelta

from homeassistant.core import HomeAssistant, ServiceCall, SupportsResponse
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.util import dt as dt_util
import voluptuous as vol

from ..common.typed_input import plain
from ..coordinator import KonectEntry
from ..device.errors import InvalidInputError
from ..documents.report import write_complaint
from .action import Action, Response
from .summary import FIELDS, answer, as_link

_DAY = timedelta(days=1)
# The page's languages, and how people name them.
_LANGUAGES = {
    "pt-BR": ("pt-br", "pt_br", "pt", "portugues", "portuguese"),
    "en": ("en", "en-us", "en-gb", "ingles", "english"),
}
# The date entities that choose the range, and what each is, given today, until then.
USUAL_DAYS: Mapping[str, Callable[[date], date]] = {
    "complaint_first_day": lambda today: (today.replace(day=1) - _DAY).replace(day=1),
    "complaint_last_day": lambda today: today,
}


async def complain_of_chosen_days(
    hass: HomeAssistant, entry: KonectEntry
) -> dict[str, str]:
    """Write the complaint for the days on the device's page; return links by language.

    The distributor reads Portuguese, whatever the owner does.
    """
    today = dt_util.now().date()
    days = {key: usual(today) for key, usual in USUAL_DAYS.items()}
    for entity in er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id):
        key, state = entity.translation_key, hass.states.get(entity.entity_id)
        if key in days and state:
            days[key] = dt_util.parse_date(state.state) or days[key]
    first, last = days.values()
    if last < first:
        raise InvalidInputError("end_before_start")
    end = min(last, date.max - _DAY) + _DAY
    summary = await answer(hass, entry, {"start": first, "end": end})
    return {
        language: (await write_complaint(hass, entry, summary, language))[1]
        for language in _LANGUAGES
    }


def _language(typed: object) -> str:
    for language, names in _LANGUAGES.items():
        if plain(typed) in names:
            return language
    accepts = ", ".join(_LANGUAGES)
    raise InvalidInputError("invalid_setting", name="language", accepts=accepts)


async def _create_complaint(entry: KonectEntry, call: ServiceCall) -> Response:
    language = _language(call.data["language"]) if "language" in call.data else None
    summary = await answer(call.hass, entry, call.data)
    return as_link(summary, *await write_complaint(call.hass, entry, summary, language))


ACTIONS = {
    "create_complaint": Action(
        _create_complaint,
        {
            **{key: kind for key, kind in FIELDS.items() if key != "tariff"},
            vol.Optional("language"): cv.match_all,
        },
        SupportsResponse.OPTIONAL,
    ),
}
