"""The repairs that can be fixed: the scales, and a switch-off of kept blocks."""

import math
from typing import Any

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.const import UnitOfElectricCurrent, UnitOfPower
from homeassistant.core import HomeAssistant
import voluptuous as vol

from .common.repairs import async_name_of
from .const import (
    CONF_CURRENT_SCALE,
    CONF_POWER_SCALE,
    ISSUE_SCALES,
    ISSUE_SWITCH_OFF,
    scales_of,
)
from .coordinator import SdaConfigEntry, client_of
from .decimal_field import DecimalSelector
from .device.models import Status
from .device.wire.errors import DeviceError

# The load may be any amount above what this stands for.
_FULL_BYTE = 255
# The least watts that can be compared. Below them, rounding swamps the current.
_LEAST_POWER = 20
# Watts per volt-ampere. Beyond a power factor's range, for a panel that rounds.
_POWER_FACTORS = (0.2, 1.6)

_SCHEMA = vol.Schema(
    {
        vol.Required("current"): DecimalSelector(0, 100, UnitOfElectricCurrent.AMPERE),
        vol.Required("power"): DecimalSelector(0, 10000, UnitOfPower.WATT),
    }
)


def _scale_from(shown: float, raw: int) -> float:
    """Return the scale that turns a raw reading into what the front panel shows."""
    # The raw reading is rounded, so a power of ten that explains it is the likeliest.
    decade: float = 10.0 ** round(math.log10(shown / raw))
    return decade if abs(shown / decade - raw) < 1 else float(f"{shown / raw:.3g}")


def _fault_in(amperes: float, watts: float, volts: int) -> str | None:
    """Return why these cannot be a panel's readings of a fit load, if they cannot."""
    if watts < _LEAST_POWER:
        return "load_too_small"
    least, most = (factor * volts * amperes for factor in _POWER_FACTORS)
    return None if least <= watts <= most else "readings_disagree"


class _EntryRepairFlow(RepairsFlow):
    """A repair of one conditioner. Aborting leaves it open."""

    def __init__(self, entry: SdaConfigEntry) -> None:
        """Remember which conditioner this is about."""
        self._entry = entry

    def _form(
        self, step_id: str, schema: vol.Schema | None = None, error: str | None = None
    ) -> RepairsFlowResult:
        return self.async_show_form(
            step_id=step_id,
            data_schema=schema,
            errors={"base": error} if error else None,
            description_placeholders={"name": async_name_of(self.hass, self._entry)},
        )


class ScalesRepairFlow(_EntryRepairFlow):
    """Asks what the panel shows, and compares it with a fresh reading."""

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Start the repair."""
        return await self.async_step_panel()

    async def async_step_panel(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Take the panel's readings."""
        try:
            client = client_of(self._entry)
            if user_input is None:
                return self._form("panel", _SCHEMA)
            await client.poll()
        except DeviceError:
            return self.async_abort(reason="unavailable")
        return self._compare(user_input, client.state.status)

    def _compare(self, panel: dict[str, Any], status: Status) -> RepairsFlowResult:
        if not status.raw_current or not status.raw_power:
            return self.async_abort(reason="no_load")
        if _FULL_BYTE in (status.raw_current, status.raw_power):
            return self.async_abort(reason="too_much_load")
        amperes, watts = panel["current"], panel["power"]
        typed = self.add_suggested_values_to_schema(_SCHEMA, panel)
        if fault := _fault_in(amperes, watts, status.voltage):
            return self._form("panel", typed, fault)
        scales = {
            CONF_CURRENT_SCALE: _scale_from(amperes, status.raw_current),
            CONF_POWER_SCALE: _scale_from(watts, status.raw_power),
        }
        if scales_of(scales) != scales:
            return self._form("panel", typed, "impossible_scale")
        entry = self._entry
        self.hass.config_entries.async_update_entry(
            entry, options={**entry.options, **scales}
        )
        self.hass.config_entries.async_schedule_reload(entry.entry_id)
        return self.async_create_entry(data={})


class SwitchOffRepairFlow(_EntryRepairFlow):
    """Turns off sleep and the power-off timer."""

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Start the repair."""
        return await self.async_step_confirm()

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """End only once the conditioner has confirmed that both are off."""
        if user_input is None:
            return self._form("confirm")
        try:
            await client_of(self._entry).settings.stop_switch_offs()
        except DeviceError:
            return self._form("confirm", error="not_turned_off")
        return self.async_create_entry(data={})


_FLOWS = {ISSUE_SCALES: ScalesRepairFlow, ISSUE_SWITCH_OFF: SwitchOffRepairFlow}


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Create the flow that fixes a repair."""
    entry = hass.config_entries.async_get_known_entry(data["entry_id"])
    return _FLOWS[data["key"]](entry)
