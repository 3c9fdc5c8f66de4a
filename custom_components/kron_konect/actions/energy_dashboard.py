"""The action on the Energy dashboard."""

from homeassistant.core import ServiceCall
from homeassistant.helpers import config_validation as cv
import voluptuous as vol

from ..coordinator import KonectEntry
from ..device.fields import choice
from ..energy_dashboard.preferences import Role
from ..energy_dashboard.whole_site import SITE, add_as
from .action import Action, value_of

_ROLE = choice(0, *Role, SITE)


async def _add_to_energy_dashboard(entry: KonectEntry, call: ServiceCall) -> None:
    await add_as(call.hass, entry, value_of(call, "role", _ROLE))


ACTIONS = {
    "add_to_energy_dashboard": Action(
        _add_to_energy_dashboard,
        {vol.Required("role"): cv.string},
        is_for_admins=True,
        suits_read_only=True,
    ),
}
