"""The client's end of a simulator's process, and the arithmetic of its wire."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
import json
import sys
from typing import Any, NamedTuple

from homeassistant.core import HomeAssistant

from benchmarks.installed import ACF, KONECT, SDA, Installed

# Milliseconds for one byte at 9600 bit/s: the Konect's 8N2, a conditioner's 8N1.
_RTU_CHARACTER = 11 / 9.6
CONDITIONER_CHARACTER = 10 / 9.6
_RTU_SILENCE = 3.5
_LONGEST_LINE = 1 << 24


def rtu_floor(request_size: int, reply_size: int) -> float:
    """Return the milliseconds of an exchange's bytes, and of the silence after each."""
    return (request_size + reply_size + 2 * _RTU_SILENCE) * _RTU_CHARACTER


class Exchange(NamedTuple):
    """A request as the simulator saw it. All processes share the monotonic clock."""

    time: float
    request: bytes
    reply_size: int


@dataclass
class Wire:
    """A line with simulated devices on it."""

    kind: str
    address: str
    _requests: asyncio.StreamWriter
    _replies: asyncio.StreamReader

    async def exchanges(self) -> list[Exchange]:
        """Return the exchanges since the last call."""
        self._requests.write(b"\n")
        return [
            Exchange(time, bytes.fromhex(request), reply_size)
            for time, request, reply_size in json.loads(await self._replies.readline())
        ]

    async def install(self, hass: HomeAssistant, unit_id: int = 1) -> Installed:
        """Add one of the line's devices to Home Assistant."""
        if self.kind == "tcp":
            return await Installed.add(hass, KONECT, "tcp", {"host": self.address})
        form = {"device": self.address}
        if self.kind == "rtu":
            return await Installed.add(
                hass, KONECT, "serial", {**form, "unit_id": unit_id}
            )
        domain = SDA if self.kind == "sda" else ACF
        return await Installed.add(hass, domain, "serial", form)


@asynccontextmanager
async def simulated(kind: str, **options: Any) -> AsyncIterator[Wire]:
    """Run one of the set-ups of `simulated.py`."""
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", f"{__package__}.simulated", kind, json.dumps(options)),
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
        limit=_LONGEST_LINE,
    )
    assert process.stdin
    assert process.stdout
    try:
        address = json.loads(await process.stdout.readline())
        yield Wire(kind, address, process.stdin, process.stdout)
    finally:
        process.stdin.close()
        await process.wait()
