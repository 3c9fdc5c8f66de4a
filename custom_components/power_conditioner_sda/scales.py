"""The units of current and power, which the protocol does not state."""

import math

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN, SCALE_OPTIONS
from .coordinator import ConditionerConfigEntry

_ISSUE = "confirm_scales"


def scale_from(shown: float, raw: int) -> float:
    """Return the scale that turns a raw reading into what the front panel shows."""
    # The raw reading is rounded, so a power of ten that explains it is the likeliest.
    decade: float = 10.0 ** round(math.log10(shown / raw))
    return decade if abs(shown / decade - raw) < 1 else float(f"{shown / raw:.3g}")


@callback
def async_update_scale_issue(
    hass: HomeAssistant, entry: ConditionerConfigEntry
) -> None:
    """Ask the owner for the scales, until both are set."""
    if all(option in entry.options for option in SCALE_OPTIONS):
        async_delete_scale_issue(hass, entry)
        return
    ir.async_create_issue(
        hass,
        DOMAIN,
        f"{_ISSUE}_{entry.entry_id}",
        data={"entry_id": entry.entry_id},
        is_fixable=True,
        severity=ir.IssueSeverity.WARNING,
        translation_key=_ISSUE,
        translation_placeholders={"name": entry.title},
    )


@callback
def async_delete_scale_issue(
    hass: HomeAssistant, entry: ConditionerConfigEntry
) -> None:
    """Stop asking for the scales."""
    ir.async_delete_issue(hass, DOMAIN, f"{_ISSUE}_{entry.entry_id}")
