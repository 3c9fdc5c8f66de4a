"""Reads a meter that is to take another's place. Nothing is written to it."""

import asyncio
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

from homeassistant.util import dt as dt_util

from ..billing.costs import IMPORT
from ..device.errors import (
    GarbledAnswerError,
    MemoryUnreadableError,
    RefusedError,
)
from ..device.memory import MassMemory
from ..device.meter import Meter
from ..device.quantities import QUANTITIES, TOTALS
from ..device.records import has_good_checksum, logs_at, record_values
from ..device.settings_table import SETTINGS
from ..device.totals import TotalGuard
from ..device.wire.turns import Priority

_RATIOS = {
    name: SETTINGS["measurement"][name] for name in ("voltage_ratio", "current_ratio")
}
# Together longer than a total's guard waits.
_PAUSE, _MOST_POLLS = 2.0, 45


@dataclass(frozen=True)
class Successor:
    """How a meter stands."""

    time: int
    totals: dict[str, float]
    # What it logs, and every so many minutes. None for a model without a logger.
    logged: Collection[str] | None = None
    interval: int = 0
    # That of the voltage times that of the current.
    ratio: float | None = None


async def read_successor(meter: Meter, in_use: Collection[str]) -> Successor:
    """Read a meter. Of a module's totals, only those in use: it may lack the module."""
    await meter.unit.identify(Priority.COMMAND)
    identity = await meter.unit.find_firmware()
    keys = {
        key
        for key in TOTALS
        if identity.has(QUANTITIES[key])
        and (key in in_use or not QUANTITIES[key].hardware)
    }
    if identity.model.is_read_only:
        return Successor(*await _steady_totals(meter, keys, None))
    logger, ratio = await meter.memory.read_logger(), None
    with suppress(RefusedError):
        voltage, current = (await meter.settings.read(_RATIOS, Priority.BULK)).values()
        ratio = voltage * current if voltage and current else None
    last_logged = None
    with suppress(RefusedError, MemoryUnreadableError):
        last_logged = (await _newest_record(meter.memory)).get(IMPORT)
    time, totals = await _steady_totals(meter, keys, last_logged)
    logged = meter.memory.loggable_keys(logger) if logs_at(logger.interval) else ()
    return Successor(time, totals, logged, logger.interval, ratio)


async def _newest_record(memory: MassMemory) -> dict[str, float | None]:
    control = await memory.read_control()
    if not (control.records and control.quantities):
        return {}
    ring = await memory.read_ring(control.sectors)
    if not (held := min(control.records, ring.size)):
        return {}
    place = ring.place(ring.starts[control.first_sector] + held - 1)
    raw = await memory.read_record(*place, control.quantities)
    if not (raw and has_good_checksum(raw)):
        return {}
    logger = await memory.read_logger()
    keys = logger.keys(control.quantities, memory.unit.identity.firmware)
    return dict(zip(keys, record_values(raw), strict=True))


async def _steady_totals(
    meter: Meter, keys: set[str], last_logged: float | None
) -> tuple[int, dict[str, float]]:
    """Wait out a passing zero or spike, which would stay in the sensors as a step."""
    guard, poller = TotalGuard(), meter.poller
    if last_logged is not None:
        guard.believe(abs(last_logged))
    for _ in range(_MOST_POLLS):
        poller.expire()
        await poller.poll(keys, dt_util.get_default_time_zone())
        if poller.float_error:
            raise poller.float_error
        totals = {k: v for k, v in poller.values.items() if isinstance(v, int | float)}
        if IMPORT in totals:
            guard.update(totals[IMPORT], poller.read_at[IMPORT])
            if guard.believed == totals[IMPORT]:
                return int(dt_util.utcnow().timestamp()), totals
        await asyncio.sleep(_PAUSE)
    raise GarbledAnswerError(str(meter.unit.bus.endpoint))
