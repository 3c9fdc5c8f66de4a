"""The harmonics, which are read only when someone asks for them."""

import asyncio
from collections.abc import Callable

from ..device.meter import Harmonics, Meter

# A read holds a 9600 bit/s line for over a second, so viewers share a recent one.
_FRESH_FOR = 30.0


class Spectrum:
    """The latest harmonics of one meter."""

    def __init__(self, meter: Meter) -> None:
        """Start with none read."""
        self.on_refresh: Callable[[], None] | None = None
        self._meter = meter
        self._lock = asyncio.Lock()
        self._latest: Harmonics = {}
        self._read_at = float("-inf")

    async def refresh(self) -> Harmonics:
        """Read the harmonics now, and tell the image."""
        self._read_at = float("-inf")
        harmonics = await self.recent()
        if self.on_refresh:
            self.on_refresh()
        return harmonics

    async def recent(self) -> Harmonics:
        """Return the harmonics, reading them unless that has just been done."""
        loop = asyncio.get_running_loop()
        async with self._lock:
            if loop.time() - self._read_at > _FRESH_FOR:
                self._latest = await self._meter.read_harmonics()
                self._read_at = loop.time()
            return self._latest
