"""Follows a meter whose new settings move it, or tells the owner where it went.

Line and network settings apply at the meter's next restart, which may be a power cut
weeks from now. Until then the new place is a pending change, and a repair shows it.
"""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager, suppress
from typing import Any

from homeassistant.config_entries import ConfigEntryState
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
from ..device.wire.errors import (
    ConnectionLostError,
    HostUnreachableError,
    LinkError,
    NoAnswerError,
    OutcomeUnknownError,
    RefusedConnectionError,
)
from ..helpers import dismiss
from ..issues import Issue, clear_issue, issue_id, raise_issue
from ..storage import PendingChanges, async_get_pending
from .buses import endpoint_of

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
_SILENCE = (
    NoAnswerError,
    ConnectionLostError,
    HostUnreachableError,
    RefusedConnectionError,
)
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
    transport = entry.data[CONF_TYPE]
    changed = {name: value for name, value in after.items() if before[name] != value}
    if group == "serial":
        line = {CONF_BAUDRATE: after["baudrate"], CONF_FRAMING: after["framing"]}
        if transport == Transport.SERIAL:
            await _plan_move(hass, entry, line)
        elif changed and _is_behind_gateway(entry):
            warn_of_move(hass, entry, line)
    elif transport == Transport.TCP and changed.keys() & _NETWORK_SETTINGS:
        places = {*await endpoint_of(entry.data).aliases()}
        if planned := (await _load_pending(hass, entry)).move.get(CONF_HOST):
            places.add(str(TcpEndpoint(str(planned), entry.data[CONF_PORT])))
        was_here = (
            str(TcpEndpoint(before["ip_address"], entry.data[CONF_PORT])) in places
        )
        if was_here and not after["dhcp"] and not changed.keys() & {"enabled", "ssid"}:
            await _plan_move(hass, entry, {CONF_HOST: after["ip_address"]})
        else:
            if was_here:
                await _set_move(hass, entry, {})
            shown = _WITH_DHCP if after["dhcp"] else _NETWORK_SETTINGS
            warn_of_move(
                hass, entry, {name: after[name] for name in shown if name in after}
            )


@callback
def note_new_wifi_password(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Warn that a meter reached over Wi-Fi depends on the password just set."""
    if entry.data[CONF_TYPE] == Transport.TCP:
        warn_of_move(hass, entry, {"wifi_password": "***"})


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
    if entry.data[CONF_TYPE] == Transport.SERIAL:
        await _plan_move(hass, entry, _FACTORY_LINE)
    else:
        warn_of_move(
            hass,
            entry,
            _FACTORY_LINE if _is_behind_gateway(entry) else _FACTORY_NETWORK,
        )


async def restart_and_follow(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Restart the meter, and move the entry to where it will then be."""
    pending = await _load_pending(hass, entry)
    move = pending.move
    if entry.state is ConfigEntryState.LOADED:
        # A meter that is already silent here has restarted by itself.
        with suppress(*(_SILENCE if move else ())):
            await entry.runtime_data.meter.send_and_restart(
                Command.RESTART, moves=bool(move)
            )
    if move:
        move_entry(hass, entry, move)
        await _set_move(hass, entry, {})
    await pending.note_restart()
    dismiss(hass, entry, "restart")


@callback
def move_entry(
    hass: HomeAssistant, entry: KonectEntry, move: Mapping[str, Any]
) -> None:
    """Point the entry at the meter's new place."""
    hass.config_entries.async_update_entry(entry, data={**entry.data, **move})
    hass.config_entries.async_schedule_reload(entry.entry_id)


@callback
def warn_of_move(
    hass: HomeAssistant, entry: KonectEntry, settings: Mapping[str, Any]
) -> None:
    """Tell the owner of settings that the entry cannot follow by itself."""
    raise_issue(hass, entry, Issue.METER_MAY_MOVE, _describe(settings))


async def clear_moves(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Forget where the meter was to go, and drop the repairs about that."""
    await _set_move(hass, entry, {})
    clear_issue(hass, entry, Issue.METER_MAY_MOVE)


def _is_behind_gateway(entry: KonectEntry) -> bool:
    """Return whether requests reach the meter's RS-485 port by way of the network."""
    is_own_port = entry.data[CONF_UNIT_ID] == FACTORY_TCP_UNIT_ID
    return entry.data[CONF_TYPE] == Transport.RTU_OVER_TCP or not is_own_port


async def _load_pending(hass: HomeAssistant, entry: KonectEntry) -> PendingChanges:
    """Return the pending changes, with a move that version 0.1.0 left in its repair."""
    pending = await async_get_pending(hass, entry)
    issue = ir.async_get(hass).async_get_issue(
        DOMAIN, issue_id(entry, Issue.METER_MOVING)
    )
    data = issue.data if issue and issue.data else {}
    if move := {name: value for name, value in data.items() if name in entry.data}:
        await _set_move(hass, entry, move)
    return pending


async def _plan_move(
    hass: HomeAssistant, entry: KonectEntry, place: Mapping[str, Any]
) -> None:
    """Add to the planned move, and keep only what differs from the entry's data."""
    place = {**(await _load_pending(hass, entry)).move, **place}
    move = {name: value for name, value in place.items() if entry.data[name] != value}
    await _set_move(hass, entry, move)


async def _set_move(
    hass: HomeAssistant, entry: KonectEntry, move: Mapping[str, Any]
) -> None:
    """Store the planned move, and show it as a repair."""
    await (await async_get_pending(hass, entry)).set_move(move)
    if move:
        raise_issue(hass, entry, Issue.METER_MOVING, _describe(move))
    else:
        clear_issue(hass, entry, Issue.METER_MOVING)


def _describe(settings: Mapping[str, Any]) -> dict[str, str]:
    """List settings as an indented code block, in which an SSID is only text."""
    lines = (
        "".join(filter(str.isprintable, f"    {name}: {value}"))
        for name, value in settings.items()
    )
    return {"settings": "\n".join(lines)}
