"""Another program that polls a device through the same gateway."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from itertools import cycle
from typing import Self

from .tcp_server import TcpServer


class SecondClient:
    """Sends its frames in turn, and ignores all that comes back."""

    def __init__(
        self, server: TcpServer, frames: Sequence[bytes], period: float = 1.0
    ) -> None:
        """Send one whole frame every `period` seconds, reconnecting if need be."""
        self.frames = frames
        self.period = period
        self.sent = 0
        self._server = server

    async def __aenter__(self) -> Self:
        """Start polling."""
        self._task = asyncio.create_task(self._keep_polling())
        return self

    async def __aexit__(self, *exc_info: object) -> None:
        """Stop, and close the socket."""
        self._task.cancel()
        await asyncio.wait([self._task])

    async def _keep_polling(self) -> None:
        while True:
            with suppress(OSError):
                await self._poll()
            await asyncio.sleep(self.period)

    async def _poll(self) -> None:
        transport, _ = await asyncio.get_running_loop().create_connection(
            asyncio.Protocol, self._server.host, self._server.port
        )
        try:
            for frame in cycle(self.frames):
                if transport.is_closing():
                    return
                transport.write(frame)
                self.sent += 1
                await asyncio.sleep(self.period)
        finally:
            transport.abort()
