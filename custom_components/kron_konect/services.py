"""Registers the actions, which are in actions/."""

from functools import partial
from typing import Any, cast

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse, callback
from homeassistant.helpers import config_validation as cv, device_registry as dr
from homeassistant.helpers.service import (
    async_get_device_and_config_entry,
    async_register_admin_service,
)
from homeassistant.helpers.typing import VolDictType
import voluptuous as vol

from .actions import (
    aneel,
    bills,
    complaint,
    energy_dashboard,
    history,
    meter,
    site,
    summary,
    tariff_list,
)
from .actions.action import Action
from .common.permissions import async_check_permission
from .common.typed_input import respell_flag
from .const import DOMAIN
from .coordinator import KonectEntry
from .device.errors import InvalidInputError
from .helpers import translated_errors
from .typed_input.text import is_blank, with_known_keys

_TABLES = (
    aneel,
    bills,
    complaint,
    energy_dashboard,
    history,
    meter,
    site,
    summary,
    tariff_list,
)
_ACTIONS = {name: row for table in _TABLES for name, row in table.ACTIONS.items()}


def _entry_of(action: Action, hass: HomeAssistant, device_id: str) -> ConfigEntry:
    if action.suits_unloaded:
        _, entry = dr.async_get_device_and_config_entry_for_domain(
            hass, device_id, domain=DOMAIN
        )
        if entry:
            return entry
    return async_get_device_and_config_entry(hass, DOMAIN, device_id)[1]


async def _handle(action: Action, call: ServiceCall) -> ServiceResponse:
    entry = _entry_of(action, call.hass, call.data[ATTR_DEVICE_ID])
    await async_check_permission(call, call.data[ATTR_DEVICE_ID], action.permission)
    with translated_errors():
        if not action.suits_read_only:
            entry.runtime_data.meter.unit.check_writable()
        if action.needs_confirmation and not call.data["confirm"]:
            raise InvalidInputError("not_confirmed")
        return await action.run(cast("KonectEntry", entry), call)


def _tidy(fields: VolDictType, data: dict[str, Any]) -> dict[str, Any]:
    """Spell a call's keys and flags as its schema does, and drop optional blanks."""
    with translated_errors():
        tidy = with_known_keys(data, map(str, fields))
    for key, validator in fields.items():
        if isinstance(key, vol.Optional) and is_blank(tidy.get(str(key))):
            tidy.pop(str(key), None)
        elif validator is cv.boolean and key in tidy:
            tidy[str(key)] = respell_flag(tidy[str(key)])
    return tidy


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    for name, action in _ACTIONS.items():
        fields: VolDictType = {vol.Required(ATTR_DEVICE_ID): cv.string, **action.fields}
        if action.needs_confirmation:
            fields[vol.Optional("confirm", default=False)] = cv.boolean
        register = (
            partial(async_register_admin_service, hass)
            if action.is_for_admins
            else hass.services.async_register
        )
        schema = vol.All(partial(_tidy, fields), vol.Schema(fields))
        register(DOMAIN, name, partial(_handle, action), schema, action.response)
