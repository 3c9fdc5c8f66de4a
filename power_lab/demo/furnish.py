"""Sets Home Assistant up as an owner would. A step that is done is not repeated."""

import asyncio
from collections.abc import Callable

from power_lab.errors import LabError
from power_lab.home_assistant import Client

from . import dashboard
from .devices import Devices

_ENERGY_PRICE = 0.95
_STATISTICS_TIMEOUT = 120


async def furnish(
    client: Client, devices: Devices, progress: Callable[[str], None]
) -> None:
    """Add the devices, their history and the dashboards, on the first run."""
    known = await client.command("lovelace/dashboards/list")
    if any(board["url_path"] == dashboard.URL_PATH for board in known):
        return
    progress("Adding the devices through their config flows...")
    entries = await asyncio.gather(
        *(_add_device(client, domain, devices) for domain in devices.answers)
    )
    meter = dict(zip(devices.answers, entries, strict=True))["kron_konect"]
    await client.set_options(meter, {"energy_price": _ENERGY_PRICE})
    await asyncio.gather(*(_enable_shown_entities(client, entry) for entry in entries))

    progress("Reading the meter's memory into the Energy dashboard...")
    await _fill_energy_dashboard(client, meter, devices.meter.serial_number)
    # Last, because it marks the set-up as complete.
    await _add_dashboard(client)


async def _add_device(client: Client, domain: str, devices: Devices) -> str:
    if entries := await client.entries(domain):
        return str(entries[0]["entry_id"])
    return await client.add_entry(domain, *devices.answers[domain])


async def _enable_shown_entities(client: Client, entry_id: str) -> None:
    shown = dashboard.entity_ids()
    entities = (await client.entities(entry_id)).values()
    await client.enable(
        entry_id,
        [
            e["entity_id"]
            for e in entities
            if e["disabled_by"] and e["entity_id"] in shown
        ],
    )


async def _fill_energy_dashboard(client: Client, entry_id: str, serial: int) -> None:
    device_id = await client.device_id(entry_id)
    await client.call("kron_konect.sync_mass_memory", device_id=device_id)
    grid = {
        "stat_energy_from": f"kron_konect:{serial}_active_energy_import",
        "stat_energy_to": f"kron_konect:{serial}_active_energy_export",
        "stat_cost": f"kron_konect:{serial}_active_energy_import_cost",
    }
    try:
        async with asyncio.timeout(_STATISTICS_TIMEOUT):
            for statistic in grid.values():
                # The recorder only queues an import, and tells nobody when it is done.
                while not await client.statistics(statistic):  # noqa: ASYNC110
                    await asyncio.sleep(0.5)
    except TimeoutError:
        raise LabError(f"The statistic {statistic} did not appear") from None
    await client.command("energy/save_prefs", energy_sources=[{"type": "grid", **grid}])


async def _add_dashboard(client: Client) -> None:
    await client.command(
        "lovelace/dashboards/create",
        url_path=dashboard.URL_PATH,
        title="Power devices",
        icon="mdi:power-plug",
    )
    await client.command(
        "lovelace/config/save",
        url_path=dashboard.URL_PATH,
        config={"views": dashboard.views()},
    )
    await client.command(
        "frontend/set_system_data",
        key="core",
        value={"default_panel": dashboard.URL_PATH},
    )
