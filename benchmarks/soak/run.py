"""Runs one family over one transport: faults, commands and outages."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
import gc
import logging
from pathlib import Path
import random
from typing import Any, Self, override

from homeassistant.core import HomeAssistant

from benchmarks.installed import Installed
from benchmarks.memory import resident_bytes
from power_lab.simulators import ModbusTcp, PtyServer, RtuBus, SecondClient, TcpServer
from power_lab.simulators.device import Endpoint

from .acf import AcfSubject
from .findings import Findings
from .konect import KonectSubject
from .sda import SdaSubject
from .subject import Chore, Subject

FAULT_RATE = 0.05
FAMILIES: dict[str, tuple[type[Subject[Any]], tuple[str, ...]]] = {
    "SDA": (SdaSubject, ("serial", "tcp")),
    "ACF": (AcfSubject, ("serial", "tcp")),
    "Konect": (KonectSubject, ("serial", "tcp", "rtu_over_tcp")),
}
_EXCHANGES_BETWEEN_OUTAGES = 500
# Mostly short, since each second of one costs polls too.
_OUTAGE_SECONDS = (2, 5, 20, 60, 300) * 4 + (7200,)
# In which an SDA's features are found.
_PROBING_TIME = 45
_HOPELESS = 600
# How often a new adapter or gateway has each habit.
_QUIRK_RATE = 0.25
_OTHER_CLIENTS_PERIOD = (2, 9)


class _Tracebacks(logging.Handler):
    def __init__(self, findings: Findings) -> None:
        super().__init__(logging.WARNING)
        self._findings = findings

    @override
    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info:
            self._findings.tracebacks.append(self.format(record))


class Soak:
    """The devices on one line. It needs `power_lab.virtual_time`."""

    def __init__(
        self,
        subjects: list[Subject[Any]],
        server: PtyServer | TcpServer,
        findings: Findings,
        chance: random.Random,
    ) -> None:
        """Take devices that Home Assistant already has."""
        self.subjects = subjects
        self.server = server
        self._findings = findings
        self._random = chance
        self._loop = asyncio.get_running_loop()

    @classmethod
    @asynccontextmanager
    async def set_up(
        cls,
        hass: HomeAssistant,
        family: str,
        transport: str,
        findings: Findings,
        seed: int,
    ) -> AsyncIterator[Self]:
        """Serve a family's devices, and have them in Home Assistant for the time."""
        chance = random.Random(f"{seed} {family} {transport}")
        # Home Assistant polls at a random fraction of each whole second.
        random.seed(chance.random())
        await asyncio.sleep(1 - hass.loop.time() % 1)
        subjects, endpoint = _build(family, transport, findings, chance)
        kind = PtyServer if transport == "serial" else TcpServer
        tracebacks = _Tracebacks(findings)
        async with kind(endpoint, line_speed=True) as server, AsyncExitStack() as undo:
            logging.root.addHandler(tracebacks)
            undo.callback(logging.root.removeHandler, tracebacks)
            for subject in subjects:
                subject.device.faults.random.seed(chance.random())
                form = _form(subject, server, transport)
                installed = await Installed.add(hass, subject.domain, transport, form)
                undo.push_async_callback(installed.remove)
                await asyncio.sleep(_PROBING_TIME)
                undo.callback(await subject.watch(installed))
            yield cls(subjects, server, findings, chance)

    async def run(self, exchanges: int) -> None:
        """Go on for so many exchanges. Growth counts after the first tenth."""
        findings, end = self._findings, self._findings.exchanges + exchanges
        await self._suffer(findings.exchanges + exchanges // 10)
        memory, tasks, descriptors = await self._resources()
        await self._suffer(end)
        for subject in self.subjects:
            await subject.conclude()
        after = await self._resources()
        findings.memory_growth += after[0] - memory
        findings.task_growth += after[1] - tasks
        findings.descriptor_growth += after[2] - descriptors

    async def _suffer(self, until: int) -> None:
        findings, is_over = self._findings, False

        async def repeat(chore: Chore) -> None:
            while not is_over:
                await chore()
                await asyncio.sleep(self._random.expovariate(1 / 30))

        async with asyncio.TaskGroup() as chores:
            for subject in self.subjects:
                for chore in subject.chores():
                    chores.create_task(repeat(chore))
            while findings.exchanges < until:
                await self._be_faulty(
                    min(until, findings.exchanges + _EXCHANGES_BETWEEN_OUTAGES)
                )
                await self._interrupt()
                await self._time_recovery()
            is_over = True

    async def _be_faulty(self, until: int) -> None:
        findings = self._findings
        # Enough to make up for the sound exchanges that follow each outage.
        rate = (FAULT_RATE * until - findings.faults) / (until - findings.exchanges)
        for subject in self.subjects:
            subject.add_faults(min(max(rate, 0), 2 * FAULT_RATE))
        async with asyncio.timeout(_HOPELESS * 100), self._other_client():
            while findings.exchanges < until:  # noqa: ASYNC110
                await asyncio.sleep(5)
        for subject in self.subjects:
            subject.device.faults.clear()

    @asynccontextmanager
    async def _other_client(self) -> AsyncIterator[None]:
        """Let another program poll, if the gateway gives it every reply."""
        server = self.server
        if not (isinstance(server, TcpServer) and server.quirks.replies_to_all):
            yield
            return
        frames = [f for s in self.subjects for f in s.other_clients_frames()]
        period = self._random.uniform(*_OTHER_CLIENTS_PERIOD)
        for subject in self.subjects:
            subject.is_shared = True
        async with SecondClient(server, frames, period):
            yield
        for subject in self.subjects:
            subject.is_shared = False

    def _replace_adapter(self) -> None:
        """Give the line new habits, for the integration to learn."""
        quirks, chance = self.server.quirks, self._random
        quirks.echo = chance.random() < _QUIRK_RATE
        quirks.deaf_for = (chance.random() < _QUIRK_RATE) * chance.uniform(0.3, 1)
        quirks.pause_after_reply = (chance.random() < _QUIRK_RATE) * 0.1
        quirks.replies_to_all = chance.random() < _QUIRK_RATE

    async def _interrupt(self) -> None:
        """Take the devices or their line away, at any moment, and give them back."""
        server, seconds = self.server, self._random.choice(_OUTAGE_SECONDS)
        await asyncio.sleep(self._random.uniform(0, 10))
        self._findings.outages += 1
        for subject in self.subjects:
            subject.is_away = True
        kind = self._random.choice(("power", "line", "vanish", "drop"))
        if kind == "power":
            for subject in self.subjects:
                subject.device.power_off()
            await asyncio.sleep(seconds)
            for subject in self.subjects:
                subject.device.power_on()
        elif isinstance(server, PtyServer):
            server.unplug()
            await asyncio.sleep(seconds)
            self._replace_adapter()
            server.plug()
        elif kind == "line":
            await server.stop()
            await asyncio.sleep(seconds)
            self._replace_adapter()
            await server.start()
        elif kind == "vanish":
            server.vanish()
        else:
            server.drop()

    async def _time_recovery(self) -> None:
        start = self._loop.time()
        for subject in self.subjects:
            subject.has_news.clear()
        with suppress(TimeoutError):
            async with asyncio.timeout(_HOPELESS):
                for subject in self.subjects:
                    await subject.has_news.wait()
                    subject.is_away = False
        self._findings.recoveries.append(self._loop.time() - start)

    async def _resources(self) -> tuple[int, int, int]:
        """Return bytes, tasks and descriptors, the last two as between two polls."""
        tasks, descriptors = [], []
        for _ in range(20):
            await asyncio.sleep(0.7)
            tasks.append(len(asyncio.all_tasks()))
            descriptors.append(await asyncio.to_thread(_count_descriptors))
        gc.collect()
        return resident_bytes(), min(tasks), min(descriptors)


def _count_descriptors() -> int:
    return len(list(Path("/dev/fd").iterdir()))


def _build(
    family: str, transport: str, findings: Findings, chance: random.Random
) -> tuple[list[Subject[Any]], Endpoint]:
    if family == "SDA":
        return [sda := SdaSubject(findings, chance)], sda.sda
    if family == "ACF":
        return [acf := AcfSubject(findings, chance)], acf.acf
    first = KonectSubject(findings, chance, 0)
    if transport == "tcp":
        first.is_modbus_tcp = True
        return [first], ModbusTcp(first.meter)
    second = KonectSubject(findings, chance, 1)
    bus = RtuBus(first.meter, second.meter)
    bus.log_limit = 0
    return [first, second], bus


def _form(
    subject: Subject[Any], server: PtyServer | TcpServer, transport: str
) -> dict[str, Any]:
    form: dict[str, Any] = (
        {"device": server.path}
        if isinstance(server, PtyServer)
        else {"host": server.host, "port": server.port}
    )
    if isinstance(subject, KonectSubject) and transport != "tcp":
        form["unit_id"] = subject.meter.unit_id
    return form
