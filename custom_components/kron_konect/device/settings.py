"""Reading and changing settings by name."""

import asyncio
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta
import logging
from typing import Any

from . import modbus
from .clock import CLOCK_ADDRESS, encode_clock, read_clock
from .errors import InvalidInputError, NotAppliedError
from .settings_table import SETTINGS, Setting
from .unit import Unit, firmware_name
from .wire.errors import OutcomeUnknownError
from .wire.turns import Priority

_MOST_REGISTERS = 8
_CLOCK_TOLERANCE = timedelta(seconds=15)


class Settings:
    """The settings of one meter. Secrets can be written, and are never read."""

    def __init__(self, unit: Unit) -> None:
        """Wrap a unit that has been identified."""
        self._unit = unit
        # Settings share registers, so two changes must not overlap.
        self._lock = asyncio.Lock()

    def available(self, group: str, *, secret: bool = False) -> dict[str, Setting]:
        """Return a group's plain settings on this firmware, or else its secrets."""
        return {
            name: setting
            for name, setting in SETTINGS[group].items()
            if self._unit.identity.firmware in setting.firmwares
            and setting.is_secret == secret
        }

    def parse(
        self, group: str, values: Mapping[str, object], *, secret: bool = False
    ) -> dict[str, Any]:
        """Check new values, and return them as reading them back will give them."""
        valid = self.available(group, secret=secret)
        parsed = {}
        for name, value in values.items():
            if name not in valid:
                raise self._explain_unknown(group, name)
            if valid[name].is_read_only:
                raise InvalidInputError("read_only_setting", name=name)
            parsed[name] = valid[name].field.check(name, value)
        return parsed

    async def read_group(self, group: str) -> dict[str, Any]:
        """Return a group's settings, without its secrets."""
        if not (settings := self.available(group)):
            raise self._explain_unknown(group, next(iter(SETTINGS[group])))
        return await self.read(settings, Priority.COMMAND)

    async def read(
        self, settings: Mapping[str, Setting], priority: Priority
    ) -> dict[str, Any]:
        """Return the values of some settings."""
        stored = await self._read_stored(settings, priority)
        return {
            name: setting.field.decode(stored[setting.address])
            for name, setting in settings.items()
        }

    async def write(
        self, settings: Mapping[str, Setting], values: Mapping[str, Any]
    ) -> bool:
        """Write the parsed values that differ; return whether they need a restart."""
        async with self._lock:
            asked = {name: settings[name] for name in values}
            stored = await self._read_stored(asked, Priority.COMMAND)
            changed = {
                name: setting
                for name, setting in asked.items()
                if setting.field.decode(stored[setting.address]) != values[name]
            }
            updates: dict[int, bytes] = {}
            for name, setting in changed.items():
                current = updates.get(setting.address, stored[setting.address])
                updates[setting.address] = setting.field.encode(values[name], current)
            if updates.pop(CLOCK_ADDRESS, None):
                del changed["clock"]
                await self.write_clock(lambda: datetime.fromisoformat(values["clock"]))
            for address, data in updates.items():
                await self._write_registers(address, data)
            # Reading back also tells what a lost echo did not.
            found = await self.read(changed, Priority.COMMAND)
        if failed := [name for name in changed if found[name] != values[name]]:
            raise NotAppliedError(", ".join(failed))
        return any(setting.needs_restart for setting in changed.values())

    async def write_secrets(self, group: str, values: Mapping[str, Any]) -> None:
        """Write parsed secrets. The meter's echo is their only confirmation."""
        with _raw_bytes_unlogged():
            for name, value in values.items():
                setting = SETTINGS[group][name]
                data = setting.field.encode(value, b"")
                if not await self._write_registers(setting.address, data):
                    raise OutcomeUnknownError(name)

    async def write_clock(self, now: Callable[[], datetime]) -> None:
        """Set the clock, and see that it took."""
        await self._write_registers(CLOCK_ADDRESS, encode_clock(now()))
        found = await read_clock(self._unit, Priority.COMMAND)
        if not found or abs(found - now().replace(tzinfo=None)) > _CLOCK_TOLERANCE:
            raise NotAppliedError("clock")

    async def _read_stored(
        self, settings: Mapping[str, Setting], priority: Priority
    ) -> dict[int, bytes]:
        stored: dict[int, bytes] = {}
        for setting in settings.values():
            data = stored.get(setting.address, b"")
            while not setting.field.is_complete(data):
                done = len(data) // 2
                count = min(setting.field.registers - done, _MOST_REGISTERS)
                request = modbus.read_holding(setting.address + done, count)
                data += await self._unit.read(request, priority)
            stored[setting.address] = data
        return stored

    async def _write_registers(self, address: int, data: bytes) -> bool:
        """Write every part, or a string would be left spliced; return if all echoed."""
        all_echoed = True
        for start in range(0, len(data), 2 * _MOST_REGISTERS):
            part = data[start : start + 2 * _MOST_REGISTERS]
            try:
                await self._unit.write(modbus.write_holding(address + start // 2, part))
            except OutcomeUnknownError:
                all_echoed = False
        return all_echoed

    def _explain_unknown(self, group: str, name: str) -> InvalidInputError:
        setting = SETTINGS[group].get(name)
        if setting and setting.is_secret:
            return InvalidInputError("secret_setting", name=name)
        if setting and setting.firmwares.start:
            firmware = firmware_name(setting.firmwares.start)
            return InvalidInputError("needs_firmware", name=name, firmware=firmware)
        valid = ", ".join(self.available(group))
        return InvalidInputError("unknown_setting", name=name, group=group, valid=valid)


@contextmanager
def _raw_bytes_unlogged() -> Iterator[None]:
    """Keep serialx's debug log from printing what is written."""

    def above_debug(record: logging.LogRecord) -> bool:
        return record.levelno > logging.DEBUG

    names = [
        name for name in logging.root.manager.loggerDict if name.startswith("serialx")
    ]
    for name in names:
        logging.getLogger(name).addFilter(above_debug)
    try:
        yield
    finally:
        for name in names:
            logging.getLogger(name).removeFilter(above_debug)
