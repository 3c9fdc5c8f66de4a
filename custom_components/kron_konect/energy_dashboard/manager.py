"""Reads and updates Home Assistant's Energy preferences."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from sqlite3 import Connection
from typing import Any, cast

from homeassistant.components.energy.data import (
    ENERGY_SOURCE_SCHEMA,
    EnergyManager,
    EnergyPreferencesUpdate,
    async_get_manager,
)
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.helpers.singleton import singleton
import voluptuous as vol

from ..billing.costs import COMPENSATION, COST, EXPORT, IMPORT, PERIOD_SERIES
from ..billing.prices import Tariff
from ..const import CONF_ENERGY_PRICE, CONF_SYNC_HISTORY, DOMAIN
from ..coordinator import KonectEntry
from ..device.errors import InvalidInputError
from ..entity import is_read_only, sensor_of
from ..helpers import notify, quoted_name, translate
from ..history.archive import bookmarks, stored_hours
from ..history.logger_setup import logged_keys
from ..history.outputs.statistics import id_prefix
from ..history.sync import History
from ..issues import Issue, set_issue
from ..timeline.span import DUSK
from .power import INVERTED_POWER, POWER, add_inverted_power
from .preferences import (
    Direction,
    Editor,
    Kept,
    MeterIds,
    Role,
    counted_as,
    counted_ids,
    solar_wiring,
)
from .wiring import find_wiring

_KEYS = (IMPORT, EXPORT)
_POWERS = (POWER, INVERTED_POWER)
_COSTS = bookmarks.DASHBOARD_COSTS
_KEPT = (bookmarks.DASHBOARD_SPARE, bookmarks.DASHBOARD_SOLAR)


@dataclass(frozen=True)
class Placement:
    """One meter, and all that is needed to give it a role."""

    entry: KonectEntry
    role: Role | None
    meter: MeterIds
    kept: Kept
    # None if the entry is not loaded.
    history: History | None
    is_synced: bool


async def add_meter(
    hass: HomeAssistant,
    entry: KonectEntry,
    role: Role | None,
    *,
    options: Mapping[str, Any] | None = None,
) -> None:
    """Count a meter once: in the given role, or else where it is now.

    The options are those about to be saved, if they are not the entry's yet.
    """
    await place(hass, [await plan(hass, entry, role, options)])


async def plan(
    hass: HomeAssistant,
    entry: KonectEntry,
    role: Role | None,
    options: Mapping[str, Any] | None = None,
    *,
    takes_over: bool = False,
    parent: str | None = None,
) -> Placement:
    """Find out how a meter would be counted. This changes nothing."""
    options = entry.options if options is None else options
    is_loaded = entry.state is ConfigEntryState.LOADED
    history = entry.runtime_data.history if is_loaded else None
    manager = await _watched_manager(hass)
    directions = await _directions(hass, entry, options, history, manager)
    name = quoted_name(hass, entry)
    meter = MeterIds(*directions, name, parent=parent, takes_over=takes_over)
    kept = await history.archive.read(_load_kept) if history else Kept()
    if role is Role.SOLAR:
        is_export = await find_wiring(entry) if history else None
        if is_export is None:
            is_export = solar_wiring(_preferences(manager), meter)
        if is_export is None:
            raise InvalidInputError("solar_unclear", meter=name)
        meter = replace(meter, generates_as_export=is_export)
    is_synced = options.get(CONF_SYNC_HISTORY, True)
    return Placement(entry, role, meter, kept, history, is_synced)


async def place(hass: HomeAssistant, placements: Sequence[Placement]) -> None:
    """Give some meters their roles: all of them, or none if one is refused."""
    manager = await _watched_manager(hass)
    for one, trial in _edit(hass, manager, placements):
        directions = one.meter.imported, one.meter.exported
        for key, direction in zip(_KEYS, directions, strict=True):
            old = None if direction.is_entity else direction.replaces
            if one.history and old in trial.replaced:
                await one.history.publisher.carry_over(key, old)
        if one.meter.generates_as_export:
            await add_inverted_power(hass, one.entry)
    # No await until the update, or it could undo a change that the owner just made.
    edits = _edit(hass, manager, placements)
    await _store(manager, edits[-1][1])
    for one, editor in edits:
        if one.history and editor.kept != one.kept:
            await one.history.archive.write(_save_kept, editor.kept)
        if notes := await _notes(hass, one, editor):
            await notify(hass, one.entry, "energy", notes)


def _edit(
    hass: HomeAssistant, manager: EnergyManager, placements: Sequence[Placement]
) -> list[tuple[Placement, Editor]]:
    """Edit for one meter after another. The last editor has the result."""
    preferences, edits = _preferences(manager), []
    for one in placements:
        plain, inverted = (sensor_of(hass, one.entry, key) for key in _POWERS)
        meter = replace(
            one.meter,
            powers=(
                plain.entity_id if plain else None,
                inverted.entity_id if inverted else None,
            ),
            disabled=frozenset(
                s.entity_id for s in (plain, inverted) if s and s.disabled
            ),
        )
        editor = Editor(preferences, meter, one.kept)
        editor.apply(one.role)
        edits.append((one, editor))
        preferences = editor.preferences
    return edits


async def _notes(hass: HomeAssistant, one: Placement, editor: Editor) -> list[str]:
    """Say what keeps the dashboard from showing all that it could."""
    notes = [
        await translate(hass, "common.energy_lost_price", price=price)
        for price in editor.lost_prices
    ]
    spare, is_live = editor.kept.grid, one.meter.generated.is_entity
    if spare != one.kept.grid and any("price" in key for key in spare):
        notes.append(await translate(hass, "common.energy_spare_price"))
    if is_live and one.history and not is_read_only(one.entry):
        notes.append(await translate(hass, "common.energy_not_logged"))
    if not is_live and not one.is_synced:
        notes.append(await translate(hass, "common.energy_needs_history"))
    if editor.lacks_power:
        notes.append(await translate(hass, "common.energy_no_power"))
    return notes


def _load_kept(db: Connection) -> Kept:
    return Kept(*(bookmarks.load(db, name, {}) for name in _KEPT))


def _save_kept(db: Connection, kept: Kept) -> None:
    for name, value in zip(_KEPT, (kept.grid, kept.solar), strict=True):
        bookmarks.save(db, name, value)


async def is_the_grid(hass: HomeAssistant, entry: KonectEntry) -> bool:
    """Return whether a grid source counts a meter's import."""
    counted = counted_as("grid", _preferences(await _watched_manager(hass)))
    return _statistic(hass, entry, IMPORT).is_among(counted)


