"""Finds meters on a bus, and at an address that the network has announced."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import datetime
from typing import Any

from homeassistant.config_entries import (
    SOURCE_DHCP,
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
from .buses import endpoint_of


async def scan_and_offer(hass: HomeAssistant, entry: KonectEntry) -> list[FoundMeter]:
    """Return all meters on an entry's link, and offer the new ones as discovered."""
    meters = await scan_bus(entry.runtime_data.meter.unit)
    for meter in meters:
        if not is_known(hass, meter):
            place = {**entry.data, CONF_UNIT_ID: meter.unit_id}
            discovery_flow.async_create_flow(
                hass,
                DOMAIN,
                {"source": SOURCE_INTEGRATION_DISCOVERY},
                {"place": place, "meter": meter},
            )
    return meters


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
def is_known(hass: HomeAssistant, meter: FoundMeter) -> bool:
    """Return whether a meter has an entry, or has been ignored."""
    entries, unique_id = hass.config_entries, str(meter.serial_number)
    return entries.async_entry_for_domain_unique_id(DOMAIN, unique_id) is not None


@callback
def entry_with_mac(hass: HomeAssistant, mac_address: str) -> ConfigEntry | None:
    """Return the entry of the meter that has a MAC address."""
    connection = dr.CONNECTION_NETWORK_MAC, dr.format_mac(mac_address)
    registry = dr.async_get(hass)
    for entry in hass.config_entries.async_entries(DOMAIN):
        devices = dr.async_entries_for_config_entry(registry, entry.entry_id)
        if any(connection in device.connections for device in devices):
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
    if (
        data.get(CONF_UNIT_ID) != FACTORY_TCP_UNIT_ID
        or data[CONF_TYPE] != Transport.TCP
    ):
        return False
    announced = TcpEndpoint(ip_address, data[CONF_PORT])
    return str(announced) not in await endpoint_of(data).aliases()
