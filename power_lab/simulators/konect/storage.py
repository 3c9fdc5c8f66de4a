"""A meter's state in a file: compressed JSON, with a version."""

from datetime import timedelta
import gzip
import json
from pathlib import Path
from typing import Any
import zlib

from .logger import LoggingMeter

VERSION = 1
_PLAIN = ("serial_number", "unit_id", "tcp_unit_id", "errors", "wifi_errors")


def _tables(meter: LoggingMeter) -> dict[str, dict[int, Any]]:
    return {
        "settings": meter.settings,
        "totals": meter.totals,
        "extremes": meter.measurements.extremes,
        "inputs": meter.inputs,
        "outputs": meter.outputs,
    }


def save(meter: LoggingMeter, path: Path) -> None:
    """Write the file whole or not at all."""
    memory = meter.memory
    state = {
        "version": VERSION,
        **{name: getattr(meter, name) for name in _PLAIN},
        **_tables(meter),
        "position": meter.logger.position,
        "ahead": meter.clock.ahead.total_seconds(),
        "drift": meter.clock.drift.total_seconds(),
        "capacities": memory.custom_capacities,
        "quantities": memory.quantities,
        "first_sector": memory.first_sector,
        "open_sector": memory.open_sector,
        "fault_at": memory.fault_at,
        "sectors": [sector.hex() for sector in memory.sectors],
    }
    partial = path.with_name(f"{path.name}.partial")
    partial.write_bytes(gzip.compress(json.dumps(state).encode(), compresslevel=1))
    partial.replace(path)


def load(meter: LoggingMeter, path: Path) -> None:
    """Read the file into a meter, which starts as after a power cut."""
    try:
        state = json.loads(gzip.decompress(path.read_bytes()))
        version = state["version"]
    except (
        gzip.BadGzipFile,
        zlib.error,
        EOFError,
        ValueError,
        KeyError,
        TypeError,
    ) as e:
        raise ValueError(f"{path} does not hold a simulated meter's state") from e
    if version != VERSION:
        raise ValueError(f"{path} has format {version}; this release reads {VERSION}")
    for name in _PLAIN:
        setattr(meter, name, state[name])
    for name, table in _tables(meter).items():
        table.update({int(key): value for key, value in state[name].items()})
    meter.logger.position = state["position"]
    meter.clock.ahead = timedelta(seconds=state["ahead"])
    meter.clock.drift = timedelta(seconds=state["drift"])
    memory = meter.memory
    memory.custom_capacities = tuple(state["capacities"])
    memory.format(state["quantities"], state["first_sector"])
    memory.open_sector, memory.fault_at = state["open_sector"], state["fault_at"]
    memory.sectors = [bytearray.fromhex(sector) for sector in state["sectors"]]
    meter.apply_settings()
