"""The actions, one row each."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, cast

from homeassistant.const import ATTR_DEVICE_ID, CONF_TYPE
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import (
    async_get_device_and_config_entry,
    async_register_admin_service,
)
from homeassistant.helpers.typing import VolDictType
import voluptuous as vol

from . import moves
from .const import CONF_UNIT_ID, DOMAIN, Transport
from .device.errors import InvalidInputError
from .device.fields import Choice, Field, Integer
from .device.memory import LONGEST_INTERVAL, MODES
from .device.meter import COUNTER_COMMANDS, Command
from .device.settings_table import SETTINGS
from .device.wire.errors import OutcomeUnknownError
from .errors import translated_errors
from .history.csv_file import DIALECTS
from .history.export import export, parse_span
from .history.logger_setup import LoggerChange, configure_logging
from .runtime import KonectEntry

type _Response = dict[str, Any] | None

# Checked here and not by the schemas, whose messages are not translated.
_VALUES: dict[str, Field] = {
    "format": Choice(dict(enumerate(DIALECTS))),
    "group": Choice(dict(enumerate(SETTINGS))),
    "counter": Choice(dict(enumerate(COUNTER_COMMANDS))),
    "mode": Choice(dict(enumerate(MODES))),
    "interval": Integer(0, LONGEST_INTERVAL),
    CONF_UNIT_ID: Integer(1, 247),
}


def _value(call: ServiceCall, name: str) -> Any:
    if name not in call.data:
        return None
    try:
        return _VALUES[name].parse(call.data[name])
    except ValueError, OverflowError:
        accepts = _VALUES[name].accepts
        raise InvalidInputError("invalid_setting", name=name, accepts=accepts) from None


async def _export_mass_memory(entry: KonectEntry, call: ServiceCall) -> _Response:
    span = parse_span(call.data.get("start"), call.data.get("end"))
    result = await export(entry.runtime_data.history, span, _value(call, "format"))
    fault = {} if result.stopped_at is None else {"stopped_at": result.stopped_at}
    return {
        "path": str(result.path),
        "url": result.url,
        "records": result.records,
        "bad_checksums": result.bad_checksums,
        **fault,
    }


async def _sync_mass_memory(entry: KonectEntry, call: ServiceCall) -> _Response:
    return {"new_records": await entry.runtime_data.history.sync()}


async def _get_harmonics(entry: KonectEntry, call: ServiceCall) -> _Response:
    return dict(await entry.runtime_data.spectrum.refresh())


async def _get_settings(entry: KonectEntry, call: ServiceCall) -> _Response:
    return await entry.runtime_data.meter.settings.read_group(_value(call, "group"))


async def _set_settings(entry: KonectEntry, call: ServiceCall) -> _Response:
    meter, group = entry.runtime_data.meter, _value(call, "group")
    values = meter.settings.parse(group, call.data["settings"])
    async with moves.watching(call.hass, entry, group, values):
        restart_required = await meter.settings.write(SETTINGS[group], values)
    meter.poller.expire()
    return {"restart_required": restart_required}


async def _configure_logging(entry: KonectEntry, call: ServiceCall) -> _Response:
    change = LoggerChange(
        _value(call, "interval"),
        call.data.get("quantities"),
        _value(call, "mode"),
        call.data["discard_unread"],
        call.data["change_feed"],
    )
    return {
        "restart_required": await configure_logging(entry.runtime_data.history, change)
    }


async def _reset_counter(entry: KonectEntry, call: ServiceCall) -> None:
    await entry.runtime_data.coordinator.reset_counter(_value(call, "counter"))


async def _erase_mass_memory(entry: KonectEntry, call: ServiceCall) -> None:
    history, discard_unread = entry.runtime_data.history, call.data["discard_unread"]
    await history.rewrite(history.memory.erase, discard_unread=discard_unread)


async def _factory_reset(entry: KonectEntry, call: ServiceCall) -> None:
    try:
        await entry.runtime_data.meter.send_and_restart(Command.FACTORY_RESET)
    except OutcomeUnknownError, asyncio.CancelledError:
        moves.note_factory_reset(call.hass, entry)
        raise
    moves.note_factory_reset(call.hass, entry)


async def _set_address(entry: KonectEntry, call: ServiceCall) -> None:
    unit_id = _value(call, CONF_UNIT_ID)
    if entry.data[CONF_TYPE] == Transport.TCP:
        raise InvalidInputError("needs_rtu")
    if unit_id == entry.data[CONF_UNIT_ID]:
        return
    try:
        await entry.runtime_data.meter.set_address(unit_id)
    except OutcomeUnknownError, asyncio.CancelledError:
        moves.warn(call.hass, entry, {CONF_UNIT_ID: unit_id})
        raise
    moves.follow(call.hass, entry, {CONF_UNIT_ID: unit_id})


@dataclass(frozen=True)
class _Action:
    run: Callable[[KonectEntry, ServiceCall], Awaitable[_Response]]
    fields: VolDictType = field(default_factory=dict)
    response: SupportsResponse = SupportsResponse.NONE
    is_for_admins: bool = False
    needs_confirmation: bool = False


_guarded = partial(_Action, is_for_admins=True, needs_confirmation=True)
_DISCARD: VolDictType = {vol.Optional("discard_unread", default=False): cv.boolean}
_ACTIONS = {
    "export_mass_memory": _Action(
        _export_mass_memory,
        {
            vol.Optional("start"): cv.match_all,
            vol.Optional("end"): cv.match_all,
            vol.Optional("format", default="csv"): cv.string,
        },
        SupportsResponse.OPTIONAL,
    ),
    "sync_mass_memory": _Action(_sync_mass_memory, response=SupportsResponse.OPTIONAL),
    "get_harmonics": _Action(_get_harmonics, response=SupportsResponse.ONLY),
    "get_settings": _Action(
        _get_settings,
        {vol.Required("group"): cv.string},
        SupportsResponse.ONLY,
        is_for_admins=True,
    ),
    "set_settings": _guarded(
        _set_settings,
        {
            vol.Required("group"): cv.string,
            vol.Required("settings"): {cv.string: cv.match_all},
        },
        SupportsResponse.OPTIONAL,
    ),
    "configure_logging": _guarded(
        _configure_logging,
        {
            vol.Required("interval"): cv.match_all,
            vol.Optional("quantities"): vol.All(cv.ensure_list_csv, [cv.string]),
            vol.Optional("mode"): cv.string,
            vol.Optional("change_feed", default=False): cv.boolean,
            **_DISCARD,
        },
        SupportsResponse.OPTIONAL,
    ),
    "reset_counter": _guarded(_reset_counter, {vol.Required("counter"): cv.string}),
    "erase_mass_memory": _guarded(_erase_mass_memory, _DISCARD),
    "factory_reset": _guarded(_factory_reset),
    "set_address": _guarded(_set_address, {vol.Required(CONF_UNIT_ID): cv.match_all}),
}


async def _handle(action: _Action, call: ServiceCall) -> ServiceResponse:
    _, entry = async_get_device_and_config_entry(
        call.hass, DOMAIN, call.data[ATTR_DEVICE_ID]
    )
    with translated_errors():
        if action.needs_confirmation and not call.data["confirm"]:
            raise InvalidInputError("not_confirmed")
        return await action.run(cast("KonectEntry", entry), call)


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
        register(
            DOMAIN, name, partial(_handle, action), vol.Schema(fields), action.response
        )
