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
_MASTER = "master"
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
        self._awaited_master = AwaitedStates[str, bool | None](_SWITCHING_TIME)
        self._resets_end: dict[int, float] = {}

    @property
    def state(self) -> State:
        """Return all that is known."""
        return State(self._status, self._master, self.settings.current)

    @property
    def is_settling(self) -> bool:
        """Return whether the status is about to change."""
        return bool(self._awaited or self._awaited_master or self._resets_end)

    async def set_outlet(self, block: int, on: bool) -> None:
        """Switch a block."""
        await self._switch(frames.write_block(block, on), [block], on)
        self._command_blocks({block: BlockState.ON if on else BlockState.OFF})

    async def set_master(self, on: bool) -> None:
        """Switch the whole conditioner."""
        await self._switch(frames.write_master(on), list(OUTLETS), on)
        if not on:
            self._command_blocks(dict.fromkeys(OUTLETS, BlockState.OFF))
            return
        # Which blocks come on, and when, only the status can tell.
        self._awaited_master.expect(_MASTER, True)
        self._master = True
        self._changed()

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
    def _fields(self, status: bytes) -> Fields:
        return frames.status_fields(status)

    @override
    def _apply(self, fields: Fields) -> None:
        status = frames.status_from(fields)
        self.settings.log.note_mains(status.mains)
        self._resets_end = {
            block: end
            for block, end in self._resets_end.items()
            if status.blocks[block] is not BlockState.ON and self._loop.time() < end
        }
        # Before firmware 1.33 a block that is resetting reads as off.
        resetting = dict.fromkeys(self._resets_end, BlockState.RESETTING)
        blocks = self._awaited.overlay({**status.blocks, **resetting})
        self._status = replace(status, blocks=blocks)
        self._update_master()

    @override
    def _outlets_on(self) -> set[int]:
        return {b for b, state in self._status.blocks.items() if state is BlockState.ON}

    async def _require_firmware_1_19(self) -> None:
        since_1_19 = Feature.VERSION, Feature.PROTECTION
        if not await self.settings.supports_in_command(*since_1_19):
            raise OldFirmwareError

    async def _switch(self, request: Request, blocks: list[int], on: bool) -> None:
        self._check_may_go_off([] if on else blocks)
        async with self.link.command():
            await self.link.prepare(request)
            self._forget(blocks)
            if blocks == list(OUTLETS):
                self._awaited_master.forget(_MASTER)
            if frames.decode_switched(await self.link.ask(request)) == on:
                return
            # A refusal, a flipped bit, or a state that the manual does not list.
            status = frames.decode_status(await self.link.ask(frames.READ_STATUS))
            if (is_on := _is_any_on([status.blocks[b] for b in blocks])) != on:
                raise OutcomeUnknownError if is_on is None else RefusedCommandError

    def _forget(self, blocks: Iterable[int]) -> None:
        """Let the status decide about blocks, unless their command is confirmed."""
        for block in blocks:
            self._awaited.forget(block)
            self._second_look.forget(("block", block))

    def _update_master(self, *, may_be_on: bool = False) -> None:
        is_on = may_be_on or _is_any_on(self._status.blocks.values())
        self._master = self._awaited_master.overlay({_MASTER: is_on})[_MASTER]

    def _command_blocks(self, blocks: Mapping[int, BlockState]) -> None:
        for block, state in blocks.items():
            self._awaited.expect(block, state)
            self._resets_end.pop(block, None)
        self._show_blocks(blocks)

    def _show_blocks(self, changes: Mapping[int, BlockState]) -> None:
        self._status = replace(self._status, blocks={**self._status.blocks, **changes})
        # Another block may have come on since the last status that was believed.
        may_be_cut_off = self._status.mains is not Mains.NORMAL
        may_be_on = any(
            may_be_cut_off
            or state is BlockState.RESETTING
            or self._second_look.doubted(("block", block)) is BlockState.ON
            for block, state in self._status.blocks.items()
            if block not in changes
        )
        self._update_master(may_be_on=bool(self._master) and may_be_on)
        self._changed()

    def _changed(self) -> None:
        self.on_change()
