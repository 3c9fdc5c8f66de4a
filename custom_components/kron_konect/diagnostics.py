"""Diagnostics: raw registers and bus counters, without secrets or network addresses."""

from dataclasses import asdict
from typing import Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.const import CONF_DEVICE, CONF_HOST
from homeassistant.core import HomeAssistant

from .coordinator import KonectEntry
from .device.dump import dump_registers
from .history.diagnosis import explain_history


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: KonectEntry
) -> dict[str, Any]:
    """Return what confirms or corrects the guesses about the meter."""
    runtime = entry.runtime_data
    meter = runtime.meter
    is_url = "://" in entry.data.get(CONF_DEVICE, "")
    return {
        "data": async_redact_data(
            entry.data, {CONF_HOST, CONF_DEVICE if is_url else ""}
        ),
        "options": dict(entry.options),
        "identity": asdict(meter.unit.identity),
        "registers": await dump_registers(meter.unit),
        "bus": dict(meter.unit.bus.counters),
        "failed_polls": runtime.coordinator.failures,
        "float_order": f"{order:04X}"
        if (order := meter.poller.float_order.order)
        else None,
        "readings": dict(runtime.coordinator.data),
        "history": asdict(runtime.history.status.data)
        | await explain_history(runtime.history),
    }
