"""The client of an SDA power conditioner."""

import asyncio
from collections.abc import Mapping
from dataclasses import replace
from typing import override

from . import frames
from .conditioner import Commanded, Conditioner
from .dialect import Request
from .errors import OldFirmwareError, RefusedCommandError
from .models import OUTLETS, BlockState, Feature, State, Status
from .settings import SettingsClient
from .wire.endpoint import Endpoint

# The seconds for which a block may still be turning on or off.
_SWITCHING_TIME = 30
_MASTER = "master"
# The seconds by which a reset may outlast its off time.
_RESET_OVERRUN = 2
_GOOD_RESET_ECHO = "1.33"


class Client(Conditioner):
    """Reads and commands one conditioner. Poll it before anything else."""

    _status: Status

    def __init__(self, endpoint: Endpoint) -> None:
        """Prepare the client, without opening the link."""
        super().__init__(endpoint, frames.DIALECT)
        self.settings = SettingsClient(self.link, self._changed)
        self._loop = asyncio.get_running_loop()
        self._master = False
        self._commanded = Commanded[int, BlockState](_SWITCHING_TIME)
        self._commanded_master = Commanded[str, bool](_SWITCHING_TIME)
        self._resets_end: dict[int, float] = {}

    @property
    def state(self) -> State:
        """Return all that is known."""
        return State(self._status, self._master, self.settings.current)

    @property
    def is_settling(self) -> bool:
        """Return whether the status is about to change."""
        return bool(self._commanded or self._commanded_master or self._resets_end)

    async def poll(self) -> None:
        """Read the blocks and the mains."""
        status = frames.decode_status((await self.link.read(frames.READ_STATUS))[-1])
        self.settings.log.note_mains(status.mains)
        self._resets_end = {
            block: end
            for block, end in self._resets_end.items()
            if status.blocks[block] is not BlockState.ON and self._loop.time() < end
        }
        # Before firmware 1.33 a block that is resetting reads as off.
        resetting = dict.fromkeys(self._resets_end, BlockState.RESETTING)
        blocks = self._commanded.overlay({**status.blocks, **resetting})
        any_on = BlockState.ON in blocks.values()
        self._master = self._commanded_master.overlay({_MASTER: any_on})[_MASTER]
        self._status = replace(status, blocks=blocks)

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
        for block in OUTLETS:
            self._commanded.forget(block)
        self._commanded_master.expect(_MASTER, True)
        self._master = True
        self._changed()

    async def reset(self, block: int, seconds: int) -> None:
        """Have the conditioner switch a block off, and on again."""
        await self._require_firmware_1_19()
        request = frames.reset_block(block, seconds)
        async with self.link.command():
            version, status = self.settings.current.version, self._status
            if is_old := not version or version.firmware < _GOOD_RESET_ECHO:
                status = frames.decode_status(await self.link.ask(frames.READ_STATUS))
            await self.link.prepare(request)
            before = status.blocks[block]
            end = self._loop.time() + seconds + _RESET_OVERRUN
            # Before firmware 1.33 the echo is faulty, and a resetting block reads as
            # off. There, the status counts whenever it can show the reset.
            goes_by_off = is_old and before is BlockState.ON
            signs = {BlockState.RESETTING} - {before}
            if goes_by_off:
                signs.add(BlockState.OFF)
            if not await self.link.send_once(request) or (goes_by_off and seconds > 1):
                await self._look_for_reset(
                    lambda frame: frames.decode_status(frame).blocks[block] in signs
                )
        self._commanded.forget(block)
        self._resets_end[block] = end
        self._show_blocks({block: BlockState.RESETTING})

    async def set_access_control(self, on: bool) -> None:
        """Set whether the front panel asks for its password."""
        await self._require_firmware_1_19()
        async with self.link.command():
            await self.link.ask(frames.write_access_control(on))

    @override
    def note_outage(self) -> None:
        """Forget the settings that the front panel can change meanwhile."""
        self.settings.forget()

    async def _require_firmware_1_19(self) -> None:
        if not await self.settings.supports(Feature.VERSION, Feature.PROTECTION):
            raise OldFirmwareError

    async def _switch(self, request: Request, blocks: list[int], on: bool) -> None:
        await self.settings.keep_order()
        async with self.link.command():
            if frames.decode_switched(await self.link.ask(request)) == on:
                return
            # A refusal, or a flipped bit.
            status = frames.decode_status(await self.link.ask(frames.READ_STATUS))
            if any(status.blocks[block] is BlockState.ON for block in blocks) != on:
                raise RefusedCommandError

    def _command_blocks(self, blocks: Mapping[int, BlockState]) -> None:
        for block, state in blocks.items():
            self._commanded.expect(block, state)
            self._resets_end.pop(block, None)
        self._show_blocks(blocks)

    def _show_blocks(self, changes: Mapping[int, BlockState]) -> None:
        self._status = replace(self._status, blocks={**self._status.blocks, **changes})
        # After a master on, the other blocks may be on before the status says so.
        if len(changes) == len(OUTLETS):
            self._commanded_master.forget(_MASTER)
        blocks = self._status.blocks
        # Another block's reset may have ended since the last status.
        may_be_on = any(
            blocks[b] is BlockState.RESETTING for b in blocks.keys() - changes
        )
        any_on = BlockState.ON in blocks.values() or (self._master and may_be_on)
        self._master = self._commanded_master.overlay({_MASTER: any_on})[_MASTER]
        self._changed()

    def _changed(self) -> None:
        self.on_change()
