# Copy of originals/conditioner_platforms/diagnostics.py, by scripts/sync-shared.
"""The state, and the raw frames behind it."""

from dataclasses import asdict
from typing import Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import CONF_DEVICE, CONF_HOST
from homeassistant.core import HomeAssistant

from .common.link_records import async_get_link_record

# A port's name can hold an adapter's serial number, or a host and its key.
_TO_REDACT = {CONF_DEVICE, CONF_HOST}


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: ConfigEntry
) -> dict[str, Any]:
    """Return what is known of a conditioner, whether or not it answers."""
    is_loaded = entry.state is ConfigEntryState.LOADED
    record = async_get_link_record(hass, entry)
    return {
        "data": async_redact_data(entry.data, _TO_REDACT),
        "options": dict(entry.options),
        "setup_error": entry.error_reason_translation_key,
        "available": is_loaded and entry.runtime_data.last_update_success,
        "state": asdict(entry.runtime_data.data) if is_loaded else None,
        "link": {
            "times_opened": record.traffic.times_opened,
            "learned": record.habits.as_dict(),
            **record.traffic.as_dict(),
        },
    }
