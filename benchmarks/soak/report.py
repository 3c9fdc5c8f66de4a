"""The full soak of a family, as figures."""

from homeassistant.core import HomeAssistant

from benchmarks.figure import Figure
from benchmarks.settings import Settings
from power_lab.virtual_time import virtual_time

from .findings import Findings
from .run import FAMILIES, Soak

_EXCHANGES = 100_000
_RECOVERY_MARGIN = 30
_MOST_FLIPPED_READINGS = 2


async def soak(family: str, hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Share a family's exchanges among its transports."""
    found, (subject, transports) = Findings(), FAMILIES[family]
    with virtual_time():
        for transport in transports:
            async with Soak.set_up(
                hass, family, transport, found, settings.seed
            ) as run:
                await run.run(settings.scaled(_EXCHANGES) // len(transports) + 1)

    def count(name: str, amount: float, unit: str = "") -> Figure:
        return Figure(f"{family} soak: {name}", [amount], unit)

    def never(name: str, cases: list[str]) -> Figure:
        return Figure(f"{family} soak: {name}", [len(cases)], at_most=0, cases=cases)

    figures = [
        count("exchanges", found.exchanges),
        count("faulty exchanges", 100 * found.faults / found.exchanges, "%"),
        count("values checked", found.values),
        count("actions between outages", found.actions),
        count("of those, raised an error", found.failed_actions),
        never("wrong values", found.wrong_values),
        never("writes not asked for", found.unasked_writes),
        never("actions confirmed and not carried out", found.false_confirmations),
        never("tracebacks in the log", found.tracebacks),
        count("outages", found.outages),
        Figure(
            f"{family} soak: time to recover",
            found.recoveries,
            "s",
            at_most=subject.poll_interval + _RECOVERY_MARGIN,
            always=True,
        ),
        count("growth in memory", found.memory_growth / 1e6, "MB"),
        Figure(f"{family} soak: growth in tasks", [found.task_growth], at_most=0),
        Figure(
            f"{family} soak: growth in file descriptors",
            [found.descriptor_growth],
            at_most=0,
        ),
    ]
    if subject.has_checksum:
        return [*figures, count("archived records checked", found.records)]
    flipped = found.flipped_readings
    return [
        *figures,
        count("double presses", found.double_presses),
        never("flipped states and flags believed", found.flipped_states),
        Figure(
            f"{family} soak: flipped readings believed",
            [len(flipped)],
            at_most=_MOST_FLIPPED_READINGS,
            cases=flipped,
        ),
    ]
