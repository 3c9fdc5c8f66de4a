"""Finds a site's meters, and keeps its list of members."""

from collections.abc import Sequence
from itertools import combinations

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant

from ..billing.site import Member, Role
from ..const import DOMAIN
from ..coordinator import KonectEntry
from ..device.errors import InvalidInputError
from ..documents.submeters import Submeter
from ..helpers import device_of
from ..history.archive import stored_site
from ..history.outputs.statistics import meter_name


def entry_of(hass: HomeAssistant, meter: str) -> KonectEntry | None:
    """Return a meter's entry, unless that was removed."""
    return hass.config_entries.async_entry_for_domain_unique_id(DOMAIN, meter)


def loaded_entry(hass: HomeAssistant, meter: str) -> KonectEntry | None:
    """Return a meter's entry, if it is at work."""
    entry = entry_of(hass, meter)
    return entry if entry and entry.state is ConfigEntryState.LOADED else None


def device_id_of(hass: HomeAssistant, meter: str) -> str | None:
    """Return the id of a meter's device, unless that was removed."""
    entry = entry_of(hass, meter)
    device = entry and device_of(hass, entry)
    return device.id if device else None


def name_of(hass: HomeAssistant, meter: str) -> str:
    """Return what a meter is called."""
    entry = entry_of(hass, meter)
    return meter_name(hass, entry) if entry else f"Konect {meter}"


async def members_of(entry: KonectEntry) -> list[Member]:
    """Return the members of a main meter's site."""
    return await entry.runtime_data.history.archive.read(stored_site.members)


async def loaded_members(
    hass: HomeAssistant, entry: KonectEntry
) -> list[tuple[Member, KonectEntry]]:
    """Return each meter of the site that is at work, with its latest member."""
    by_time = sorted(await members_of(entry), key=lambda member: member.first)
    return [
        (member, own)
        for meter, member in {one.meter: one for one in by_time}.items()
        if (own := loaded_entry(hass, meter))
    ]


async def submeters(entry: KonectEntry, role: Role | None = None) -> list[Submeter]:
    """Return the members with their meters: all, or those of a role."""
    hass = entry.runtime_data.history.hass

    def submeter(member: Member) -> Submeter:
        own = loaded_entry(hass, member.meter)
        return Submeter(
            member,
            name_of(hass, member.meter),
            own.runtime_data.history if own else None,
            bool(own and own.runtime_data.coordinator.last_update_success),
        )

    return [
        submeter(one) for one in await members_of(entry) if role in (None, one.role)
    ]


async def set_members(
    hass: HomeAssistant, entry: KonectEntry, members: Sequence[Member]
) -> None:
    """Replace a site's members, unless some energy could then be billed twice."""
    for one, other in combinations(members, 2):
        if one.overlaps(other) or (one.meter == other.meter and one.role != other.role):
            raise InvalidInputError("member_twice", meter=name_of(hass, one.meter))
    tenants = [member for member in members if member.role is Role.TENANT]
    if tenants and not any(tenant.weight for tenant in tenants):
        raise InvalidInputError("no_shares")
    await _check_other_sites(hass, entry, members)
    archive = entry.runtime_data.history.archive
    async with archive.gate.unless_closed():
        await archive.write(stored_site.replace, members)


async def _check_other_sites(
    hass: HomeAssistant, entry: KonectEntry, members: Sequence[Member]
) -> None:
    """Keep the sites a tree: a floor can be a building's tenant, and have its own."""
    mains = {
        member.meter: str(other.unique_id)
        for other in hass.config_entries.async_loaded_entries(DOMAIN)
        if other is not entry
        for member in await members_of(other)
    }
    above = [str(entry.unique_id)]
    while above[-1] in mains and mains[above[-1]] not in above:
        above.append(mains[above[-1]])
    for meter in (member.meter for member in members):
        name = name_of(hass, meter)
        if meter in above:
            raise InvalidInputError("inside_itself", meter=name)
        if meter in mains:
            raise InvalidInputError(
                "in_other_site", meter=name, main=name_of(hass, mains[meter])
            )
        own = loaded_entry(hass, meter)
        if own and own.runtime_data.meter.unit.identity.model.is_read_only:
            raise InvalidInputError("member_has_no_log", meter=name)
