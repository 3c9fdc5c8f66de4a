"""Reads and updates Home Assistant's Energy preferences."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, cast

from homeassistant.components.energy.data import (
    ENERGY_SOURCE_SCHEMA,
    EnergyManager,
    EnergyPreferencesUpdate,
    async_get_manager,
)
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.singleton import singleton
import voluptuous as vol

from ..billing.costs import COMPENSATION, COST, EXPORT, IMPORT, PERIOD_SERIES
from ..billing.prices import Tariff
from ..const import CONF_ENERGY_PRICE, CONF_SYNC_HISTORY, DOMAIN
from ..coordinator import KonectEntry
from ..device.errors import InvalidInputError
from ..entity import is_read_only
from ..helpers import notify, translate
from ..history.archive import bookmarks, stored_hours
from ..history.logger_setup import logged_keys
from ..history.sync import History
from ..issues import Issue, set_issue
from ..timeline.span import DUSK
from .preferences import Direction, Editor, Role, counted_ids

_KEYS = (IMPORT, EXPORT)
_COSTS, _SPARE = bookmarks.DASHBOARD_COSTS, bookmarks.DASHBOARD_SPARE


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
    options = entry.options if options is None else options
    is_loaded = entry.state is ConfigEntryState.LOADED
    history = entry.runtime_data.history if is_loaded else None
    manager = await _watched_manager(hass)
    directions, spare = await _directions(hass, entry, options, history, manager), {}
    if history:
        spare = await history.archive.read(bookmarks.load, _SPARE, {})
        trial = Editor(_preferences(manager), *directions, spare)
        trial.apply(role)
        for key, direction in zip(_KEYS, directions, strict=True):
            if not direction.is_entity and direction.replaces in trial.replaced:
                await history.publisher.carry_over(key, direction.replaces)
    # No await until the update, or it could undo a change that the owner just made.
    editor = Editor(_preferences(manager), *directions, spare)
    editor.apply(role)
    await _store(manager, editor)
    if history and editor.spare != spare:
        await history.archive.write(bookmarks.save, _SPARE, editor.spare)

    notes = [
        await translate(hass, "common.energy_lost_price", price=price)
        for price in editor.lost_prices
    ]
    if editor.spare != spare and any("price" in key for key in editor.spare):
        notes.append(await translate(hass, "common.energy_spare_price"))
    if directions[0].is_entity and history and not is_read_only(entry):
        notes.append(await translate(hass, "common.energy_not_logged"))
    if not directions[0].is_entity and not options.get(CONF_SYNC_HISTORY, True):
        notes.append(await translate(hass, "common.energy_needs_history"))
    if notes:
        await notify(hass, entry, "energy", notes)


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
        editor = Editor(_preferences(manager), directions[0], directions[1])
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
    name, prefix = f"{entry.unique_id}_{key}", f"{DOMAIN}:{entry.unique_id}_"
    sensor = er.async_get(hass).async_get_entity_id(Platform.SENSOR, DOMAIN, name)
    if key == EXPORT:
        is_paid = any(tariff.export_price is not None for tariff in tariffs)
        return Direction(
            prefix + key, sensor, prefix + COMPENSATION if is_paid else None
        )
    parts = frozenset(prefix + series for series in PERIOD_SERIES.values())
    return Direction(prefix + key, sensor, prefix + COST if tariffs else None, parts)
