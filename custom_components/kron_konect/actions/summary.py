"""The actions that answer from the archive: a summary, and a report of it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from homeassistant.core import HomeAssistant, ServiceCall, SupportsResponse
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util
import voluptuous as vol

from ..billing.flags import with_flags
from ..billing.prices import DatedTariff
from ..billing.site import Role
from ..const import CONF_NOMINAL_VOLTAGE
from ..coordinator import KonectEntry
from ..documents.report import write_report
from ..documents.response import as_response
from ..documents.summary import Question, Summary
from ..documents.summing import summarise
from ..presentation.wording import load_wording
from ..site.members import submeters
from ..timeline.span import DAWN
from ..typed_input.questions import parse_range, parse_standard
from ..typed_input.tariffs import parse_what_if
from .action import Action, Response

FIELDS: VolDictType = {
    vol.Required("start"): cv.match_all,
    vol.Required("end"): cv.match_all,
    vol.Optional("tariff"): cv.match_all,
    vol.Optional("nominal_voltage"): cv.match_all,
    vol.Optional("voltage_limits"): cv.match_all,
}


async def answer(
    hass: HomeAssistant, entry: KonectEntry, data: Mapping[str, Any]
) -> Summary:
    """Sum up the range that an action's fields ask for."""
    span = parse_range(hass, data["start"], data["end"])
    nominal = data.get("nominal_voltage", entry.options.get(CONF_NOMINAL_VOLTAGE))
    standard = parse_standard(hass, nominal, data.get("voltage_limits"))
    history, coordinator = entry.runtime_data.history, entry.runtime_data.coordinator
    await history.tariffs.load()
    what_if = parse_what_if(hass, data)
    tariffs = [DatedTariff(0, DAWN, what_if)] if what_if else history.tariffs.data
    zone = dt_util.get_default_time_zone()
    tariffs = with_flags(tariffs, history.tariffs.flags, zone)
    panels = await submeters(entry, Role.SOLAR)
    question = Question(span, zone, tariffs, standard, bool(what_if), panels)
    return await summarise(history, question, fetch=coordinator.last_update_success)


async def create_report(
    hass: HomeAssistant, entry: KonectEntry, data: Mapping[str, Any]
) -> dict[str, Any]:
    """Write the report that an action's fields ask for; return its path and url."""
    summary = await answer(hass, entry, data)
    return as_link(summary, *await write_report(hass, entry, summary))


def as_link(summary: Summary, path: Path, url: str) -> dict[str, Any]:
    """Return the response of an action that wrote a page of a summary."""
    doubt = {"may_lack_records": True} if summary.may_lack_records else {}
    return {"path": str(path), "url": url, **doubt}


async def _get_summary(entry: KonectEntry, call: ServiceCall) -> Response:
    summary = await answer(call.hass, entry, call.data)
    return as_response(summary, await load_wording(call.hass))


ACTIONS = {
    "get_summary": Action(_get_summary, FIELDS, SupportsResponse.ONLY),
    "create_report": Action(
        lambda entry, call: create_report(call.hass, entry, call.data),
        FIELDS,
        SupportsResponse.OPTIONAL,
    ),
}
