"""The Konect under soak."""

import asyncio
from collections import Counter
from collections.abc import Collection
from contextlib import closing
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from random import Random
import sqlite3
import struct
from typing import override

from benchmarks.installed import KONECT
from custom_components.kron_konect.device.quantities import QUANTITIES, Hardware
from power_lab.simulators import FaultKind, KonectMeter, ModbusRequest, with_crc
from power_lab.simulators.konect import register_map

from .findings import Findings
from .ledger import Value, Values
from .subject import Chore, Subject, on_off

_READ_DIGITAL, _READ_INPUTS = 2, 4
_OUTPUT_COMMANDS = {1: 31, 2: 32}
_RESET_COMMANDS = {"active_energy_export": 51, "pulse_count_1": 21}
# Small, so that the ring wraps every few syncs.
_SECTORS = (20, 10, 10, 40, 40)
_DIP_RATE = 0.002
_SPIKE_RATE = 0.002
# A function, an address and a count. Their replies have the sizes of some of ours.
_OTHER_CLIENTS_READS = ((4, 4, 34), (4, 40, 16), (4, 12, 2), (3, 5, 1))
_FIRST_RECORD = datetime(2025, 1, 1, tzinfo=UTC)
# A total rises by this much at each read, and the remainder tells which it is.
_TOTAL_STEP = 32
# One by a poll that was under way, and two tries by the next. A leap is read twice.
_READS_AFTER_RESET = 6


def _coil(command: int, on: bool = True) -> bytes:
    return bytes([5, 0, command - 1, 0xFF if on else 0, 0])


