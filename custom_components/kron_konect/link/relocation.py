"""Notes where new settings will move a meter, and shows that as a repair.

Line and network settings apply at the meter's next restart, which may be a power cut
weeks from now. Until following.py has found it there, the entry keeps the old place,
and the new one is a pending change.
"""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager, suppress
from typing import Any

from homeassistant.const import CONF_HOST, CONF_PORT, CONF_TYPE
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import (
    CONF_BAUDRATE,
    CONF_FRAMING,
    CONF_UNIT_ID,
    DOMAIN,
    FACTORY_BAUDRATE,
    FACTORY_FRAMING,
    FACTORY_TCP_UNIT_ID,
    FACTORY_UNIT_ID,
    MODBUS_PORT,
    Transport,
)
from ..coordinator import KonectEntry
from ..device.meter import Command
from ..device.settings_table import SETTINGS
from ..device.wire.endpoint import TcpEndpoint
from ..device.wire.errors import LinkError, OutcomeUnknownError
from ..issues import Issue, clear_issue, issue_id, raise_issue
from ..presentation.labels import list_settings
from ..storage import PendingChanges, async_get_pending
from .buses import endpoint_of
from .places import Place, is_behind_gateway, is_own_port, line_of, sets_the_line

_FACTORY_LINE = {
    CONF_BAUDRATE: FACTORY_BAUDRATE,
    CONF_FRAMING: FACTORY_FRAMING,
    CONF_UNIT_ID: FACTORY_UNIT_ID,
}
_FACTORY_NETWORK = {
    CONF_HOST: "10.0.0.1",
    CONF_PORT: MODBUS_PORT,
    CONF_UNIT_ID: FACTORY_TCP_UNIT_ID,
}
_WITH_DHCP = ("enabled", "ssid", "dhcp")
_NETWORK_SETTINGS = (*_WITH_DHCP, "ip_address", "subnet_mask", "gateway")
_MOVING_GROUPS = ("serial", "ethernet", "wifi")


async def change_settings(
    hass: HomeAssistant, entry: KonectEntry, group: str, values: Mapping[str, Any]
) -> bool:
    """Write parsed settings; return whether any of them waits for a restart."""
    meter, pending = entry.runtime_data.meter, await async_get_pending(hass, entry)
    if "clock" in values:
        await entry.runtime_data.history.sight_clock()
    try:
        async with _noting_moves(hass, entry, group, values):
            return await pending.write_settings(
                meter.settings, group, SETTINGS[group], values
            )
    finally:
        meter.poller.expire()


@asynccontextmanager
async def _noting_moves(
    hass: HomeAssistant, entry: KonectEntry, group: str, values: Mapping[str, Any]
) -> AsyncIterator[None]:
    """Raise the repair that a write of some settings calls for, even if it fails."""
    if group not in _MOVING_GROUPS:
        yield
        return
    settings = entry.runtime_data.meter.settings
    before = await settings.read_group(group)
    after = before | dict(values)
    try:
        yield
    except LinkError:
        # Part of it may have been written. If the meter will not say, assume all.
        with suppress(LinkError):
            after = await settings.read_group(group)
        raise
    finally:
        await _note_new_settings(hass, entry, group, before, after)


async def _note_new_settings(
    hass: HomeAssistant,
    entry: KonectEntry,
    group: str,
    before: Mapping[str, Any],
    after: Mapping[str, Any],
) -> None:
    """Plan the move if the meter's new place is certain. If it is not, warn."""
    pending = await load_pending(hass, entry)
    changed = {name: value for name, value in after.items() if before[name] != value}
    if group == "serial":
        old_line = line_of(entry.data) if sets_the_line(entry.data) else {}
        old_line = old_line or dict(pending.old_line) or line_of(before)
        others = {k: v for k, v in pending.move.items() if k not in old_line}
        if line_of(after) == old_line:
            await pending.set_move(others)
            if is_behind_gateway(entry.data) and changed:
                clear_issue(hass, entry, Issue.METER_MAY_MOVE)
        else:
            await pending.set_move(others | line_of(after), old_line)
        await show_moves(hass, entry)
    elif entry.data[CONF_TYPE] == Transport.TCP and changed.keys() & _NETWORK_SETTINGS:
        places = {*await endpoint_of(entry.data).aliases()}
        if planned := pending.move.get(CONF_HOST):
            places.add(str(TcpEndpoint(str(planned), entry.data[CONF_PORT])))
        was_here = (
            str(TcpEndpoint(before["ip_address"], entry.data[CONF_PORT])) in places
        )
        move = dict(pending.move)
        if was_here:
            move.pop(CONF_HOST, None)
        if was_here and not after["dhcp"] and not changed.keys() & {"enabled", "ssid"}:
            move[CONF_HOST] = after["ip_address"]
        else:
            shown = _WITH_DHCP if after["dhcp"] else _NETWORK_SETTINGS
            await pending.set_warning({k: after[k] for k in shown if k in after})
        await pending.set_move(move, pending.old_line)
        await show_moves(hass, entry)


