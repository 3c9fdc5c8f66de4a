"""A bill and the advice, from an archive of one record a minute."""

from math import isclose

from homeassistant.core import HomeAssistant

from benchmarks.figure import Figure
from benchmarks.installed import Installed
from benchmarks.settings import Settings

from .instruments import milliseconds, watching_strain
from .made_archive import add_records, archive_path, meter_with

_KEYS = (
    *("active_energy_import", "active_energy_export"),
    *("reactive_energy_import", "reactive_energy_export"),
    *("active_demand", "active_demand_max", "voltage_l1", "voltage_l2", "voltage_l3"),
)
_GREEN = {"price": 0.36, "peak_price": 1.4, "demand_price": 18}
_TARIFF = _GREEN | {
    "peak_start": "18:00",
    "contracted_demand": 150,
    "reactive_price": 0.26,
    "icms": 18,
    "flags": True,
    "other_prices": _GREEN | {"peak_price": 1.2},
}
_MINUTES_A_DAY = 1440
_KWH_A_MINUTE = 2


async def _bill(meter: Installed) -> None:
    dates = {"previous_reading": "2020-01-01", "reading": "2020-02-01"}
    energy = (await meter.act("get_bill", **dates))["measured"]["import"]
    if not isclose(energy, 31 * _MINUTES_A_DAY * _KWH_A_MINUTE, abs_tol=1):
        raise RuntimeError(f"The bill has {energy} kWh")


async def _advice(meter: Installed, months: int) -> None:
    advice = await meter.act("get_advice")
    if advice["cycles"] < months or not advice["modalities"]:
        raise RuntimeError(f"The advice is not whole: {advice}")


async def bill_and_advice(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Work out a Group A bill, and the advice of a year under two tariffs."""
    months, source = settings.scaled(12, 1), archive_path(hass, "source")
    minutes = range(31 * (months + 1) * _MINUTES_A_DAY)
    await hass.async_add_executor_job(
        add_records, source, _KEYS, minutes, lambda minute: _KWH_A_MINUTE * minute
    )
    repeats = range(settings.scaled(5))
    async with meter_with(hass, source, 21000) as meter:
        await meter.act("set_tariff", **_TARIFF)
        async with watching_strain() as strain:
            bills = [await milliseconds(_bill(meter)) / 1000 for _ in repeats]
            advice = [
                await milliseconds(_advice(meter, months)) / 1000 for _ in repeats
            ]
    return [
        Figure("Bill of a month", bills, "s", at_most=0.3),
        Figure(f"Advice of {months} months", advice, "s", at_most=3),
        Figure(
            "Bill or advice: event loop held", [strain.longest_hold], "ms", at_most=50
        ),
    ]
