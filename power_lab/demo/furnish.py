"""Sets Home Assistant up as an owner would. A step that is done is not repeated."""

import asyncio
from collections.abc import Callable

from power_lab.errors import LabError
from power_lab.home_assistant import Client, Instance

from . import dashboard
from .devices import HISTORY, Devices

_OPTIONS: dict[str, dict[str, float]] = {
    "kron_konect": {"energy_price": 0.95},
    # The simulator has no front panel to compare the scales with.
    "power_conditioner_sda": {"current_scale": 1, "power_scale": 1},
}
_STATISTICS_TIMEOUT = 120
# Less the incomplete hours at both ends.
_HOURS = HISTORY.days * 24 - 3


async def start_furnished(
    instance: Instance, devices: Devices, progress: Callable[[str], None]
) -> Client:
    """Start Home Assistant; on the first run, add the devices and the dashboards."""
    client = await instance.start()
    if await dashboard.exists(client):
        await dashboard.upgrade(client)
        return client
    progress("Adding the devices through their config flows...")
    entries = {
        domain: await _add_device(client, domain, devices) for domain in devices.answers
    }
    await _enable_shown_entities(client)
    # Enabled entities would otherwise appear only with a reload half a minute later.
    await instance.stop()
    client = await instance.start()

    progress("Reading the meter's memory into the Energy dashboard...")
    serial = devices.meter.serial_number
    await _fill_energy_dashboard(client, entries["kron_konect"], serial)
    # Last, because it marks the set-up as complete.
    await dashboard.add(client)
    return client


async def _add_device(client: Client, domain: str, devices: Devices) -> str:
    if entries := await client.entries(domain):
        entry_id = str(entries[0]["entry_id"])
    else:
        entry_id = await client.add_entry(domain, *devices.answers[domain])
    if options := _OPTIONS.get(domain):
        await client.set_options(entry_id, options)
    return entry_id


async def _enable_shown_entities(client: Client) -> None:
    shown = dashboard.entity_ids()
    for entity in await client.command("config/entity_registry/list"):
        if entity["disabled_by"] and entity["entity_id"] in shown:
            await client.enable(entity["entity_id"])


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
                while len(await client.statistics(statistic)) < _HOURS:  # noqa: ASYNC110
                    await asyncio.sleep(0.5)
    except TimeoutError:
        raise LabError(f"The statistic {statistic} did not appear") from None
    await client.command("energy/save_prefs", energy_sources=[{"type": "grid", **grid}])
