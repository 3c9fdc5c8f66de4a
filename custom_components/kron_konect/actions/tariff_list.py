"""The actions on a meter's tariffs."""

from homeassistant.core import ServiceCall, SupportsResponse
from homeassistant.helpers import config_validation as cv
from homeassistant.util import dt as dt_util
import voluptuous as vol

from ..billing.tariff_edits import added, removed
from ..coordinator import KonectEntry
from ..device.errors import InvalidInputError
from ..timeline.span import DAWN, iso_time
from ..typed_input.tariffs import TERMS, parse_tariff
from ..typed_input.text import quoted
from ..typed_input.times import parse_since
from .action import Action, Response


async def _set_tariff(entry: KonectEntry, call: ServiceCall) -> None:
    hass, history = call.hass, entry.runtime_data.history
    tariff, since = parse_tariff(hass, call.data), parse_since(hass, call.data)
    await history.tariffs.edit(
        lambda known: added(known, tariff, since, dt_util.utcnow().timestamp())
    )
    await history.publisher.publish()


async def _get_tariffs(entry: KonectEntry, call: ServiceCall) -> Response:
    book, zone = entry.runtime_data.history.tariffs, dt_util.get_default_time_zone()
    await book.load()
    return {
        "tariffs": [
            {
                "tariff_id": dated.id,
                "since": iso_time(dated.since, zone) if dated.since > DAWN else None,
                **dated.tariff.terms(),
            }
            for dated in book.data
        ]
    }


async def _remove_tariff(entry: KonectEntry, call: ServiceCall) -> None:
    history, typed = entry.runtime_data.history, quoted(call.data["tariff_id"])
    await history.tariffs.load()
    ids = {str(dated.id): dated.id for dated in history.tariffs.data}
    if (number := ids.get(typed.removesuffix(".0"))) is None:
        raise InvalidInputError("unknown_tariff", name="tariff_id", value=typed)
    await history.tariffs.edit(lambda known: removed(known, number))
    await history.publisher.publish()


ACTIONS = {
    "set_tariff": Action(
        _set_tariff,
        {vol.Optional(name): cv.match_all for name in (*TERMS, "since")},
        is_for_admins=True,
    ),
    "get_tariffs": Action(_get_tariffs, response=SupportsResponse.ONLY),
    "remove_tariff": Action(
        _remove_tariff, {vol.Required("tariff_id"): cv.match_all}, is_for_admins=True
    ),
}
