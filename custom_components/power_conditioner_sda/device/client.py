"""The client of an SDA power conditioner."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import ClassVar, override

from . import frames
from .conditioner import AwaitedStates, Conditioner, LinkRecord, Mains
from .dialect import Fields, Request
from .errors import OldFirmwareError, RefusedCommandError
from .models import OUTLETS, BlockState, Feature, State, Status
from .settings import SettingsClient
from .wire.endpoint import Endpoint
from .wire.errors import OutcomeUnknownError

# The seconds for which a block may still be turning on or off.
_SWITCHING_TIME = 30
# The seconds by which a reset may outlast its off time.
_RESET_OVERRUN = 2
_GOOD_RESET_ECHO = "1.33"


def _is_any_on(states: Collection[BlockState | None]) -> bool | None:
    return BlockState.ON in states or (None if None in states else False)


class Client(Conditioner):
    """Reads and commands one conditioner. Poll it before anything else."""

    reading_steps: ClassVar[Mapping[str, float]] = dict.fromkeys(
        ("voltage", "raw_current", "raw_power", "frequency"), 1
    )
    _fields = staticmethod(frames.status_fields)
    _status = Status(dict.fromkeys(OUTLETS), None, 0, 0, 0, 0)

    def __init__(
        self,
        endpoint: Endpoint,
        *,
        keep_on: Collection[int] = (),
        record: LinkRecord | None = None,
    ) -> None:
        """Prepare the client, without opening the link."""
        super().__init__(endpoint, frames.DIALECT, keep_on=keep_on, record=record)
        self.settings = SettingsClient(
            self.link, self._changed, may_switch_off=not self.keep_on
        )
        self._master: bool | None = False
        self._awaited = AwaitedStates[int, BlockState | None](_SWITCHING_TIME)
        self._resets_end: dict[int, float] = {}
        # Sent a command since the last status, which they have not confirmed.
        self._unconfirmed: set[int] = set()

    @property
    def state(self) -> State:
        """Return all that is known."""
        return State(self._status, self._master, self.settings.current)

    @property
    def is_settling(self) -> bool:
        """Return whether the status is about to change."""
        return bool(self._awaited or self._resets_end)

    def master_with(self, changes: Mapping[int, bool]) -> bool | None:
        """Return whether any block is on, once these are switched on or off."""
        others = {b: s for b, s in self._status.blocks.items() if b not in changes}
        # Another block may have come on since the last status that was believed.
        may_be_on = self._master and any(
            self._status.mains is not Mains.NORMAL
            or self.link.reading is frames.READ_STATUS
            or state is BlockState.RESETTING
            or block in self._unconfirmed
            or self._second_look.doubted(("block", block)) is BlockState.ON
            for block, state in others.items()
        )
        return any(changes.values()) or may_be_on or _is_any_on(others.values())

    async def set_outlet(self, block: int, on: bool) -> None:
        """Switch a block."""
        await self._switch(frames.write_block(block, on), [block], on)
        self._command_blocks([block], on, _SWITCHING_TIME)

    async def set_master(self, on: bool) -> None:
        """Switch the whole conditioner."""
        reply = await self._switch(frames.write_master(on), list(OUTLETS), on)
        # Once it says that it is on, a block that the status has off stays off.
        is_done = on and not frames.is_turning_on(reply)
        self._command_blocks(OUTLETS, on, 0 if is_done else _SWITCHING_TIME)

    async def reset(self, block: int, seconds: int) -> None:
        """Have the conditioner switch a block off, and on again."""

        def state_in(status: bytes) -> BlockState | None:
            return frames.decode_status(status).blocks[block]

        request, asked_at = frames.reset_block(block, seconds), self._loop.time()
        async with self.link.command():
            await self._require_firmware_1_19()
            version, before = self.settings.current.version, self._status.blocks[block]
            is_old = ((version and version.firmware) or "") < _GOOD_RESET_ECHO
            await self.link.prepare(request)
            if is_old or self._has_waited(asked_at):
                status = await self._check_reset_is_wanted(
                    block, asked_at, lambda s: state_in(s) is BlockState.OFF
                )
                before = state_in(status)
                await self.link.prepare(request)
            self._forget([block])
            end = self._loop.time() + seconds + _RESET_OVERRUN
            # Before firmware 1.33 the echo is faulty, and a resetting block reads as
            # off. There, the status counts whenever it can show the reset.
            goes_by_off = is_old and before is BlockState.ON
            signs = {BlockState.RESETTING} - {before}
            if goes_by_off:
                signs.add(BlockState.OFF)
            if not await self.link.send_once(request) or (goes_by_off and seconds > 1):
                await self._look_for_reset(lambda status: state_in(status) in signs)
        self._resets_end[block] = end
        self._show_blocks({block: BlockState.RESETTING})

    async def set_access_control(self, on: bool) -> None:
        """Set whether the front panel asks for its password."""
        async with self.link.command():
            await self._require_firmware_1_19()
            await self.link.ask(frames.write_access_control(on))

    @override
    def note_outage(self) -> None:
        """Forget the settings that the front panel can change meanwhile."""
        self.settings.forget()

    @override
    def _apply(self, fields: Fields) -> None:
        status = frames.status_from(fields)
        self.settings.log.note_mains(status.mains)
        self._unconfirmed.clear()
        self._resets_end = {
            block: end
            for block, end in self._resets_end.items()
            if status.blocks[block] is not BlockState.ON and self._loop.time() < end
        }
        # Before firmware 1.33 a block that is resetting reads as off.
        resetting = dict.fromkeys(self._resets_end, BlockState.RESETTING)
        reported = {**status.blocks, **resetting}
        self._status = replace(status, blocks=self._awaited.overlay(reported))
        # A block that protection holds off is not on its way.
        for block in filter(self.state.may_be_cut_off, self._outlets_on()):
            self._awaited.forget(block)
        self._status = replace(status, blocks=self._awaited.overlay(reported))
        self._master = _is_any_on(self._status.blocks.values())

    @override
    def _outlets_on(self) -> set[int]:
        return {b for b, state in self._status.blocks.items() if state is BlockState.ON}

    async def _require_firmware_1_19(self) -> None:
        since_1_19 = Feature.VERSION, Feature.PROTECTION
        if not await self.settings.supports_in_command(*since_1_19):
            raise OldFirmwareError

    async def _switch(self, request: Request, blocks: list[int], on: bool) -> bytes:
        self._check_may_go_off([] if on else blocks)
        async with self.link.command():
            await self.link.prepare(request)
            self._forget(blocks)
            reply = await self.link.ask(request)
            if frames.decode_switched(reply) == on:
                return reply
            # A refusal, a flipped bit, or a state that the manual does not list.
            status = frames.decode_status(await self.link.ask(frames.READ_STATUS))
            if (is_on := _is_any_on([status.blocks[b] for b in blocks])) != on:
                raise OutcomeUnknownError if is_on is None else RefusedCommandError
            return reply

    def _forget(self, blocks: Iterable[int]) -> None:
        """Let the status decide about blocks, unless their command is confirmed."""
        for block in blocks:
            self._unconfirmed.add(block)
            self._awaited.forget(block)
            self._second_look.forget(("block", block))

    def _command_blocks(self, blocks: Iterable[int], on: bool, patience: float) -> None:
        """Show a confirmed command, unless protection may hold its block off."""
        state, changes = BlockState.ON if on else BlockState.OFF, {}
        for block in blocks:
            self._resets_end.pop(block, None)
            if on and self.state.may_be_cut_off(block):
                self._awaited.expect(block, state, patience=0)
            else:
                self._awaited.expect(block, state, patience)
                changes[block] = state
        self._show_blocks(changes)

    def _show_blocks(self, changes: Mapping[int, BlockState]) -> None:
        self._unconfirmed -= changes.keys()
        self._master = self.master_with(
            {block: state is BlockState.ON for block, state in changes.items()}
        )
        self._status = replace(self._status, blocks={**self._status.blocks, **changes})
        self._changed()

    def _changed(self) -> None:
        self.on_change()
