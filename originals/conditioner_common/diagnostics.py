"""The state, and the raw frames behind it."""

from dataclasses import asdict
from typing import Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_DEVICE, CONF_HOST
from homeassistant.core import HomeAssistant

from .coordinator import ConditionerCoordinator

# A port's name can hold an adapter's serial number, or a host and its key.
_TO_REDACT = {CONF_DEVICE, CONF_HOST}


def diagnostics_of(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, Any]:
    """Return the diagnostics of a conditioner."""
    coordinator: ConditionerCoordinator[Any] = entry.runtime_data
    link = coordinator.client.link
    return {
        "data": async_redact_data(entry.data, _TO_REDACT),
        "options": dict(entry.options),
        "available": coordinator.last_update_success,
        "state": asdict(coordinator.data),
        "link": {
            "times_opened": link.connection.times_opened,
            **link.traffic.as_dict(),
        },
    }
