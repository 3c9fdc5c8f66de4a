"""The actions that read or change the meter."""

import asyncio
from dataclasses import asdict

from homeassistant.const import CONF_TYPE
from homeassistant.core import ServiceCall, SupportsResponse
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType
import voluptuous as vol

from ..const import CONF_UNIT_ID, Transport
from ..coordinator import KonectEntry
from ..device.errors import InvalidInputError
from ..device.fields import Choice, Integer
from ..device.memory import INTERVAL, MODES
from ..device.meter import COUNTER_COMMANDS
from ..device.quantities import QUANTITIES
from ..device.settings_table import SETTINGS
from ..device.wire.errors import OutcomeUnknownError
from ..history.logger_setup import LoggerChange, configure_logging, erase_memory
from ..link import relocation
from ..link.discovery import scan_and_offer
from ..link.replacement import replace_meter
from ..storage import async_get_pending
from ..typed_input.text import parse_keys
from ..typed_input.values import parse_settings
from .action import Action, Response, guarded, value_of

_GROUP = Choice(dict(enumerate(SETTINGS)))
_COUNTER = Choice(dict(enumerate(COUNTER_COMMANDS)))
_MODE = Choice(dict(enumerate(MODES)))
_UNIT_ID = Integer(1, 247)


async def _get_harmonics(entry: KonectEntry, call: ServiceCall) -> Response:
    return dict(await entry.runtime_data.spectrum.refresh())


async def _get_settings(entry: KonectEntry, call: ServiceCall) -> Response:
    return await entry.runtime_data.meter.settings.read_group(
        value_of(call, "group", _GROUP)
    )


async def _set_settings(entry: KonectEntry, call: ServiceCall) -> Response:
    meter, group = entry.runtime_data.meter, value_of(call, "group", _GROUP)
    values = parse_settings(call.hass, meter.settings, group, call.data["settings"])
    restart_required = await relocation.change_settings(call.hass, entry, group, values)
    return {"restart_required": restart_required}


async def _configure_logging(entry: KonectEntry, call: ServiceCall) -> Response:
    keys = call.data.get("quantities")
    change = LoggerChange(
        value_of(call, "interval", INTERVAL),
        None if keys is None else parse_keys(keys, QUANTITIES),
        value_of(call, "mode", _MODE),
        call.data["discard_unread"],
        call.data["change_feed"],
    )
    history = entry.runtime_data.history
    pending = await async_get_pending(call.hass, entry)
    return {"restart_required": await configure_logging(history, pending, change)}


async def _reset_counter(entry: KonectEntry, call: ServiceCall) -> None:
    await entry.runtime_data.coordinator.reset_counter(
        value_of(call, "counter", _COUNTER)
    )


async def _erase_mass_memory(entry: KonectEntry, call: ServiceCall) -> None:
    await erase_memory(
        entry.runtime_data.history,
        await async_get_pending(call.hass, entry),
        discard_unread=call.data["discard_unread"],
    )


async def _factory_reset(entry: KonectEntry, call: ServiceCall) -> None:
    await relocation.factory_reset(call.hass, entry)


async def _set_address(entry: KonectEntry, call: ServiceCall) -> None:
    unit_id = value_of(call, CONF_UNIT_ID, _UNIT_ID)
    if entry.data[CONF_TYPE] == Transport.TCP:
        raise InvalidInputError("needs_rtu")
    if unit_id == entry.data[CONF_UNIT_ID]:
        return
    try:
        await entry.runtime_data.meter.set_address(unit_id)
    except OutcomeUnknownError, asyncio.CancelledError:
        await relocation.warn_of_move(call.hass, entry, {CONF_UNIT_ID: unit_id})
        raise
    relocation.move_entry(call.hass, entry, {CONF_UNIT_ID: unit_id})


async def _replace_meter(entry: KonectEntry, call: ServiceCall) -> Response:
    return asdict(await replace_meter(call.hass, entry))


async def _scan_bus(entry: KonectEntry, call: ServiceCall) -> Response:
    return {
        "meters": [
            {"unit_id": meter.unit_id, "serial_number": meter.serial_number}
            for meter in await scan_and_offer(call.hass, entry)
        ]
    }


_DISCARD: VolDictType = {vol.Optional("discard_unread", default=False): cv.boolean}
ACTIONS = {
    "get_harmonics": Action(_get_harmonics, response=SupportsResponse.ONLY),
    "scan_bus": Action(
        _scan_bus, response=SupportsResponse.OPTIONAL, suits_read_only=True
    ),
    "get_settings": Action(
        _get_settings,
        {vol.Required("group"): cv.string},
        SupportsResponse.ONLY,
        is_for_admins=True,
    ),
    "set_settings": guarded(
        _set_settings,
        {
            vol.Required("group"): cv.string,
            vol.Required("settings"): {cv.string: cv.match_all},
        },
        SupportsResponse.OPTIONAL,
    ),
    "configure_logging": guarded(
        _configure_logging,
        {
            vol.Required("interval"): cv.match_all,
            vol.Optional("quantities"): cv.match_all,
            vol.Optional("mode"): cv.string,
            vol.Optional("change_feed", default=False): cv.boolean,
            **_DISCARD,
        },
        SupportsResponse.OPTIONAL,
    ),
    "reset_counter": guarded(_reset_counter, {vol.Required("counter"): cv.string}),
    "erase_mass_memory": guarded(_erase_mass_memory, _DISCARD),
    "factory_reset": guarded(_factory_reset),
    "set_address": guarded(_set_address, {vol.Required(CONF_UNIT_ID): cv.match_all}),
    "replace_meter": guarded(
        _replace_meter,
        response=SupportsResponse.OPTIONAL,
        suits_read_only=True,
        suits_unloaded=True,
    ),
}
