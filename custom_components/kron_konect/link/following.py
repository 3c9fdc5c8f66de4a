"""Restarts a meter, and follows it to the place that relocation.py has noted.

An entry moves, and its repair ends, only once the meter has told its serial number at
the new place. A line has one speed, so all its meters change together or none does.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import CONF_HOST
from homeassistant.core import HomeAssistant
from homeassistant.helpers.singleton import singleton

from ..const import CONF_UNIT_ID, DOMAIN
from ..coordinator import KonectEntry
from ..device.errors import InvalidInputError
from ..device.meter import RESTART_TIME, Command, Meter
from ..device.wire.errors import DeviceError, NoAnswerError
from ..device.wire.turns import Priority
from ..helpers import dismiss
from ..issues import Issue, has_issue
from ..roster import serial_of
from .buses import open_unit
from .places import (
    Place,
    entries_on_link,
    line_of,
    paused,
    serial_numbers,
    sets_the_line,
)
from .relocation import clear_moves, load_pending, planned_move

# The data that each entry will have.
type _Targets = dict[KonectEntry, Place]

# A meter may still answer for a moment after it has confirmed a restart.
_TIME_TO_GO_DOWN = 2.5
_PAUSE_BETWEEN_CALLS = 0.5


class NotFoundError(DeviceError):
    """Some meters do not answer where they should. The text names them."""

    reason = "not_at_new_place"


class NotMovedError(DeviceError):
    """Some meters came back from their restart at the old place."""

    reason = "still_at_old_place"


async def restart(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Restart a meter, and follow it if that moves it."""
    pending = await load_pending(hass, entry)
    if planned_move(entry, pending) or has_issue(hass, entry, Issue.METER_MAY_MOVE):
        await follow(hass, entry, always_restart=True)
    else:
        await _restart(hass, entry, moves=False)
        if not await _answers(hass, entry, entry.data):
            raise NoAnswerError


async def follow(
    hass: HomeAssistant, entry: KonectEntry, *, always_restart: bool = False
) -> None:
    """Put the stored settings in force, and raise unless the meter then answers."""
    if entry.disabled_by:
        raise InvalidInputError("disabled")
    async with moving_lock(hass):
        line = line_of(planned_move(entry, await load_pending(hass, entry)))
        others = []
        if line:
            line = line_of(entry.data) | line
            others = await entries_on_link(hass, entry.data, but=entry.unique_id)
            await _check_ready(hass, others, line)
        entries = [entry, *others]
        targets = {each: await _target(hass, each, line) for each in entries}
        needs_port = line and sets_the_line(entry.data)
        async with paused(hass, entries if needs_port else []):
            await _restart_all(hass, targets, always=always_restart)
            missing = await _find_all(hass, targets)
            # The port takes the speed of the first that is loaded.
            entries.sort(key=missing.__contains__)
            await _explain(hass, missing)


@singleton(f"{DOMAIN}_following")
def moving_lock(hass: HomeAssistant) -> asyncio.Lock:
    """Return what is held while any entry changes its place or its meter."""
    return asyncio.Lock()


async def _target(hass: HomeAssistant, entry: KonectEntry, line: Place) -> Place:
    """Return the data that an entry will have."""
    pending = await load_pending(hass, entry)
    # An address that the meter was given, and may or may not have taken.
    unit_id = pending.warning.get(CONF_UNIT_ID, entry.data[CONF_UNIT_ID])
    new = {CONF_UNIT_ID: unit_id, **planned_move(entry, pending), **line}
    return {name: new.get(name, value) for name, value in entry.data.items()}


async def _check_ready(
    hass: HomeAssistant, others: list[KonectEntry], line: Place
) -> None:
    """Raise if a new line would leave other meters behind."""
    behind = []
    for entry in others:
        # One that is silent is looked for later, at the new place.
        with suppress(DeviceError):
            if not line.items() <= (await _stored_line(hass, entry)).items():
                behind.append(entry)
    if behind:
        raise InvalidInputError(
            "others_must_follow",
            meters=serial_numbers(hass, behind),
            line=" ".join(map(str, line.values())),
        )


