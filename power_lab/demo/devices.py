"""The demo's simulated devices, each on its own pseudo-terminal."""

from collections.abc import AsyncIterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from pathlib import Path
from typing import Any

from power_lab.errors import LabError
from power_lab.simulators import (
    AcfSimulator,
    KonectMeter,
    PtyServer,
    RtuBus,
    SdaEvent,
    SdaSimulator,
)

_at = datetime.fromisoformat

# On any day, this holds all of last month, for its report.
HISTORY = timedelta(weeks=9)
# The meter's top speed keeps the first read of its memory short.
_BAUDRATE = 57600
# Fixed, or each start of the demo would announce them as new.
_MAINS_EVENTS = (
    SdaEvent("undervoltage", _at("2026-11-03 18:42"), 94, _at("2026-11-03 18:45"), 98),
    SdaEvent("overvoltage", _at("2026-11-27 02:10"), 148, _at("2026-11-27 02:11"), 143),
)


@dataclass(frozen=True)
class Devices:
    """The simulators, and what to answer in each domain's config flow."""

    sda: SdaSimulator
    acf: AcfSimulator
    meter: KonectMeter
    answers: Mapping[str, tuple[str | Mapping[str, Any], ...]]


@asynccontextmanager
async def serve_devices(folder: Path, zone: tzinfo) -> AsyncIterator[Devices]:
    """Serve the devices at paths in `folder`, where the meter also keeps its memory."""
    memory = folder / "meter.json.gz"
    sda, acf, meter = SdaSimulator(), AcfSimulator(), _meter(memory, zone)
    for event in _MAINS_EVENTS:
        sda.log.add(event)
    async with AsyncExitStack() as stack:
        stack.callback(meter.save, memory)
        sda_port, acf_port, meter_port = [
            {"device": (await stack.enter_async_context(server)).path}
            for server in (
                PtyServer(sda, folder / "sda", line_speed=True),
                PtyServer(acf, folder / "acf", line_speed=True),
                PtyServer(RtuBus(meter), folder / "konect", line_speed=True),
            )
        ]
        yield Devices(
            sda,
            acf,
            meter,
            answers={
                "kron_konect": (
                    "serial",
                    meter_port | {"baudrate": _BAUDRATE},
                    {"sync_history": True},
                ),
                "power_conditioner_sda": ("serial", sda_port),
                "power_conditioner_acf": ("serial", acf_port),
            },
        )


def _meter(memory: Path, zone: tzinfo) -> KonectMeter:
    meter = KonectMeter(baudrate=_BAUDRATE, zone=zone)
    if not memory.exists():
        meter.logger.backfill(HISTORY)
        meter.save(memory)
        return meter
    try:
        meter.load(memory)
    except ValueError as error:
        raise LabError(f"{error}. Delete {memory.parent} to start afresh.") from error
    return meter
