"""Times switch commands, from the action's call to the frame's arrival."""

from collections.abc import Callable
from dataclasses import dataclass, field
from time import monotonic

from benchmarks.installed import Installed

from .wire import Wire


@dataclass
class Switcher:
    """Turns a device's switches off and on by turns."""

    wire: Wire
    device: Installed
    is_switching: Callable[[bytes], bool]
    _on: bool = field(default=True, init=False)

    async def time(self, *keys: str) -> tuple[float, float]:
        """Return the milliseconds until the last frame is sent, and until confirmed."""
        entities = self.device.entities()
        self._on = not self._on
        start = monotonic()
        await self.device.switch([entities[key] for key in keys], self._on)
        end = monotonic()
        sent = [e for e in await self.wire.exchanges() if self.is_switching(e.request)]
        if len(sent) < len(keys):
            raise RuntimeError(f"Not all of {keys} were switched")
        return 1000 * (sent[-1].time - start), 1000 * (end - start)