async def _restart_all(hass: HomeAssistant, targets: _Targets, *, always: bool) -> None:
    """Restart those that have not yet moved, unless that would leave one behind."""
    here = [each for each in targets if await _answers(hass, each, each.data)]
    lost = [
        each
        for each, target in targets.items()
        if here and each not in here and not await _has_gone_ahead(hass, each, target)
    ]
    if lost:
        raise InvalidInputError("line_incomplete", meters=serial_numbers(hass, lost))
    for entry in here:
        pending = await load_pending(hass, entry)
        is_moving = _takes_a_restart(entry, targets[entry])
        if always or is_moving or pending.needs_restart:
            await _restart(hass, entry, moves=True)
    if here:
        await asyncio.sleep(_TIME_TO_GO_DOWN)


async def _has_gone_ahead(
    hass: HomeAssistant, entry: KonectEntry, place: Place
) -> bool:
    """Return whether a meter that is silent at its old place is at the new one."""
    if sets_the_line(place):
        return await _answers(hass, entry, place)
    # Nothing can reach it there until the owner has changed the gateway.
    return bool(planned_move(entry, await load_pending(hass, entry)))


async def _restart(hass: HomeAssistant, entry: KonectEntry, *, moves: bool) -> None:
    async with _meter_at(hass, entry, entry.data) as meter:
        await meter.send_and_restart(Command.RESTART, moves=moves)
    await _note_restart(hass, entry)


async def _note_restart(hass: HomeAssistant, entry: KonectEntry) -> None:
    await (await load_pending(hass, entry)).note_restart()
    dismiss(hass, entry, "restart")


async def _find_all(hass: HomeAssistant, targets: _Targets) -> _Targets:
    """Move each entry when its meter answers; return those whose meter does not."""
    missing, end = dict(targets), hass.loop.time() + RESTART_TIME
    while True:
        is_last = hass.loop.time() >= end
        for entry, target in list(missing.items()):
            if await _answers(hass, entry, target):
                del missing[entry]
                await _arrive(hass, entry, target)
        if is_last or not missing:
            return missing
        await asyncio.sleep(_PAUSE_BETWEEN_CALLS)


async def _arrive(hass: HomeAssistant, entry: KonectEntry, place: Place) -> None:
    if _takes_a_restart(entry, place):
        # It has had one, if only in a power cut.
        await _note_restart(hass, entry)
    has_moved = hass.config_entries.async_update_entry(entry, data=place)
    await clear_moves(hass, entry)
    if has_moved and entry.state is not ConfigEntryState.NOT_LOADED:
        await hass.config_entries.async_reload(entry.entry_id)
    elif entry.state is ConfigEntryState.LOADED:
        await entry.runtime_data.coordinator.async_refresh()


def _takes_a_restart(entry: KonectEntry, place: Place) -> bool:
    """Return whether a place differs by more than the address, which moves at once."""
    return {**place, CONF_UNIT_ID: entry.data[CONF_UNIT_ID]} != entry.data


async def _explain(hass: HomeAssistant, missing: _Targets) -> None:
    """Raise for the meters that are not at their new place, if they ever will be."""
    silent, unmoved = [], []
    for entry, target in missing.items():
        if not await _answers(hass, entry, entry.data):
            silent.append(entry)
        elif target.get(CONF_HOST) != entry.data.get(CONF_HOST) or (
            line_of(target) != line_of(entry.data)
            and await _stored_line(hass, entry) != line_of(entry.data)
        ):
            unmoved.append(entry)
        else:
            # The change never reached it, so it stays where its entry is.
            await clear_moves(hass, entry)
    if silent:
        raise NotFoundError(serial_numbers(hass, silent))
    if unmoved:
        raise NotMovedError(serial_numbers(hass, unmoved))


async def _answers(hass: HomeAssistant, entry: KonectEntry, place: Place) -> bool:
    try:
        async with _meter_at(hass, entry, place) as meter:
            await meter.unit.identify(Priority.POLL)
    except DeviceError:
        return False
    return True


async def _stored_line(hass: HomeAssistant, entry: KonectEntry) -> dict[str, Any]:
    async with _meter_at(hass, entry, entry.data) as meter:
        await meter.unit.identify(Priority.COMMAND)
        if meter.unit.identity.model.is_read_only:
            # Where such a model keeps its speed is not known.
            return line_of(entry.data)
        return await meter.settings.read_group("serial")


@asynccontextmanager
async def _meter_at(
    hass: HomeAssistant, entry: KonectEntry, place: Place
) -> AsyncIterator[Meter]:
    """Reach an entry's meter, and no other, whether or not the entry is loaded."""
    if entry.state is ConfigEntryState.LOADED and place == entry.data:
        yield entry.runtime_data.meter
    else:
        async with open_unit(hass, place, serial_of(hass, entry)) as unit:
            yield Meter(unit)
