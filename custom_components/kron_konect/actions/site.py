"""The actions on a site."""

from functools import partial

from homeassistant.core import ServiceCall, SupportsResponse
from homeassistant.helpers import config_validation as cv
import voluptuous as vol

from ..const import DOMAIN
from ..coordinator import KonectEntry
from ..site.members import device_id_of, members_of, set_members
from ..typed_input.site import as_fields, parse_members
from .action import Action, Response


async def _set_site(entry: KonectEntry, call: ServiceCall) -> None:
    hass = call.hass
    meters = {
        device_id: meter
        for meter in (
            str(e.unique_id) for e in hass.config_entries.async_entries(DOMAIN)
        )
        if (device_id := device_id_of(hass, meter))
    }
    await set_members(hass, entry, parse_members(hass, call.data["members"], meters))


async def _get_site(entry: KonectEntry, call: ServiceCall) -> Response:
    find = partial(device_id_of, call.hass)
    return {"members": [as_fields(one, find) for one in await members_of(entry)]}


ACTIONS = {
    "set_site": Action(
        _set_site, {vol.Required("members"): cv.match_all}, is_for_admins=True
    ),
    "get_site": Action(_get_site, response=SupportsResponse.ONLY),
}
