"""Diagnostics: what the link and the meter show, without secrets or addresses."""

from dataclasses import asdict
from typing import Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import CONF_DEVICE, CONF_HOST
from homeassistant.core import HomeAssistant

from .coordinator import KonectEntry, Runtime
from .device.dump import dump_registers
from .history.diagnosis import explain_history
from .link.buses import habits_of
from .roster import async_load_roster

_METER_KEYS = ("identity", "registers", "float_order", "readings", "history")


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: KonectEntry
) -> dict[str, Any]:
    """Return what is known, also of a meter that is silent or has never answered."""
    habits, roster = habits_of(hass, entry.data), await async_load_roster(hass)
    is_url = "://" in entry.data.get(CONF_DEVICE, "")
    # Before the dump's own frames push them out.
    last_frames = habits.log.describe()
    meter: dict[str, Any] = dict.fromkeys(_METER_KEYS)
    # The key alone, as the message may name the host.
    error = entry.error_reason_translation_key
    if entry.state is ConfigEntryState.LOADED:
        meter = await _describe_meter(entry.runtime_data)
        if not (coordinator := entry.runtime_data.coordinator).has_answered:
            error = getattr(coordinator.last_exception, "translation_key", None)
    return {
        "data": async_redact_data(
            entry.data, {CONF_HOST, CONF_DEVICE if is_url else ""}
        ),
        "options": dict(entry.options),
        "handovers": list(map(asdict, roster.handovers(str(entry.unique_id)))),
        "state": entry.state.value,
        "set_up_error": error,
        "bus": dict(habits.counters),
        "learned": habits.describe(),
        "last_frames": last_frames,
        **meter,
    }


async def _describe_meter(runtime: Runtime) -> dict[str, Any]:
    """Return what confirms or corrects the guesses about the meter."""
    meter = runtime.meter
    identity, order = meter.unit.identity, meter.poller.float_order.order
    return {
        "model": identity.model.name,
        "identity": {
            "serial_number": identity.serial_number,
            "firmware": identity.firmware,
            "variant": identity.variant,
        },
        "registers": await dump_registers(meter.unit),
        "failed_polls": runtime.coordinator.failures,
        "float_order": f"{order:04X}" if order else None,
        "readings": dict(runtime.coordinator.data),
        "history": asdict(runtime.history.status.data)
        | await explain_history(runtime.history),
    }
