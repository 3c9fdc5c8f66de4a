"""A month's split among tenants, with their statements."""

from contextlib import AsyncExitStack
from math import isclose
from statistics import median

from homeassistant.core import HomeAssistant

from benchmarks.figure import Figure
from benchmarks.installed import Installed
from benchmarks.settings import Settings

from .instruments import milliseconds, watching_strain
from .made_archive import add_records, archive_path, meter_with

_KEYS = ("active_energy_import", "active_energy_export", "active_demand", "voltage_l1")
_TARIFF = {"te": 0.25, "tusd": 0.11, "peak_te": 0.39, "peak_tusd": 1, "icms": 18}
_GREEN = {"peak_start": "18:00", "contracted_demand": 150, "demand_price": 18}
_MINUTES_A_DAY = 1440
_TENANTS = 31
_KWH_A_MINUTE = 1 / 16


async def _split(main: Installed, tenants: int) -> None:
    found = await main.act(
        "split_bill", previous_reading="2020-01-01", reading="2020-02-01"
    )
    energies = [share["energy"] for share in found["shares"]]
    used = tenants * 31 * _MINUTES_A_DAY * _KWH_A_MINUTE
    if not isclose(sum(energies), used, abs_tol=tenants):
        raise RuntimeError(f"The shares have {energies} kWh")


async def split(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Share a Group A bill among a few tenants, and among a full bus."""
    most, minutes = settings.scaled(_TENANTS, 2), range(62 * _MINUTES_A_DAY)
    few, repeats = max(1, most // 4), range(settings.scaled(5))
    sources = {
        archive_path(hass, "main"): lambda minute: 2.5 * minute,
        archive_path(hass, "tenant"): lambda minute: _KWH_A_MINUTE * minute,
    }
    for path, total_at in sources.items():
        await hass.async_add_executor_job(add_records, path, _KEYS, minutes, total_at)
    async with AsyncExitStack() as stack:
        main, *tenants = [
            await stack.enter_async_context(
                meter_with(
                    hass, archive_path(hass, "tenant" if n else "main"), 21000 + n
                )
            )
            for n in range(most + 1)
        ]
        await main.act("set_tariff", **_TARIFF, **_GREEN)
        for meter in (main, *tenants):
            await meter.act("sync_mass_memory")
        seconds = {}
        async with watching_strain() as strain:
            for count in (few, most):
                members = [{"device_id": one.device_id} for one in tenants[:count]]
                await main.act("set_site", members=members)
                seconds[count] = [
                    await milliseconds(_split(main, count)) / 1000 for _ in repeats
                ]
    name, each = f"Split among {most} tenants", median(seconds[few]) / few
    per_tenant = [one / most for one in seconds[most]]
    return [
        Figure(name, seconds[most], "s", at_most=5),
        Figure(f"{name}: each", per_tenant, "s", f"among {few}", each, at_most=1.1),
        Figure(f"{name}: event loop held", [strain.longest_hold], "ms", at_most=50),
    ]