async def follow_tariffs(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Bring the costs with the first tariff, and take them with the last.

    Between those the owner may choose another cost, or none.
    """
    history = entry.runtime_data.history
    tariffs = [dated.tariff for dated in history.tariffs.data]
    directions = [_statistic(hass, entry, key, tariffs) for key in _KEYS]
    costs = [direction.cost for direction in directions]
    if costs != await history.archive.read(bookmarks.load, _COSTS, [None, None]):
        manager = await _watched_manager(hass)
        editor = Editor(_preferences(manager), MeterIds(directions[0], directions[1]))
        editor.set_costs()
        if editor.sources != _preferences(manager)["energy_sources"]:
            with suppress(InvalidInputError):
                await _store(manager, editor)
        await history.archive.write(bookmarks.save, _COSTS, costs)


async def watch_double_counting(hass: HomeAssistant) -> None:
    """Keep the repair for a meter that counts twice up to date, from now on."""
    await _check_all(hass, await _watched_manager(hass))


@singleton(f"{DOMAIN}_energy_manager")
async def _watched_manager(hass: HomeAssistant) -> EnergyManager:
    # One listener serves all entries, since a listener cannot be removed.
    manager = await async_get_manager(hass)
    manager.async_listen_updates(partial(_check_all, hass, manager))
    return manager


async def _check_all(hass: HomeAssistant, manager: EnergyManager) -> None:
    counted = counted_ids(_preferences(manager))
    for entry in hass.config_entries.async_entries(DOMAIN, include_ignore=False):
        pairs = (_statistic(hass, entry, key) for key in _KEYS)
        is_twice = any({pair.energy, pair.replaces} <= counted for pair in pairs)
        set_issue(hass, entry, Issue.COUNTED_TWICE, is_twice)


def _preferences(manager: EnergyManager) -> Mapping[str, Any]:
    return manager.data or manager.default_preferences()


async def _store(manager: EnergyManager, editor: Editor) -> None:
    """Save the changed sources as the schema has them, and the rest untouched."""
    before = _preferences(manager)["energy_sources"]
    try:
        changed = [source for source in editor.sources if source not in before]
        checked = iter(ENERGY_SOURCE_SCHEMA(changed))
    except vol.Invalid as err:
        raise InvalidInputError("energy_refused", detail=str(err)) from err
    update = {
        "energy_sources": [
            source if source in before else next(checked) for source in editor.sources
        ],
        "device_consumption": editor.devices,
    }
    await manager.async_update(cast("EnergyPreferencesUpdate", update))


async def _directions(
    hass: HomeAssistant,
    entry: KonectEntry,
    options: Mapping[str, Any],
    history: History | None,
    manager: EnergyManager,
) -> tuple[Direction, Direction]:
    """Return what should count each total: its statistic, if the meter logs it."""
    tariffs: list[Tariff] = []
    logged: Sequence[str] = _KEYS
    if history and is_read_only(entry):
        logged = ()
    elif history:
        await history.tariffs.load()
        tariffs = [dated.tariff for dated in history.tariffs.data]
        logged = await logged_keys(history)
    if (price := options.get(CONF_ENERGY_PRICE)) is not None:
        tariffs.append(Tariff(price))

    async def choose(key: str) -> Direction:
        own = _statistic(hass, entry, key, tariffs)
        if key in logged or not history or not own.replaces:
            return own
        # A statistic that has a past stays, though it has stopped.
        if own.energy in counted_ids(_preferences(manager)) and (
            await history.archive.read(stored_hours.first_hour, key) < DUSK
        ):
            return own
        return Direction(own.replaces, own.energy)

    return await choose(IMPORT), await choose(EXPORT)


def _statistic(
    hass: HomeAssistant, entry: ConfigEntry, key: str, tariffs: Sequence[Tariff] = ()
) -> Direction:
    prefix, found = id_prefix(entry), sensor_of(hass, entry, key)
    sensor = found.entity_id if found else None
    if key == EXPORT:
        is_paid = any(tariff.export_price is not None for tariff in tariffs)
        return Direction(
            prefix + key, sensor, prefix + COMPENSATION if is_paid else None
        )
    parts = frozenset(prefix + series for series in PERIOD_SERIES.values())
    return Direction(prefix + key, sensor, prefix + COST if tariffs else None, parts)
