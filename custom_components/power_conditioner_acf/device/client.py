"""The client of an ACF power conditioner."""

from collections.abc import Collection, Mapping
from typing import ClassVar, override

from . import frames
from ._flags import HEALTHY, Flag
from .conditioner import AwaitedStates, Conditioner, LinkRecord
from .dialect import Fields
from .models import State, Status, Switch
from .resets import ResetQueue, ResetTimer
from .wire.endpoint import Endpoint

# The seconds by which the status may lag behind a command.
_SWITCHING_TIME = 1


class Client(Conditioner):
    """Reads and commands one conditioner. Poll it before anything else."""

    reading_steps: ClassVar[Mapping[str, float]] = {
        "voltage": 1,
        "frequency": 1,
        "current": 0.1,
    }
    _fields = staticmethod(frames.status_fields)
    _status: Status

    def __init__(
        self,
        endpoint: Endpoint,
        reset_timer: ResetTimer,
        *,
        keep_on: Collection[int] = (),
        record: LinkRecord | None = None,
    ) -> None:
        """Prepare the client, without opening the link."""
        super().__init__(endpoint, frames.DIALECT, keep_on=keep_on, record=record)
        self._reset_timer = reset_timer
        self._resets = ResetQueue(
            self.link, reset_timer, lambda bank: bank in self._outlets_on()
        )
        self._switches: dict[tuple[int, Switch], bool | None] = {}
        self._awaited = AwaitedStates[tuple[int, Switch], bool | None](_SWITCHING_TIME)
        self._metered: frozenset[int] = frozenset()
        self._flags = {name: Flag(name) for name in HEALTHY}
        # An earlier client may just have sent a reset.
        self._reset_shows_at = self._loop.time() + _SWITCHING_TIME

    @property
    def state(self) -> State:
        """Return all that is known."""
        banks = {
            bank: {switch: self._switches[bank, switch] for switch in Switch}
            for bank in self._status.currents
        }
        timer = self._reset_timer
        is_held = self._loop.time() < timer.free_at
        is_resetting = is_held and timer.bank not in self._outlets_on()
        return State(
            self._status, banks, self._metered, timer.bank if is_resetting else None
        )

    @property
    def is_settling(self) -> bool:
        """Return whether the status is about to change."""
        return (
            bool(self._awaited)
            or self._loop.time() < self._reset_timer.free_at
            or any(flag.is_in_doubt for flag in self._flags.values())
        )

    async def set_switch(self, bank: int, switch: Switch, on: bool) -> None:
        """Switch a bank, or one of its protections."""
        request = frames.write_switch(bank, switch, on)
        if switch is Switch.POWER:
            self._check_may_go_off([] if on else [bank])
            self._resets.note_switched(bank, on)
        async with self.link.command():
            await self.link.prepare(request)
            self._forget(bank, switch)
            if switch is Switch.POWER and on:
                self._reset_timer.note_may_be_switched_on(bank)
            await self.link.ask(request)
        if switch is Switch.POWER:
            self._reset_timer.note_ended(bank)
        if switch is Switch.POWER and on and self.state.may_be_cut_off(bank):
            self._awaited.expect((bank, switch), on, patience=0)
        else:
            self._awaited.expect((bank, switch), on)
            self._switches[bank, switch] = on
        self.on_change()

    async def set_led_dimming(self, on: bool) -> None:
        """Set whether the front panel's LEDs dim when nothing happens."""
        async with self.link.command():
            await self.link.ask(frames.write_led_dimming(on))

    async def reset(self, bank: int, seconds: int) -> None:
        """Have the conditioner cycle a bank, once any earlier reset has ended."""
        asked_at = self._loop.time()
        async with self._resets.turn(bank, seconds), self.link.command():
            await self._send_reset(bank, seconds, asked_at)
        self._reset_timer.confirm()
        self._switches[bank, Switch.POWER] = False
        self.on_change()

    @override
    def note_outage(self) -> None:
        """Fail the resets that wait, which would go out when the link returns."""
        self._resets.withdraw_all()

    @override
    async def close(self) -> None:
        """Release the port for good, and fail the resets that wait too."""
        self._resets.close()
        await super().close()

    @override
    def _apply(self, fields: Fields) -> None:
        for flag in self._flags.values():
            flag.update(fields, self._loop.time())
        flags = {(name, 0): flag.value for name, flag in self._flags.items()}
        self._status = frames.status_from(fields | flags)
        self._switches = self._awaited.overlay(frames.switches_from(fields))
        self._metered |= {b for b, amps in self._status.currents.items() if amps}
        if self._loop.time() >= self._reset_shows_at:
            for bank in self._outlets_on():
                self._reset_timer.note_seen_on(bank)

    @override
    def _outlets_on(self) -> set[int]:
        return {b for (b, s), on in self._switches.items() if on and s is Switch.POWER}

    def _forget(self, bank: int, switch: Switch) -> None:
        """Let the status decide about a switch, unless its command is confirmed."""
        self._awaited.forget((bank, switch))
        self._second_look.forget((switch, bank))

    async def _send_reset(self, bank: int, seconds: int, asked_at: float) -> None:
        def is_off(status: bytes) -> bool:
            return frames.decode_switches(status).get((bank, Switch.POWER)) is False

        request = frames.reset_bank(bank, seconds)
        was_off = is_off(await self._check_reset_is_wanted(bank, asked_at, is_off))
        await self.link.prepare(request)
        self._forget(bank, Switch.POWER)
        # Whatever comes of it, the timer may be running from here on.
        self._reset_timer.occupy(seconds, bank)
        self._reset_shows_at = self._loop.time() + _SWITCHING_TIME
        if not await self.link.send_once(request):
            try:
                # Only a bank that was on just before can show a reset.
                await self._look_for_reset(lambda s: not was_off and is_off(s))
            finally:
                self._reset_timer.note_held_up(seconds)
