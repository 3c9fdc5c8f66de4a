"""The actions of the SDA power conditioner integration."""

from datetime import time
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
from homeassistant.util import dt as dt_util, slugify
import voluptuous as vol

from .common.permissions import async_check_permission
from .common.reset_action import async_register_reset_action
from .common.typed_input import in_any_case, key, whole_number
from .const import DOMAIN, FAMILY
from .coordinator import SdaCoordinator
from .device.models import MAX_SLEEP_MINUTES, TIMERS, Feature

_ATTR_ENABLED = "enabled"
_ATTR_MINUTES = "minutes"
_ATTR_TIMER = "timer"

_TIME = re.compile(
    r"(\d\d?)(?:h|[:.h](\d\d?)(?:(?:[:.]|min|m)(?:\d\d?(?:\.\d+)?s?)?|h)?|(?=[ap]))"
    r"(?:([ap])\.?m\.?)?"
)
_PORTUGUESE_FLAGS = {
    **dict.fromkeys(("sim", "ligado", "ativado", "verdadeiro"), True),
    **dict.fromkeys(("nao", "desligado", "desativado", "falso"), False),
}


def _time_of_day(value: Any) -> time:
    """Return the hour and minute in 7:30, 7h30, 19h or 7.30 pm, or refuse it."""
    if isinstance(value, time):
        return value
    # Not a number: YAML reads 23:30 without quotes as 1410.
    if isinstance(value, str) and (
        found := _TIME.fullmatch("".join(value.lower().split()))
    ):
        hour, minute, half = int(found[1]), int(found[2] or 0), found[3]
        if minute < 60 and (1 <= hour <= 12 if half else hour < 24):
            return time(hour % 12 + 12 * (half == "p") if half else hour, minute)
    raise ServiceValidationError(
        translation_domain=DOMAIN,
        translation_key="invalid_time",
        translation_placeholders={"value": str(value)},
    )


def _flag(value: Any) -> bool:
    """Return yes or no, said in English or in Portuguese."""
    return cv.boolean(_PORTUGUESE_FLAGS.get(slugify(str(value)), value))


_DEVICE_SCHEMA = vol.Schema({vol.Required(ATTR_DEVICE_ID): cv.string})
_SETTING_SCHEMA = _DEVICE_SCHEMA.extend(
    {vol.Optional(_ATTR_ENABLED, default=True): _flag}
)
_SLEEP_SCHEMA = _SETTING_SCHEMA.extend({vol.Required(_ATTR_MINUTES): cv.match_all})
_TIMER_SCHEMA = _SETTING_SCHEMA.extend(
    {
        vol.Required(_ATTR_TIMER): vol.All(
            key, vol.In([timer.value for timer in TIMERS])
        ),
        vol.Required(ATTR_TIME): cv.match_all,
    }
)


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    async_register_reset_action(hass, FAMILY)
    hass.services.async_register(
        DOMAIN, "set_sleep", _async_set_sleep, in_any_case(_SLEEP_SCHEMA)
    )
    hass.services.async_register(
        DOMAIN, "set_timer", _async_set_timer, in_any_case(_TIMER_SCHEMA)
    )
    hass.services.async_register(
        DOMAIN,
        "get_event_log",
        _async_get_event_log,
        in_any_case(_DEVICE_SCHEMA),
        supports_response=SupportsResponse.ONLY,
    )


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
