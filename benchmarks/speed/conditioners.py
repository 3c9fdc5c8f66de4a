"""The conditioners: how soon a command goes out, and what an idle one records."""

import asyncio
from contextlib import AsyncExitStack, closing
from random import Random
import sqlite3
from time import monotonic
from typing import Any

from homeassistant.core import HomeAssistant

from benchmarks.figure import Figure
from benchmarks.installed import Installed
from benchmarks.settings import Settings
from custom_components.kron_konect.history.outputs.recorder import wait_for_recorder

from .commands import Switcher
from .wire import CONDITIONER_CHARACTER, simulated

_SDA_GAP = 600
_BLOCKS = tuple(f"block_{number}" for number in range(1, 5))
# The oldest leaves most of the reads that follow its set-up unanswered.
_SDAS: tuple[dict[str, Any], ...] = (
    {"firmware": "1.33"},
    {"firmware": "1.18", "lacks": ["sleep", "timers", "logs"]},
)
_ACF_COMMAND = (5 + 5) * CONDITIONER_CHARACTER
_ACF_POLL = (3 + 67) * CONDITIONER_CHARACTER
_SDA_PROBING_TIME = 12
# Seconds after which either integration sends the next read at once.
_PAUSE_BETWEEN_READS = 0.65


async def _time_behind_poll(switcher: Switcher, *keys: str) -> tuple[float, float]:
    """Command at the worst moment: just after a poll has gone out."""
    coordinator = switcher.device.entry.runtime_data
    await coordinator.async_refresh()
    await asyncio.sleep(_PAUSE_BETWEEN_READS)
    poll = asyncio.create_task(coordinator.async_refresh(), eager_start=True)
    times = await switcher.time(*keys)
    await poll
    return times


async def sda_commands(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Command at random moments from the set-up on, and right behind a poll."""
    chance = Random(settings.seed)
    one: list[float] = []
    four: list[float] = []
    for options in _SDAS:
        async with simulated("sda", **options) as wire:
            sda = await wire.install(hass)
            probed_at = monotonic() + _SDA_PROBING_TIME
            switcher = Switcher(wire, sda, lambda frame: frame[2] == 0x02)
            for _ in range(settings.scaled(12)):
                await asyncio.sleep(chance.uniform(0, 1.5))
                one.append((await switcher.time("block_1"))[0])
            if options is _SDAS[0]:
                # By now its features are found, and a poll has the line to itself.
                await asyncio.sleep(probed_at - monotonic())
                for _ in range(settings.scaled(3)):
                    one.append((await _time_behind_poll(switcher, "block_1"))[0])
                    four.append((await _time_behind_poll(switcher, *_BLOCKS))[0])
            await sda.remove()

    bounds: dict[str, Any] = {"in_unit": True, "always": True}
    return [
        Figure(
            "SDA: a block, until on the wire",
            one,
            "ms",
            "the rule",
            _SDA_GAP,
            650,
            **bounds,
        ),
        Figure(
            "SDA: four blocks behind a poll, until on the wire",
            [time / 1000 for time in four],
            "s",
            "the rule",
            4 * _SDA_GAP / 1000,
            2.5,
            **bounds,
        ),
    ]


async def acf_commands(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Command an ACF with four banks, on an idle line and right behind a poll."""
    idle, behind = [], []
    async with simulated("acf", banks=4) as wire:
        acf = await wire.install(hass)
        acf.stop_polling()
        switcher = Switcher(wire, acf, lambda frame: frame[2] == ord("B"))
        for _ in range(settings.scaled(20, 2)):
            idle.append((await switcher.time("bank_1"))[1])
            behind.append((await _time_behind_poll(switcher, "bank_1"))[1])
        await acf.remove()

    return [
        Figure(
            f"ACF: a bank{moment}, until confirmed",
            times,
            "ms",
            "the floor",
            floor,
            100,
            in_unit=True,
            always=True,
        )
        for moment, times, floor in (
            ("", idle, _ACF_COMMAND),
            (" behind a poll", behind, _ACF_POLL + _ACF_COMMAND),
        )
    ]


async def _count_rows(hass: HomeAssistant, device: Installed) -> int:
    entity_ids = set(device.entities().values())

    def count() -> int:
        path = hass.config.path("home-assistant_v2.db")
        with closing(sqlite3.connect(path)) as database:
            rows = database.execute(
                """SELECT states_meta.entity_id
                FROM states JOIN states_meta USING (metadata_id)"""
            )
            return sum(entity_id in entity_ids for (entity_id,) in rows)

    await wait_for_recorder(hass)
    return await hass.async_add_executor_job(count)


async def idle_rows(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Count the recorder's rows of steady conditioners, and of ones that wander."""
    seconds = settings.scaled(45, 10)
    async with AsyncExitStack() as stack:
        devices = {}
        for kind in ("sda", "acf"):
            for moving in (False, True):
                wire = await stack.enter_async_context(simulated(kind, moving=moving))
                devices[kind, moving] = device = await wire.install(hass)
                stack.push_async_callback(device.remove)
        await asyncio.sleep(_SDA_PROBING_TIME)
        before = {key: await _count_rows(hass, d) for key, d in devices.items()}
        await asyncio.sleep(seconds)
        added = {k: await _count_rows(hass, d) - before[k] for k, d in devices.items()}

    return [
        Figure(
            f"Idle {kind.upper()}: recorder rows in {seconds} s",
            [added[kind, False]],
            "",
            "wandering mains",
            added[kind, True],
            at_most=0,
        )
        for kind in ("sda", "acf")
    ]