class KonectSubject(Subject[ModbusRequest]):
    """The whole part of each number tells its register, and the rest its age."""

    domain = KONECT
    poll_interval = 10
    # Values are published together, at the end of a poll and of its retries.
    publishing_time = 60.0
    has_checksum = True
    is_modbus_tcp = False

    def __init__(self, findings: Findings, random: Random, number: int) -> None:
        """Build the first or the second meter of a line."""
        self.meter = meter = KonectMeter(
            random.randrange(1, 1 << 24), 1 + number, moving=False, capacities=_SECTORS
        )
        super().__init__(meter, findings, random)
        numeric = meter.pin_distinct()
        meter.pinned.clear()
        self._quantities = {
            address: quantity
            for quantity in QUANTITIES.values()
            if (address := register_map.INPUT_BASE + quantity.address) in numeric
            and quantity.hardware is not Hardware.SOLAR
        }
        self._number = number
        self._ranks = {address: rank for rank, address in enumerate(self._quantities)}
        totals = (a for a, q in self._quantities.items() if q.measure.is_total)
        self._totals = {a: 16 * number + rank for rank, a in enumerate(totals, 1)}
        self._reads: Counter[int] = Counter()
        # Each record's place in the order of logging.
        self._logged: dict[bytes, int] = {}

    @property
    @override
    def keys(self) -> Collection[str]:
        return [*(q.key for q in self._quantities.values()), *self._digital()]

    @override
    def add_faults(self, rate: float) -> None:
        super().add_faults(rate)
        self.meter.faults.add(FaultKind.ENERGY_DIP, rate=_DIP_RATE)
        self.meter.faults.add(FaultKind.ENERGY_SPIKE, rate=_SPIKE_RATE)

    @override
    def other_clients_frames(self) -> list[bytes]:
        pdus = [struct.pack(">BHH", *read) for read in _OTHER_CLIENTS_READS]
        if self.is_modbus_tcp:
            head = struct.pack(">HHHB", 1, 0, 6, self.meter.tcp_unit_id)
            return [head + pdu for pdu in pdus]
        return [with_crc(bytes([self.meter.unit_id]) + pdu) for pdu in pdus]

    @override
    def _is_only_for_another(self, request: ModbusRequest) -> bool:
        read = request.function, request.address, request.count
        return read in _OTHER_CLIENTS_READS

    @override
    def chores(self) -> list[Chore]:
        return [self._use_meter, self._log_and_sync]

    @override
    async def conclude(self) -> None:
        await self.installed.act("sync_mass_memory")
        archived = await self._check_archive()
        self.findings.records += len(archived)
        places = [self._logged.get(record, -1) for record in archived]
        self.findings.wrong_values += [
            f"the archive has record {later} after record {earlier}"
            for earlier, later in pairwise([-1, *places])
            if later <= earlier
        ]

    async def _use_meter(self) -> None:
        if self.random.random() < 0.9:
            output, command = self.random.choice(list(_OUTPUT_COMMANDS.items()))
            on = self.random.random() < 0.5
            await self.switch(f"output_{output}", on, _coil(command, on))
            return
        counter, command = self.random.choice(list(_RESET_COMMANDS.items()))
        call = self.installed.act("reset_counter", counter=counter, confirm=True)
        await self.command(call, _coil(command))

    async def _log_and_sync(self) -> None:
        for _ in range(self.random.randrange(30)):
            place = len(self._logged)
            values = [1000 * column + place % 1000 for column in range(10)]
            time = _FIRST_RECORD + timedelta(minutes=15 * place, seconds=self._number)
            self._logged[self.meter.logger.log(time, values)] = place
        if await self.attempt(self.installed.act("sync_mass_memory")):
            await self._check_archive()
        await asyncio.sleep(60)

    async def _check_archive(self) -> list[bytes]:
        """Check that the archive ends with all that the meter holds, and return it."""
        hass = self.installed.hass
        path = hass.config.path(KONECT, f"{self.meter.serial_number}.db")

        def read() -> list[bytes]:
            with closing(sqlite3.connect(path)) as archive:
                query = "SELECT raw FROM records ORDER BY run, position"
                return [raw for (raw,) in archive.execute(query)]

        archived = await hass.async_add_executor_job(read)
        if (held := self.meter.memory.records()) and archived[-len(held) :] != held:
            case = f"a sync left the archive unlike the meter at {len(self._logged)}"
            self.findings.wrong_values.append(case)
        return archived

    def _addresses(self, request: ModbusRequest) -> list[int]:
        if request.function != _READ_INPUTS:
            return []
        first = register_map.INPUT_BASE + (request.address or 0)
        span = range(first, first + (request.count or 0))
        return [address for address in span if address in self._quantities]

    @override
    def _move_on(self, request: ModbusRequest) -> None:
        meter = self.meter
        if request.function == _READ_DIGITAL:
            meter.inputs = {n: self.random.random() < 0.5 for n in meter.inputs}
        for address in self._addresses(request):
            self._reads[address] += 1
            rank, age = self._ranks[address], self._reads[address]
            if mark := self._totals.get(address):
                steps = meter.totals[address] // _TOTAL_STEP + 1
                meter.totals[address] = steps * _TOTAL_STEP + mark
            elif register_map.INPUTS[address].size == 1:
                meter.pinned[address] = 100 * rank + 50 * self._number + age % 50
            else:
                whole = 10 + rank + 250 * self._number
                meter.pinned[address] = whole + age % 1000 / 1000

    @override
    def _read(self, request: ModbusRequest, frames: list[bytes]) -> Values:
        if request.function == _READ_DIGITAL:
            return self._digital()
        values: dict[str, Value] = {}
        for address in self._addresses(request):
            quantity = self._quantities[address]
            reading = self.meter.reading(address) * quantity.measure.scale
            values[quantity.key] = round(reading, 3)
        return values

    @override
    def _commandable(self) -> Values:
        return {f"output_{n}": on_off(on) for n, on in self.meter.outputs.items()}

    @override
    def _is_true_now(self, key: str, value: Value) -> bool:
        if value != 0 or key not in _RESET_COMMANDS:
            return super()._is_true_now(key, value)
        # In the poll after a reset, no client can tell a dip from the zero asked for.
        total = self.meter.totals[register_map.INPUT_BASE + QUANTITIES[key].address]
        return total // _TOTAL_STEP <= _READS_AFTER_RESET

    def _digital(self) -> Values:
        inputs = {f"input_{n}": on_off(on) for n, on in self.meter.inputs.items()}
        return {**inputs, **self._commandable()}
