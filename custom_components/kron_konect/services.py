"""Registers the actions, which are in actions/."""

from functools import partial
from typing import Any, cast

from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    callback,
)
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import (
    async_get_device_and_config_entry,
    async_register_admin_service,
)
from homeassistant.helpers.typing import VolDictType
import voluptuous as vol

from .actions import dashboard, history, meter
from .actions.action import Action
from .const import DOMAIN
from .coordinator import KonectEntry
from .device.errors import InvalidInputError
from .helpers import translated_errors
from .typed_input.text import is_blank


async def _handle(action: Action, call: ServiceCall) -> ServiceResponse:
    _, entry = async_get_device_and_config_entry(
        call.hass, DOMAIN, call.data[ATTR_DEVICE_ID]
    )
    with translated_errors():
        if action.needs_confirmation and not call.data["confirm"]:
            raise InvalidInputError("not_confirmed")
        return await action.run(cast("KonectEntry", entry), call)


def _without_blanks(fields: VolDictType, data: dict[str, Any]) -> dict[str, Any]:
    """Drop the optional fields that were left empty, as templates leave them."""
    optional = {str(key) for key in fields if isinstance(key, vol.Optional)}
    return {
        name: value
        for name, value in data.items()
        if not (name in optional and is_blank(value))
    }


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    for name, action in (dashboard.ACTIONS | history.ACTIONS | meter.ACTIONS).items():
        fields: VolDictType = {vol.Required(ATTR_DEVICE_ID): cv.string, **action.fields}
        if action.needs_confirmation:
            fields[vol.Optional("confirm", default=False)] = cv.boolean
        register = (
            partial(async_register_admin_service, hass)
            if action.is_for_admins
            else hass.services.async_register
        )
        schema = vol.All(partial(_without_blanks, fields), vol.Schema(fields))
        register(DOMAIN, name, partial(_handle, action), schema, action.response)
