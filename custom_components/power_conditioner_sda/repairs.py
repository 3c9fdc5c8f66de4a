"""The repair that works out the scales from what the front panel shows."""

import math
from typing import Any

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import UnitOfElectricCurrent, UnitOfPower
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.selector import (
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
)
import voluptuous as vol

from .common.typed_input import TypedNumberSelector
from .const import CONF_CURRENT_SCALE, CONF_POWER_SCALE, DOMAIN, SCALE_OPTIONS
from .coordinator import SdaConfigEntry
from .device.wire.errors import LinkError

_ISSUE = "confirm_scales"
# The load may be any amount above what this stands for.
_FULL_BYTE = 255


def _reading(unit: str, least: float, most: float) -> NumberSelector:
    return TypedNumberSelector(
        NumberSelectorConfig(
            min=least,
            max=most,
            step="any",
            mode=NumberSelectorMode.BOX,
            unit_of_measurement=unit,
        )
    )


_SCHEMA = vol.Schema(
    {
        vol.Required("current"): _reading(UnitOfElectricCurrent.AMPERE, 0.01, 100),
        vol.Required("power"): _reading(UnitOfPower.WATT, 1, 10000),
    }
)


def _scale_from(shown: float, raw: int) -> float:
    """Return the scale that turns a raw reading into what the front panel shows."""
    # The raw reading is rounded, so a power of ten that explains it is the likeliest.
    decade: float = 10.0 ** round(math.log10(shown / raw))
    return decade if abs(shown / decade - raw) < 1 else float(f"{shown / raw:.3g}")


@callback
def async_update_scale_issue(hass: HomeAssistant, entry: SdaConfigEntry) -> None:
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
def async_delete_scale_issue(hass: HomeAssistant, entry: SdaConfigEntry) -> None:
    """Stop asking for the scales."""
    ir.async_delete_issue(hass, DOMAIN, f"{_ISSUE}_{entry.entry_id}")


class ScalesRepairFlow(RepairsFlow):
    """Asks what the panel shows, and compares it with a fresh reading."""

    def __init__(self, entry_id: str) -> None:
        """Remember which conditioner this is about."""
        self._entry_id = entry_id

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Start the repair."""
        return await self.async_step_panel()

    async def async_step_panel(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Take the panel's readings. Aborting leaves the repair open."""
        entry = self.hass.config_entries.async_get_entry(self._entry_id)
        if entry is None or entry.state is not ConfigEntryState.LOADED:
            return self.async_abort(reason="unavailable")
        if user_input is None:
            return self.async_show_form(step_id="panel", data_schema=_SCHEMA)
        client = entry.runtime_data.client
        try:
            await client.poll()
        except LinkError:
            return self.async_abort(reason="unavailable")
        status = client.state.status
        if not status.raw_current or not status.raw_power:
            return self.async_abort(reason="no_load")
        if _FULL_BYTE in (status.raw_current, status.raw_power):
            return self.async_abort(reason="too_much_load")
        scales = {
            CONF_CURRENT_SCALE: _scale_from(user_input["current"], status.raw_current),
            CONF_POWER_SCALE: _scale_from(user_input["power"], status.raw_power),
        }
        self.hass.config_entries.async_update_entry(
            entry, options={**entry.options, **scales}
        )
        self.hass.config_entries.async_schedule_reload(entry.entry_id)
        return self.async_create_entry(data={})


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Create the flow for this integration's one repair."""
    return ScalesRepairFlow(data["entry_id"])
