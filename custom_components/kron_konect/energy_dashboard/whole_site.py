"""Puts a whole site in the Energy dashboard, in one change."""

from collections.abc import Mapping
from typing import Any

from homeassistant.core import HomeAssistant

from ..billing import site
from ..coordinator import KonectEntry
from ..device.errors import InvalidInputError
from ..helpers import notify, quoted_name, translate
from ..site.members import entry_of, loaded_members, members_of
from .manager import Placement, add_meter, is_the_grid, place, plan
from .preferences import Role

SITE = "site"


async def add_as(
    hass: HomeAssistant,
    entry: KonectEntry,
    role: str,
    options: Mapping[str, Any] | None = None,
) -> None:
    """Add a meter in a role, or else with its whole site."""
    if role == SITE:
        await _add_site(hass, entry, options)
    else:
        await add_meter(hass, entry, Role(role), options=options)


async def _add_site(
    hass: HomeAssistant, entry: KonectEntry, options: Mapping[str, Any] | None
) -> None:
    """Count the main meter as the grid, and each member as what it is."""
    if not await members_of(entry):
        raise InvalidInputError("energy_no_site")
    for other in hass.config_entries.async_loaded_entries(entry.domain):
        if await is_the_grid(hass, other) and entry in await _members_in(hass, other):
            raise InvalidInputError("energy_inner_site", meter=quoted_name(hass, other))
    members, placements = await _members_in(hass, entry), dict[KonectEntry, Placement]()
    for own, (member, main) in members.items():
        role = Role.SOLAR if member.role is site.Role.SOLAR else Role.DEVICE
        parent = placements[main].meter.imported.energy if main in placements else None
        placements[own] = await plan(hass, own, role, takes_over=True, parent=parent)
    # The main meter comes last, when the members have left their places in the grid.
    placements[entry] = await plan(hass, entry, Role.GRID, options, takes_over=True)
    await place(hass, list(placements.values()))
    away = {
        quoted_name(hass, absent): None
        for main in placements
        for member in await members_of(main)
        if (absent := entry_of(hass, member.meter)) and absent not in placements
    }
    if away:
        text = await translate(hass, "common.energy_left_out", meters=", ".join(away))
        await notify(hass, entry, "energy_site", [text])


async def _members_in(
    hass: HomeAssistant, top: KonectEntry
) -> dict[KonectEntry, tuple[site.Member, KonectEntry]]:
    """Return the members, each with its main meter. A floor can have its own shops."""
    found, mains = {}, [top]
    for main in mains:
        for member, own in await loaded_members(hass, main):
            if own not in mains:
                found[own] = member, main
                mains.append(own)
    return found
