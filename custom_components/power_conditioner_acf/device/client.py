"""The client of an ACF power conditioner."""

import asyncio
from typing import override

from . import frames
from .conditioner import Commanded, Conditioner
from .models import State, Status, Switch
from .resets import ResetQueue, ResetTimer
from .wire.endpoint import Endpoint

# The seconds by which the status may lag behind a confirmed command.
_SWITCHING_TIME = 1


class Client(Conditioner):
    """Reads and commands one conditioner. Poll it before anything else."""

    _status: Status

    def __init__(self, endpoint: Endpoint, reset_timer: ResetTimer) -> None:
        """Prepare the client, without opening the link."""
        super().__init__(endpoint, frames.DIALECT)
        self._loop = asyncio.get_running_loop()
        self._reset_timer = reset_timer
        self._resets = ResetQueue(self.link, reset_timer)
        self._switches: dict[tuple[int, Switch], bool] = {}
        self._commanded = Commanded[tuple[int, Switch], bool](_SWITCHING_TIME)
        self._drawing: frozenset[int] = frozenset()
        self._metered: frozenset[int] = frozenset()

    @property
    def state(self) -> State:
        """Return all that is known."""
        banks = {
            bank: {switch: self._switches[bank, switch] for switch in Switch}
            for bank in self._status.currents
        }
        return State(self._status, banks, self._metered)

    @property
    def is_settling(self) -> bool:
        """Return whether the next status is awaited with interest."""
        is_resetting = self._loop.time() < self._reset_timer.free_at
        return is_resetting or bool(self._commanded or self._drawing - self._metered)

    async def poll(self) -> None:
        """Read the banks and the mains."""
        frame = (await self.link.read(frames.READ_STATUS))[-1]
        self._status = frames.decode_status(frame)
        self._switches = self._commanded.overlay(frames.decode_switches(frame))
        # Twice in a row, so that one flipped bit does not make up a meter.
        drawing = frozenset(b for b, amps in self._status.currents.items() if amps)
        self._metered |= drawing & self._drawing
        self._drawing = drawing

    async def set_switch(self, bank: int, switch: Switch, on: bool) -> None:
        """Switch a bank, or one of its protections."""
        if switch is Switch.POWER:
            self._resets.note_switched(bank, on)
        async with self.link.command():
            await self.link.ask(frames.write_switch(bank, switch, on))
        self._commanded.expect((bank, switch), on)
        self._switches[bank, switch] = on
        self.on_change()

    async def set_led_dimming(self, on: bool) -> None:
        """Set whether the front panel's LEDs dim when nothing happens."""
        async with self.link.command():
            await self.link.ask(frames.write_led_dimming(on))

    async def reset(self, bank: int, seconds: int) -> None:
        """Have the conditioner cycle a bank, once any earlier reset has ended."""
        async with self._resets.turn(bank, seconds):
            await self._start_reset(bank, seconds)

    @override
    def note_outage(self) -> None:
        """Fail the resets that wait, which would go out when the link returns."""
        self._resets.withdraw_all()

    @override
    async def close(self) -> None:
        """Release the port for good, and fail the resets that wait too."""
        self._resets.close()
        await super().close()

    async def _start_reset(self, bank: int, seconds: int) -> None:
        request = frames.reset_bank(bank, seconds)
        power = bank, Switch.POWER
        async with self.link.command():
            # Only a bank that was on just before can show a reset whose echo is lost.
            before = await self.link.ask(frames.READ_STATUS)
            was_on = frames.decode_switches(before).get(power, False)
            await self.link.prepare(request)
            # Whatever comes of it, the timer may be running from here on.
            self._reset_timer.occupy(seconds)
            if not await self.link.send_once(request):
                try:
                    await self._look_for_reset(
                        lambda frame: (
                            was_on
                            and not frames.decode_switches(frame).get(power, True)
                        )
                    )
                finally:
                    # It may have been held up on its way.
                    self._reset_timer.occupy(seconds)
        self._commanded.forget(power)
        self._switches[power] = False
        self.on_change()
