"""The diagnostics of an SDA power conditioner."""

from typing import Any

from homeassistant.core import HomeAssistant

from .common.diagnostics import diagnostics_of
from .coordinator import SdaConfigEntry


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: SdaConfigEntry
) -> dict[str, Any]:
    """Return the state, and the raw frames behind it."""
    return diagnostics_of(hass, entry)