async def note_new_wifi_password(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Warn that a meter reached over Wi-Fi depends on the password just set."""
    if entry.data[CONF_TYPE] == Transport.TCP:
        await warn_of_move(hass, entry, {"wifi_password": "***"})


async def factory_reset(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Restore the factory's addresses, and say where that takes the meter."""
    # Only on a serial port is it certain that the meter stays where it is.
    moves = not _FACTORY_LINE.items() <= entry.data.items()
    try:
        await entry.runtime_data.meter.send_and_restart(
            Command.FACTORY_RESET, moves=moves
        )
    except OutcomeUnknownError, asyncio.CancelledError:
        await _note_factory_reset(hass, entry)
        raise
    await _note_factory_reset(hass, entry)
    await (await async_get_pending(hass, entry)).note_restart()


async def _note_factory_reset(hass: HomeAssistant, entry: KonectEntry) -> None:
    await clear_moves(hass, entry)
    if is_own_port(entry.data):
        await warn_of_move(hass, entry, _FACTORY_NETWORK)
    else:
        await (await load_pending(hass, entry)).set_move(_FACTORY_LINE)
        await show_moves(hass, entry)


def planned_move(entry: KonectEntry, pending: PendingChanges) -> dict[str, Any]:
    """Return the part of a meter's move that matters on its entry's link."""
    data: Mapping[str, object] = entry.data

    def matters(name: str, value: object) -> bool:
        if name == CONF_HOST:
            return data[CONF_TYPE] == Transport.TCP and data[name] != value
        # A gateway's speed is not in the entry, so only a restart tells if it fits.
        return is_behind_gateway(data) or (sets_the_line(data) and data[name] != value)

    return {name: new for name, new in pending.move.items() if matters(name, new)}


@callback
def move_entry(hass: HomeAssistant, entry: KonectEntry, move: Place) -> None:
    """Point the entry at the place where its meter has answered."""
    hass.config_entries.async_update_entry(entry, data={**entry.data, **move})
    hass.config_entries.async_schedule_reload(entry.entry_id)


async def note_found(hass: HomeAssistant, entry: KonectEntry, place: Place) -> None:
    """Forget the moves that are over, now that a meter has answered at a place.

    At the old place, or on another link, it may have its restart still to come.
    """
    pending = await load_pending(hass, entry)
    move = {k: v for k, v in pending.move.items() if k != CONF_HOST}
    is_elsewhere = (
        entry.data[CONF_UNIT_ID] != place[CONF_UNIT_ID]
        or not await endpoint_of(entry.data).aliases()
        & await endpoint_of(place).aliases()
    )
    if is_elsewhere:
        await pending.set_move(move, pending.old_line)
        await pending.set_warning({})
    clear_issue(hass, entry, Issue.METER_MAY_MOVE)


async def warn_of_move(hass: HomeAssistant, entry: KonectEntry, new: Place) -> None:
    """Tell the owner of settings that the entry cannot follow by itself."""
    pending = await load_pending(hass, entry)
    await pending.set_warning({**pending.warning, **new})
    await show_moves(hass, entry)


async def clear_moves(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Forget where the meter was to go, and drop the repairs about that."""
    pending = await async_get_pending(hass, entry)
    await pending.set_move({})
    await pending.set_warning({})
    clear_issue(hass, entry, Issue.METER_MOVING)
    clear_issue(hass, entry, Issue.METER_MAY_MOVE)


async def show_moves(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Raise the repairs for what is pending, also for a meter that is added again."""
    pending = await load_pending(hass, entry)
    move, warning = planned_move(entry, pending), dict(pending.warning)
    if is_behind_gateway(entry.data):
        move, warning = {}, move | warning
    elif not move and (sets_the_line(entry.data) or not line_of(pending.move)):
        # The entry is at the new place.
        await pending.set_move({})
    for issue, settings in (
        (Issue.METER_MOVING, move),
        (Issue.METER_MAY_MOVE, warning),
    ):
        if settings:
            listed = await list_settings(hass, settings)
            raise_issue(hass, entry, issue, {"settings": listed})
    if not move:
        clear_issue(hass, entry, Issue.METER_MOVING)


async def load_pending(hass: HomeAssistant, entry: KonectEntry) -> PendingChanges:
    """Return the pending changes, with a move that version 0.1.0 left in its repair."""
    pending = await async_get_pending(hass, entry)
    issue = ir.async_get(hass).async_get_issue(
        DOMAIN, issue_id(entry, Issue.METER_MOVING)
    )
    data = issue.data if issue and issue.data else {}
    if move := {name: value for name, value in data.items() if name in entry.data}:
        await pending.set_move(move)
        clear_issue(hass, entry, Issue.METER_MOVING)
        await show_moves(hass, entry)
    return pending
