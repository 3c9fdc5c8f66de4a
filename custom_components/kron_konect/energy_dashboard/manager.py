"""Reads and updates Home Assistant's Energy preferences."""

from collections.abc import Mapping
from dataclasses import replace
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

from ..const import CONF_ENERGY_PRICE, CONF_SYNC_HISTORY, DOMAIN
from ..coordinator import KonectEntry
from ..device.errors import InvalidInputError
from ..entity import is_read_only
from ..helpers import notify, translate
from ..history.analysis.costs import COMPENSATION, COST, EXPORT, IMPORT, PERIOD_SERIES
from ..issues import Issue, set_issue
from .preferences import Direction, Editor, Role, counted_ids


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
    imported, exported = await _directions(hass, entry, options)
    manager = await _watched_manager(hass)
    # No await until the update, or it could undo a change that the owner just made.
    editor = Editor(_preferences(manager), imported, exported)
    editor.apply(role)
    try:
        before = _preferences(manager)["energy_sources"]
        ENERGY_SOURCE_SCHEMA([new for new in editor.sources if new not in before])
    except vol.Invalid as err:
        raise InvalidInputError("energy_refused", detail=str(err)) from err
    update = {"energy_sources": editor.sources, "device_consumption": editor.devices}
    await manager.async_update(cast("EnergyPreferencesUpdate", update))

    notes = [
        await translate(hass, "common.energy_lost_price", price=price)
        for price in editor.lost_prices
    ]
    if not imported.is_entity and not options.get(CONF_SYNC_HISTORY, True):
        notes.append(await translate(hass, "common.energy_needs_history"))
    if notes:
        await notify(hass, entry, "energy", notes)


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
        pairs = (_statistic(hass, entry, key) for key in (IMPORT, EXPORT))
        is_twice = any({pair.energy, pair.sensor} <= counted for pair in pairs)
        set_issue(hass, entry, Issue.COUNTED_TWICE, is_twice)


def _preferences(manager: EnergyManager) -> Mapping[str, Any]:
    return manager.data or manager.default_preferences()


async def _directions(
    hass: HomeAssistant, entry: KonectEntry, options: Mapping[str, Any]
) -> tuple[Direction, Direction]:
    imported, exported = (_statistic(hass, entry, key) for key in (IMPORT, EXPORT))
    tariffs = []
    if entry.state is ConfigEntryState.LOADED:
        if is_read_only(entry):
            # These models have no history, so their live sensors count.
            return Direction(str(imported.sensor)), Direction(str(exported.sensor))
        await entry.runtime_data.history.tariffs.load()
        tariffs = [dated.tariff for dated in entry.runtime_data.history.tariffs.data]
    prefix = f"{DOMAIN}:{entry.unique_id}_"
    parts = frozenset(prefix + series for series in PERIOD_SERIES.values())
    imported = replace(imported, parts=parts)
    if tariffs or options.get(CONF_ENERGY_PRICE) is not None:
        imported = replace(imported, cost=prefix + COST)
    if any(tariff.export_price is not None for tariff in tariffs):
        exported = replace(exported, cost=prefix + COMPENSATION)
    return imported, exported


def _statistic(hass: HomeAssistant, entry: ConfigEntry, key: str) -> Direction:
    name = f"{entry.unique_id}_{key}"
    sensor = er.async_get(hass).async_get_entity_id(Platform.SENSOR, DOMAIN, name)
    return Direction(f"{DOMAIN}:{name}", sensor)
