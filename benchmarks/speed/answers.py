"""Summaries and reports, from an archive of one record a minute."""

from datetime import timedelta
from math import isclose, sin, tau
from statistics import median
from typing import Any

from homeassistant.core import HomeAssistant

from benchmarks.figure import Figure
from benchmarks.installed import Installed
from benchmarks.settings import Settings

from .instruments import Strain, milliseconds, watching_strain
from .made_archive import FIRST_RECORD, add_records, archive_path, meter_with

_KEYS = (
    *("active_energy_import", "active_energy_export"),
    *("voltage_l1", "voltage_l2", "voltage_l3"),
)
_TARIFF = {"price": 0.66, "shoulder_price": 1, "peak_price": 1.6, "peak_start": "18:00"}
_MONTH, _YEAR = 31, 366
_MINUTES_A_DAY = 1440


def _total_at(minute: int) -> float:
    """Return the total of an old, large site, whose records are coarse."""
    return 2_000_000 + 3 * minute + 400 * sin(tau * minute / _MINUTES_A_DAY)


async def _ask(meter: Installed, action: str, days: int) -> tuple[float, Strain]:
    answers: list[dict[str, Any]] = []

    async def ask() -> None:
        end = FIRST_RECORD + timedelta(days=days)
        answers.append(
            await meter.act(action, start=FIRST_RECORD, end=end, tariff=_TARIFF)
        )

    async with watching_strain() as strain:
        seconds = await milliseconds(ask()) / 1000
    if action == "get_summary":
        _check(answers[0], days * _MINUTES_A_DAY)
    return seconds, strain


def _check(summary: dict[str, Any], minutes: int) -> None:
    readings, energy = summary["voltage"]["readings"], summary["energy"]["import"]
    used = _total_at(minutes) - _total_at(0)
    if readings != minutes or not isclose(energy, used, abs_tol=1):
        raise RuntimeError(f"The summary has {readings} readings and {energy} kWh")


async def summaries(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Sum up a month and a year, and make a month's report."""
    year, source = settings.scaled(_YEAR, _MONTH), archive_path(hass, "source")
    minutes = range(year * _MINUTES_A_DAY + 1)
    await hass.async_add_executor_job(add_records, source, _KEYS, minutes, _total_at)
    jobs = (("create_report", _MONTH), ("get_summary", _MONTH), ("get_summary", year))
    async with meter_with(hass, source, 21000) as meter:
        await meter.act("sync_mass_memory")
        reports, months, years = [
            [await _ask(meter, *job) for _ in range(settings.scaled(5))] for job in jobs
        ]

    name = f"Summary of {year} days"
    peaks = [strain.memory_peak for _, strain in years]
    usual = median(strain.memory_peak for _, strain in months)
    holds = [strain.longest_hold for _, strain in (*reports, *years)]
    return [
        Figure(name, [seconds for seconds, _ in years], "s", at_most=3),
        Figure(f"{name}: peak memory", peaks, "MB", "a month", usual, at_most=1.1),
        Figure("Report of a month", [s for s, _ in reports], "s", at_most=1),
        Figure("Summary or report: event loop held", holds, "ms", at_most=50),
    ]
