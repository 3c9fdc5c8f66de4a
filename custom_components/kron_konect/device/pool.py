"""The open buses: one for each port or gateway, under whatever name it is given."""

import asyncio
from dataclasses import dataclass

from .bus import Bus
from .errors import LineConflictError
from .habits import Habits
from .modbus import Envelope
from .wire.endpoint import Endpoint, SerialEndpoint


@dataclass
class _Lease:
    aliases: frozenset[str]
    holders: int = 0


class BusPool:
    """Hands out buses, and closes each when its last holder lets go."""

    def __init__(self) -> None:
        """Start empty."""
        self._leases: dict[Bus, _Lease] = {}
        self._habits: dict[tuple[Endpoint, str], Habits] = {}
        self._lock = asyncio.Lock()

    def habits(self, endpoint: Endpoint, envelope: Envelope) -> Habits:
        """Return what is known of a link, even if its bus is closed."""
        return self._habits.setdefault((endpoint, envelope.name), Habits())

    async def acquire(self, endpoint: Endpoint, framing: Envelope) -> Bus:
        """Return the bus at an endpoint. `framing` is the protocol's envelope."""
        aliases = await endpoint.aliases()
        async with self._lock:
            bus = await self._find(aliases) or Bus(
                endpoint, framing, self.habits(endpoint, framing)
            )
            if (line := _line(bus.endpoint, bus.envelope)) != _line(endpoint, framing):
                raise LineConflictError(line)
            self._habits[endpoint, framing.name] = bus.habits
            self._leases.setdefault(bus, _Lease(aliases)).holders += 1
            return bus

    async def release(self, bus: Bus) -> None:
        """Give a bus back."""
        async with self._lock:
            self._leases[bus].holders -= 1
            if not self._leases[bus].holders:
                del self._leases[bus]
                await bus.close()

    async def _find(self, aliases: frozenset[str]) -> Bus | None:
        for bus, lease in self._leases.items():
            # An adapter that was plugged in again may lie behind another name now.
            if isinstance(bus.endpoint, SerialEndpoint):
                lease.aliases = await bus.endpoint.aliases()
            if lease.aliases & aliases:
                return bus
        return None


def _line(endpoint: Endpoint, envelope: Envelope) -> str:
    """Describe what all holders of a bus must agree on."""
    if isinstance(endpoint, SerialEndpoint) and not endpoint.gateway:
        return f"{endpoint.baudrate} {endpoint.framing}"
    return envelope.name
