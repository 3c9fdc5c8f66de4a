"""What an entry's data says of its link, and which other entries share that."""

from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import asynccontextmanager
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import CONF_TYPE
from homeassistant.core import HomeAssistant, callback

from ..const import (
    CONF_BAUDRATE,
    CONF_FRAMING,
    CONF_UNIT_ID,
    DOMAIN,
    FACTORY_TCP_UNIT_ID,
    Transport,
)
from ..coordinator import KonectEntry
from ..device.wire.endpoint import SerialEndpoint
from ..roster import roster_of, serial_of
from .buses import endpoint_of

type Place = Mapping[str, Any]


def line_of(settings: Place) -> dict[str, Any]:
    """Return the speed and the framing, as far as they are among some settings."""
    return {k: settings[k] for k in (CONF_BAUDRATE, CONF_FRAMING) if k in settings}


def is_own_port(data: Place) -> bool:
    """Return whether requests go to the meter's own network port."""
    return (data[CONF_TYPE], data[CONF_UNIT_ID]) == (Transport.TCP, FACTORY_TCP_UNIT_ID)


def sets_the_line(data: Place) -> bool:
    """Return whether the speed on the wire is the entry's, and not a gateway's."""
    endpoint = endpoint_of(data)
    return isinstance(endpoint, SerialEndpoint) and not endpoint.gateway


def is_behind_gateway(data: Place) -> bool:
    """Return whether the meter's RS-485 line has a speed that only its owner sets."""
    return not (is_own_port(data) or sets_the_line(data))


def is_answering(entry: KonectEntry) -> bool:
    """Return whether an entry is loaded, and its meter available."""
    return (
        entry.state is ConfigEntryState.LOADED
        and entry.runtime_data.coordinator.last_update_success
    )


async def entries_on_link(
    hass: HomeAssistant, data: Place, *, but: str | None = None
) -> list[KonectEntry]:
    """Return the enabled entries on a port or a gateway, but for one unique id."""
    names = await endpoint_of(data).aliases()
    return [
        entry
        for entry in hass.config_entries.async_entries(
            DOMAIN, include_ignore=False, include_disabled=False
        )
        if entry.unique_id != but
        and not is_own_port(entry.data)
        and names & await endpoint_of(entry.data).aliases()
    ]


@callback
def entry_of_meter(hass: HomeAssistant, serial_number: int) -> ConfigEntry | None:
    """Return the entry that a meter serves, which an ignored one has too."""
    key = roster_of(hass).key_of(serial_number)
    return hass.config_entries.async_entry_for_domain_unique_id(DOMAIN, key)


def serial_numbers(hass: HomeAssistant, entries: Iterable[ConfigEntry]) -> str:
    """Name some meters. An entry's title could hold Markdown."""
    return ", ".join(f"Konect {serial_of(hass, entry)}" for entry in entries)


@asynccontextmanager
async def paused(
    hass: HomeAssistant, entries: list[KonectEntry]
) -> AsyncIterator[None]:
    """Unload entries while their port is tried another way.

    They are loaded again in the order that the list then has.
    """
    try:
        for entry in entries:
            await hass.config_entries.async_unload(entry.entry_id)
        yield
    finally:
        # Awaited, so that none can take the port from under a later step.
        for entry in entries:
            if hass.config_entries.async_get_entry(entry.entry_id):
                await hass.config_entries.async_reload(entry.entry_id)
