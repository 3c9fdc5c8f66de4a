"""The demo's simulated devices, each on its own pseudo-terminal."""

from collections.abc import AsyncIterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field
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

from .customers import CUSTOMERS, SUBMETERS, Customer
from .mains import live_through_bad_mains

type _Answers = tuple[str | Mapping[str, Any], ...]

_at = datetime.fromisoformat

# On any day, this holds all of last month, for its report.
HISTORY = timedelta(weeks=9)
# The meter's top speed keeps the first read of its memory short.
_BAUDRATE = 57600
_MAIN_METER = 21000
# At so many minutes, a set of 1,008 voltage readings is a week.
_RULES_INTERVAL = 10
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
    answers: Mapping[str, _Answers]
    # By serial number, for the meters of the customers with bills.
    customer_answers: Mapping[int, _Answers] = field(default_factory=dict)


@asynccontextmanager
async def serve_devices(folder: Path, zone: tzinfo) -> AsyncIterator[Devices]:
    """Serve the devices at paths in `folder`, where meters also keep their memory."""
    sda, acf = SdaSimulator(), AcfSimulator()
    meter = KonectMeter(
        _MAIN_METER, baudrate=_BAUDRATE, zone=zone, interval=_RULES_INTERVAL
    )
    for event in _MAINS_EVENTS:
        sda.log.add(event)
    async with AsyncExitStack() as stack:

        async def port_of(server: PtyServer) -> dict[str, Any]:
            return {"device": (await stack.enter_async_context(server)).path}

        async def serve_meter(meter: KonectMeter, port: str, file: str) -> _Answers:
            _remember(meter, memory := folder / f"{file}.json.gz")
            stack.callback(meter.save, memory)
            server = PtyServer(RtuBus(meter), folder / port, line_speed=True)
            line = await port_of(server) | {"baudrate": _BAUDRATE}
            return "serial", line, {"sync_history": True}

        answers = {"kron_konect": await serve_meter(meter, "konect", "meter")}
        for name, device in (("sda", sda), ("acf", acf)):
            port = await port_of(PtyServer(device, folder / name, line_speed=True))
            answers[f"power_conditioner_{name}"] = ("serial", port)
        # On ports of their own, so that all the memories are read at the same time.
        customer_answers = {
            each.serial_number: await serve_meter(
                _meter_of(each, zone), each.key, each.key
            )
            for each in (*CUSTOMERS, *SUBMETERS)
        }
        yield Devices(sda, acf, meter, answers, customer_answers)


def _meter_of(customer: Customer, zone: tzinfo) -> KonectMeter:
    meter = KonectMeter(
        customer.serial_number,
        baudrate=_BAUDRATE,
        zone=zone,
        interval=customer.interval,
        quantities=customer.logged,
    )
    meter.site.load_watts = customer.load_watts
    meter.site.solar_watts = customer.solar_watts
    return meter


def _remember(meter: KonectMeter, memory: Path) -> None:
    if not memory.exists():
        if meter.serial_number != _MAIN_METER:
            meter.logger.backfill(HISTORY)
        else:
            live_through_bad_mains(meter, HISTORY)
        meter.save(memory)
        return
    try:
        meter.load(memory)
    except ValueError as error:
        raise LabError(f"{error}. Delete {memory.parent} to start afresh.") from error
