"""Serves simulators in a process of their own, and tells what crossed the wire.

It takes the name and the options of a set-up, and prints the server's address. After
that, it answers each line of its input with the exchanges since the last.
"""

import asyncio
from collections import deque
from collections.abc import Callable
import gc
import json
import sys
from typing import Any
from unittest.mock import patch

from power_lab.simulators import (
    AcfSimulator,
    KonectMeter,
    Line,
    ModbusTcp,
    PtyServer,
    RtuBus,
    SdaSimulator,
    TcpServer,
)
from power_lab.simulators.device import Endpoint, Reply

_EXCHANGES_KEPT = 20_000


def _meter(
    serial_number: int, unit_id: int, records: int, **options: Any
) -> KonectMeter:
    meter = KonectMeter(serial_number, unit_id, **options)
    if records:
        meter.logger.fill(records)
    meter.log_limit = 0
    return meter


def _rtu(
    serial_number: int,
    meters: int = 1,
    records: int = 0,
    enforce_silence: bool = True,
    **options: Any,
) -> Endpoint:
    return RtuBus(
        *(_meter(serial_number + n, 1 + n, records, **options) for n in range(meters)),
        enforce_silence=enforce_silence,
    )


def _tcp(serial_number: int, records: int = 0, **options: Any) -> Endpoint:
    return ModbusTcp(_meter(serial_number, 1, records, **options))


_SET_UPS: dict[str, Callable[..., Endpoint]] = {
    "rtu": _rtu,
    "tcp": _tcp,
    "sda": SdaSimulator,
    "acf": AcfSimulator,
}


async def _serve(name: str, options: str) -> None:
    endpoint = _SET_UPS[name](**json.loads(options))
    seen: deque[tuple[float, bytes, Reply | None]] = deque(maxlen=_EXCHANGES_KEPT)
    answer = endpoint.answer

    def note(frame: bytes, time: float, sender: Line | None) -> Reply | None:
        reply = answer(frame, time, sender)
        seen.append((time, frame, reply))
        return reply

    server = (
        TcpServer(endpoint) if name == "tcp" else PtyServer(endpoint, line_speed=True)
    )
    # A collection would make a reply late, which no device does.
    gc.disable()
    with patch.object(endpoint, "answer", note):
        async with server:
            _say(str(server))
            while await asyncio.to_thread(sys.stdin.readline):
                _say(
                    [
                        (time, frame.hex(), sum(map(len, reply.frames)) if reply else 0)
                        for time, frame, reply in seen
                    ]
                )
                seen.clear()


def _say(message: object) -> None:
    sys.stdout.write(f"{json.dumps(message)}\n")
    sys.stdout.flush()


if __name__ == "__main__":
    asyncio.run(_serve(*sys.argv[1:]))
