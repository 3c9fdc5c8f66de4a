"""The actions of the SDA power conditioner integration."""

from contextlib import suppress
from datetime import time, timedelta
from functools import partial
import re
from typing import Any

from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.const import ATTR_DEVICE_ID, ATTR_TIME
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_get_device_and_config_entry
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util
import voluptuous as vol

from .common.permissions import async_check_permission
from .common.reset_action import async_register_reset_action
from .common.typed_fields import in_any_case, whole_number
from .common.typed_input import find_key, plain, respell_flag
from .common.typed_time import respell_time, since_midnight
from .const import DOMAIN, FAMILY
from .coordinator import SdaCoordinator
from .device.models import MAX_SLEEP_MINUTES, TIMERS, Feature

_ATTR_ENABLED = "enabled"
_ATTR_MINUTES = "minutes"
_ATTR_TIMER = "timer"


def _time_of_day(value: Any) -> time:
    """Return the hour and minute in 7:30, 7h30, 19h or 7.30 pm, or refuse it."""
    # A template can give 7:5 for five past seven.
    text = re.sub(
        r"(?<=[:.h])(\d)(?!\d)", r"0\1", plain(respell_time(value)).replace(" ", "")
    )
    with suppress(ValueError):
        # A bare 7 could be in the evening, and the timer has no 24:00.
        if not text.isdigit():
            return time(*divmod(since_midnight(text) // timedelta(minutes=1), 60))
    raise ServiceValidationError(
        translation_domain=DOMAIN,
        translation_key="invalid_time",
        translation_placeholders={"value": str(value)},
    )


_TIMERS = [timer.value for timer in TIMERS]
_SETTING: VolDictType = {
    vol.Optional(_ATTR_ENABLED, default=True): vol.All(respell_flag, cv.boolean)
}
_SLEEP: VolDictType = {**_SETTING, vol.Required(_ATTR_MINUTES): cv.match_all}
_TIMER: VolDictType = {
    **_SETTING,
    vol.Required(_ATTR_TIMER): vol.All(
        partial(find_key, keys=_TIMERS), vol.In(_TIMERS)
    ),
    vol.Required(ATTR_TIME): cv.match_all,
}


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    async_register_reset_action(hass, FAMILY)
    for name, handler, own, response in (
        ("set_sleep", _async_set_sleep, _SLEEP, SupportsResponse.NONE),
        ("set_timer", _async_set_timer, _TIMER, SupportsResponse.NONE),
        ("get_event_log", _async_get_event_log, {}, SupportsResponse.ONLY),
    ):
        fields = {vol.Required(ATTR_DEVICE_ID): cv.string, **own}
        schema = in_any_case(vol.Schema(fields), fields)
        hass.services.async_register(DOMAIN, name, handler, schema, response)


async def _async_coordinator(call: ServiceCall, permission: str) -> SdaCoordinator:
    device, entry = async_get_device_and_config_entry(
        call.hass, DOMAIN, call.data[ATTR_DEVICE_ID]
    )
    coordinator: SdaCoordinator = entry.runtime_data
    await async_check_permission(call, device.id, permission)
    return coordinator


async def _async_set_sleep(call: ServiceCall) -> None:
    minutes = whole_number(
        DOMAIN, call.data[_ATTR_MINUTES], MAX_SLEEP_MINUTES, "minutes"
    )
    coordinator = await _async_coordinator(call, POLICY_CONTROL)
    enabled = call.data[_ATTR_ENABLED]
    await coordinator.async_command(
        coordinator.client.settings.set_sleep(minutes=minutes, enabled=enabled),
        {"sleep_time": minutes, "sleep": enabled},
    )


async def _async_set_timer(call: ServiceCall) -> None:
    at = _time_of_day(call.data[ATTR_TIME])
    coordinator = await _async_coordinator(call, POLICY_CONTROL)
    timer, enabled = Feature(call.data[_ATTR_TIMER]), call.data[_ATTR_ENABLED]
    await coordinator.async_command(
        coordinator.client.settings.set_timer(timer, at=at, enabled=enabled),
        {f"{timer}_timer": enabled},
    )


async def _async_get_event_log(call: ServiceCall) -> ServiceResponse:
    coordinator = await _async_coordinator(call, POLICY_READ)
    with coordinator.translated_errors():
        events = await coordinator.client.settings.read_events()
    zone = dt_util.get_default_time_zone()
    return {
        "events": [
            {"type": e.type and e.type.value, **e.describe(zone)} for e in events
        ]
    }
