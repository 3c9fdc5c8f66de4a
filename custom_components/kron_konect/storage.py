"""Stores the changes to each meter that have begun and are not yet complete.

A meter shows its stored settings, but not whether it has restarted or has erased its
memory since they were written. So that is noted here, before the first write. It is
kept by serial number, since it stays true of a meter whose entry is removed, and
of no meter that takes its place.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.singleton import singleton
from homeassistant.helpers.storage import Store

from .const import DOMAIN
from .device.settings import Settings
from .device.settings_table import Setting
from .device.wire.turns import Priority
from .roster import serial_of

_KEY = f"{DOMAIN}.pending"
_VERSION, _MINOR_VERSION = 1, 2


@dataclass
class _Record:
    # The speed, framing, address or host that the meter has after a restart.
    move: dict[str, Any] = field(default_factory=dict)
    # The line that it leaves, behind a gateway, where the entry does not say.
    old_line: dict[str, Any] = field(default_factory=dict)
    # New settings that may cut the link, and that do not tell where it will be.
    warning: dict[str, Any] = field(default_factory=dict)
    # The settings that wait for a restart, each as "group.name".
    restart_for: list[str] = field(default_factory=list)
    # Whether a new list for the logger may lack the erase that must follow it.
    needs_erase: bool = False
    # If the meter still has this list, the new one never arrived.
    old_list: list[int] | None = None


type _Stored = dict[str, dict[str, Any]]


class _File(Store[_Stored]):
    """The records of all meters, by serial number."""

    def __init__(self, hass: HomeAssistant) -> None:
        super().__init__(hass, _VERSION, _KEY, minor_version=_MINOR_VERSION)
        self.records: dict[str, _Record] = {}

    @override
    async def _async_migrate_func(
        self, old_major_version: int, old_minor_version: int, old_data: _Stored
    ) -> _Stored:
        """Version 1.1 kept the records by entry id."""
        find = self.hass.config_entries.async_get_entry
        return {
            str(entry.unique_id) if (entry := find(key)) else key: record
            for key, record in old_data.items()
        }

    async def save(self) -> None:
        await self.async_save(
            {
                serial_number: asdict(record)
                for serial_number, record in self.records.items()
                if record != _Record()
            }
        )


class PendingChanges:
    """What is still to be done for one meter."""

    def __init__(self, file: _File, serial_number: str) -> None:
        """Use async_get_pending instead."""
        self._file = file
        self._record = file.records.setdefault(serial_number, _Record())

    @property
    def move(self) -> Mapping[str, Any]:
        """Return where the meter is after a restart, as far as that changes."""
        return self._record.move

    @property
    def old_line(self) -> Mapping[str, Any]:
        """Return the speed and framing that the move leaves behind, if known."""
        return self._record.old_line

    @property
    def warning(self) -> Mapping[str, Any]:
        """Return the new settings that an entry cannot follow by itself."""
        return self._record.warning

    @property
    def needs_restart(self) -> bool:
        """Return whether anything was changed after the last restart from here."""
        return bool(self._record.restart_for)

    async def set_move(
        self, move: Mapping[str, Any], old_line: Mapping[str, Any] | None = None
    ) -> None:
        """Note where the meter will be. An empty move means that it stays."""
        await self._update(move=dict(move), old_line=dict(old_line or {}))

    async def set_warning(self, settings: Mapping[str, Any]) -> None:
        """Note the settings that may cut the link."""
        await self._update(warning=dict(settings))

    async def note_secret(self, group: str, name: str) -> None:
        """Note that a secret, which cannot be compared, waits for a restart."""
        waiting = {*self._record.restart_for, f"{group}.{name}"}
        await self._update(restart_for=sorted(waiting))

    async def write_settings(
        self,
        settings: Settings,
        group: str,
        table: Mapping[str, Setting],
        values: Mapping[str, Any],
    ) -> bool:
        """Write parsed values; return whether any of them waits for a restart."""
        delayed = {name: table[name] for name in values if table[name].needs_restart}
        before = await settings.read(delayed, Priority.COMMAND)
        waiting = {*self._record.restart_for} | {
            f"{group}.{name}" for name in delayed if before[name] != values[name]
        }
        await self._update(restart_for=sorted(waiting))
        await settings.write(table, values)
        return any(self.waits_for_restart(group, name) for name in delayed)

    def waits_for_restart(self, group: str, name: str) -> bool:
        """Return whether a setting was changed after the last restart from here."""
        return f"{group}.{name}" in self._record.restart_for

    async def note_restart(self) -> None:
        """Note that all stored settings are now in force."""
        await self._update(restart_for=[], old_line={})

    def needs_erase(self, codes: tuple[int, ...]) -> bool:
        """Return whether the logger's present list still lacks its erase."""
        return self._record.needs_erase and self._record.old_list != list(codes)

    async def note_new_list(self, old_codes: tuple[int, ...]) -> None:
        """Note that the logger's list is about to be replaced."""
        old_list = None if self.needs_erase(old_codes) else list(old_codes)
        await self._update(needs_erase=True, old_list=old_list)

    async def note_erase(self) -> None:
        """Note that the meter has confirmed an erase."""
        await self._update(needs_erase=False, old_list=None)

    async def _update(self, **changes: Any) -> None:
        if any(getattr(self._record, name) != new for name, new in changes.items()):
            vars(self._record).update(changes)
            await self._file.save()


@singleton(_KEY)
async def _async_get_file(hass: HomeAssistant) -> _File:
    file = _File(hass)
    stored = await file.async_load() or {}
    file.records = {key: _Record(**record) for key, record in stored.items()}
    return file


async def async_get_pending(hass: HomeAssistant, entry: ConfigEntry) -> PendingChanges:
    """Return what is still to be done for an entry's meter."""
    return PendingChanges(await _async_get_file(hass), str(serial_of(hass, entry)))
