"""The actions that answer from the archive: a summary, and a report of it."""

from collections.abc import Mapping
from typing import Any

from homeassistant.core import HomeAssistant, ServiceCall, SupportsResponse
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util
import voluptuous as vol

from ..billing.flags import with_flags
from ..billing.prices import DatedTariff
from ..coordinator import KonectEntry
from ..documents.report import write_report
from ..documents.response import as_response
from ..documents.summary import Question, Summary
from ..documents.summing import summarise
from ..presentation.wording import load_wording
from ..timeline.span import DAWN
from ..typed_input.questions import parse_range, parse_standard
from ..typed_input.tariffs import parse_tariff
from .action import Action, Response

_FIELDS: VolDictType = {
    vol.Required("start"): cv.match_all,
    vol.Required("end"): cv.match_all,
    vol.Optional("tariff"): cv.match_all,
    vol.Optional("nominal_voltage"): cv.match_all,
    vol.Optional("voltage_limits"): cv.match_all,
}


async def _answer(
    hass: HomeAssistant, entry: KonectEntry, data: Mapping[str, Any]
) -> Summary:
    span = parse_range(hass, data["start"], data["end"])
    nominal, limits = data.get("nominal_voltage"), data.get("voltage_limits")
    standard = parse_standard(hass, nominal, limits)
    history, coordinator = entry.runtime_data.history, entry.runtime_data.coordinator
    await history.tariffs.load()
    tariffs = history.tariffs.data
    if is_what_if := data.get("tariff", {}) != {}:
        tariffs = [DatedTariff(0, DAWN, parse_tariff(hass, data["tariff"]))]
    zone = dt_util.get_default_time_zone()
    tariffs = with_flags(tariffs, history.tariffs.flags, zone)
    question = Question(span, zone, tariffs, standard, is_what_if)
    return await summarise(history, question, fetch=coordinator.last_update_success)


async def create_report(
    hass: HomeAssistant, entry: KonectEntry, data: Mapping[str, Any]
) -> dict[str, Any]:
    """Write the report that an action's fields ask for; return its path and url."""
    summary = await _answer(hass, entry, data)
    path, url = await write_report(hass, entry, summary)
    doubt = {"may_lack_records": True} if summary.may_lack_records else {}
    return {"path": str(path), "url": url, **doubt}


async def _get_summary(entry: KonectEntry, call: ServiceCall) -> Response:
    summary = await _answer(call.hass, entry, call.data)
    return as_response(summary, await load_wording(call.hass))


ACTIONS = {
    "get_summary": Action(_get_summary, _FIELDS, SupportsResponse.ONLY),
    "create_report": Action(
        lambda entry, call: create_report(call.hass, entry, call.data),
        _FIELDS,
        SupportsResponse.OPTIONAL,
    ),
}
