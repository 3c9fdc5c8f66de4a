"""The diagnostics of an ACF power conditioner."""

from typing import Any

from homeassistant.core import HomeAssistant

from .common.diagnostics import diagnostics_of
from .coordinator import AcfConfigEntry


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: AcfConfigEntry
) -> dict[str, Any]:
    """Return the state, and the raw frames behind it."""
    return diagnostics_of(hass, entry)
