"""Sets Home Assistant up as an owner would. A step that is done is not repeated."""

import asyncio
from collections.abc import Callable
from typing import Any

from power_lab.errors import LabError
from power_lab.home_assistant import Client, Instance

from . import bills, dashboard
from .devices import HISTORY, Devices
from .faults import lose_the_ground

_OPTIONS: dict[str, dict[str, float]] = {
    # The simulator has no front panel to compare the scales with.
    "power_conditioner_sda": {"current_scale": 1, "power_scale": 1},
}
_TARIFA_BRANCA: dict[str, Any] = {
    "price": 0.66447,
    "shoulder_price": 1.05341,
    "peak_price": 1.62479,
    "peak_start": "18:00",
}
_STATISTICS_TIMEOUT = 600
# Less the incomplete hours at both ends.
_HOURS = HISTORY.days * 24 - 3
_WATCH = """Reading the meter's memory into the Energy dashboard, newest day first.
Watch it at {url}, as {login.username} with the password {login.password}"""


async def start_furnished(
    instance: Instance, devices: Devices, progress: Callable[[str], None]
) -> Client:
    """Start Home Assistant; on the first run, add the devices and the dashboards."""
    client = await instance.start()
    if await dashboard.exists(client):
        await dashboard.upgrade(client)
        if not bills.are_closed(instance):
            await bills.close(instance, client, await bills.add_meters(client, devices))
        return client
    progress("Adding the devices through their config flows...")
    entries = {
        domain: await _add_device(client, domain, devices) for domain in devices.answers
    }
    await _enable_shown_entities(client)
    # Enabled entities would otherwise appear only with a reload half a minute later.
    await instance.stop()
    client = await instance.start()

    meter = await client.device_id(entries["kron_konect"])
    await client.call("kron_konect.set_tariff", device_id=meter, **_TARIFA_BRANCA)
    await client.call(
        "kron_konect.add_to_energy_dashboard", device_id=meter, role="grid"
    )
    customers = await bills.add_meters(client, devices)
    await lose_the_ground(client, entries["power_conditioner_acf"], devices.acf)
    # Last, because it marks the set-up as complete.
    await dashboard.add(client)

    progress(_WATCH.format(url=instance.url, login=instance.login))
    await _follow_the_sync(client, progress)
    await bills.close(instance, client, customers)

    report = (await client.entities(entries["kron_konect"]))["create_report"]
    await client.call("button.press", entity_id=report["entity_id"])
    progress("Last month's report is under Notifications.")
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


async def _follow_the_sync(client: Client, progress: Callable[[str], None]) -> None:
    (grid,) = (await client.command("energy/get_prefs"))["energy_sources"]
    statistics = [grid[k] for k in ("stat_energy_from", "stat_energy_to", "stat_cost")]
    hours = days = 0
    try:
        async with asyncio.timeout(_STATISTICS_TIMEOUT):
            # The recorder only queues an import, and tells nobody when it is done.
            while hours < _HOURS:
                await asyncio.sleep(2)
                hours = min([len(await client.statistics(s)) for s in statistics])
                if round(hours / 24) > days:
                    days = round(hours / 24)
                    progress(f"  {days} of {HISTORY.days} days")
    except TimeoutError:
        raise LabError(f"Only {hours} hours of the meter's memory appeared") from None
