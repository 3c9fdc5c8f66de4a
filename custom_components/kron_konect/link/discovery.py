"""Finds meters on a bus, and at an address that the network has announced."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import asdict
from datetime import datetime
from typing import Any

from homeassistant.config_entries import (
    SOURCE_DHCP,
    SOURCE_IGNORE,
    SOURCE_INTEGRATION_DISCOVERY,
    ConfigEntry,
)
from homeassistant.const import CONF_HOST, CONF_PORT, CONF_TYPE
from homeassistant.core import HassJob, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, discovery_flow
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.service_info.dhcp import DhcpServiceInfo

from ..const import (
    CONF_UNIT_ID,
    DOMAIN,
    FACTORY_TCP_UNIT_ID,
    MODBUS_PORT,
    Transport,
)
from ..coordinator import KonectEntry
from ..device.meter import RESTART_TIME
from ..device.scan import FoundMeter, scan_bus
from ..device.wire.endpoint import TcpEndpoint
from ..helpers import dismiss, notify, post, translate
from ..roster import serial_of
from .buses import endpoint_of
from .places import entries_on_link, entry_of_meter, is_own_port

# An open page of integrations loses one of two cards that come in the same moment.
_PAUSE_BETWEEN_OFFERS = 1.0


async def scan_and_offer(
    hass: HomeAssistant,
    entry: KonectEntry,
    on_progress: Callable[[float], None] = lambda _: None,
) -> list[FoundMeter]:
    """Return all meters on an entry's link, and offer the new ones as discovered."""
    meters = await scan_bus(entry.runtime_data.meter.unit, on_progress)
    new = (one for one in meters if not entry_of_meter(hass, one.serial_number))
    for index, meter in enumerate(new):
        if index:
            await asyncio.sleep(_PAUSE_BETWEEN_OFFERS)
        place = {**entry.data, CONF_UNIT_ID: meter.unit_id}
        discovery_flow.async_create_flow(
            hass,
            DOMAIN,
            {"source": SOURCE_INTEGRATION_DISCOVERY},
            {"place": place, "meter": meter},
        )
    return meters


async def scan_and_tell(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Scan, with a notification that shows the progress, and then what was found."""
    serial = serial_of(hass, entry)
    title = await translate(hass, "common.scan_running_title", serial=serial)
    text, shown = await translate(hass, "common.scan_running"), -1

    @callback
    def show(share: float) -> None:
        nonlocal shown
        if (percent := 10 * int(10 * share)) > shown:
            shown = percent
            post(hass, entry, "scan", title, f"{text} **{percent} %**")

    show(0)
    try:
        meters = await scan_and_offer(hass, entry, show)
    finally:
        dismiss(hass, entry, "scan")
    here = [entry, *await entries_on_link(hass, entry.data)]
    lines = [
        await translate(
            hass,
            _standing(entry_of_meter(hass, meter.serial_number), meter, here),
            name=f"{meter.model.name} {meter.serial_number}",
            unit_id=meter.unit_id,
        )
        for meter in meters
    ]
    count = await translate(hass, "common.scan_done", count=len(lines))
    await notify(hass, entry, "scan", [count, "\n".join(lines)])


def _standing(
    entry: ConfigEntry | None, meter: FoundMeter, here: list[KonectEntry]
) -> str:
    """Return the text that says whether a meter has a card, and if not, why."""
    if not entry:
        return "common.scan_new"
    if entry.source == SOURCE_IGNORE:
        return "common.scan_ignored"
    if entry.disabled_by:
        return "common.scan_disabled"
    is_here = entry in here and entry.data[CONF_UNIT_ID] == meter.unit_id
    return "common.scan_known" if is_here else "common.scan_elsewhere"


class _Repeated(DhcpServiceInfo):
    """An announcement at whose address nothing answered the first time."""


@callback
def announce_again(hass: HomeAssistant, announcement: DhcpServiceInfo) -> None:
    """Repeat an announcement once, when a meter that has just started is ready.

    A meter gets its address before it listens, and Home Assistant passes on only
    the announcements that bring news.
    """

    @callback
    def repeat(_: datetime) -> None:
        again = _Repeated(**asdict(announcement))
        discovery_flow.async_create_flow(hass, DOMAIN, {"source": SOURCE_DHCP}, again)

    if not isinstance(announcement, _Repeated):
        async_call_later(hass, RESTART_TIME, HassJob(repeat, cancel_on_shutdown=True))


@callback
def entry_with_mac(hass: HomeAssistant, mac_address: str) -> ConfigEntry | None:
    """Return the entry of the meter that has a MAC address."""
    connection = dr.CONNECTION_NETWORK_MAC, dr.format_mac(mac_address)
    registry = dr.async_get(hass)
    for entry in hass.config_entries.async_entries(DOMAIN):
        if registry.async_get_device_by_connection(connection, entry.entry_id):
            return entry
    return None


def own_port_at(ip_address: str, entry: ConfigEntry | None) -> dict[str, Any]:
    """Return an entry's data for the meter's own network port at an address."""
    return {
        CONF_TYPE: Transport.TCP.value,
        CONF_HOST: ip_address,
        CONF_PORT: entry.data[CONF_PORT] if entry else MODBUS_PORT,
        CONF_UNIT_ID: FACTORY_TCP_UNIT_ID,
    }


async def should_follow(data: Mapping[str, Any], ip_address: str) -> bool:
    """Return whether an entry uses the meter's own network port, at another address.

    A host name that already leads to the address is kept.
    """
    if not data or not is_own_port(data):
        return False
    announced = TcpEndpoint(ip_address, data[CONF_PORT])
    return str(announced) not in await endpoint_of(data).aliases()
