"""The passing of time in the meter: totals grow, and records are logged."""

from collections.abc import Sequence
from datetime import datetime, timedelta
import math
from typing import Literal, Protocol

from . import register_map as reg
from .clock import to_local_time
from .encoding import encode_record
from .settings import UNUSED
from .state import MeterState

LONGEST_INTERVAL = 540
THREE_PHASE_VOLTAGE = 30003
# The load is taken as steady for this many seconds.
STEP = 300


class Logger:
    """Fills a meter's mass memory, as its registers 42101 to 42121 say."""

    def __init__(self, meter: MeterState) -> None:
        """Start at the meter's present time."""
        self.unloggable: Literal["logs_voltage", "ends_list"] = "logs_voltage"
        """Which of the manual's two passages on such a code holds."""
        self.position = math.floor(meter.clock.true_seconds())
        """The true time up to which everything is counted and logged."""
        self._meter = meter

    @property
    def interval(self) -> int:
        """The minutes between records. Setting it may erase the memory."""
        return self._meter.settings[reg.INTERVAL]

    @interval.setter
    def interval(self, minutes: int) -> None:
        if self.interval and minutes and minutes != self.interval:
            self._meter.memory.erase()
        self._meter.settings[reg.INTERVAL] = minutes

    @property
    def quantities(self) -> list[int]:
        """The input registers that it logs. Setting them erases the memory."""
        meter, found = self._meter, []
        loggable = reg.LOGGABLE_NEW if reg.NEW in meter.features else reg.LOGGABLE_OLD
        for register in self._registers():
            code = meter.settings[register]
            if code + reg.INPUT_BASE in loggable:
                found.append(code + reg.INPUT_BASE)
            elif code == UNUSED or self.unloggable == "ends_list":
                break
            else:
                found.append(THREE_PHASE_VOLTAGE)
        return found or [reg.ACTIVE_IMPORT]

    @quantities.setter
    def quantities(self, addresses: Sequence[int]) -> None:
        registers = self._registers()
        if len(addresses) > len(registers):
            raise ValueError(f"This firmware logs {len(registers)} quantities at most")
        codes = [address - reg.INPUT_BASE for address in addresses]
        codes += [UNUSED] * (len(registers) - len(codes))
        self._meter.settings.update(zip(registers, codes, strict=True))
        self.reprogram()

    def reprogram(self) -> None:
        """Erase the memory, and size its records for the quantities now set."""
        self._meter.memory.quantities = len(self.quantities)
        self._meter.memory.erase()

    def log(
        self,
        time: datetime | None = None,
        values: Sequence[float] | None = None,
        *,
        bad_checksum: bool = False,
    ) -> bytes:
        """Append a record, by default of the present time and values."""
        meter = self._meter
        if values is None:
            meter.measure()
            values = self._values()
        elif len(values) != meter.memory.quantities:
            raise ValueError(
                f"The meter logs {meter.memory.quantities} values, not {len(values)}"
            )
        record = encode_record(
            time or meter.clock.time, values, bad_checksum=bad_checksum
        )
        meter.memory.append(record)
        return record

    def catch_up(self, *, running: bool) -> None:
        """Move on to the present; only while `running` does anything happen."""
        now = math.floor(self._meter.clock.true_seconds())
        if running:
            self.run(self.position, now)
        self.position = now

    def backfill(self, span: timedelta) -> None:
        """Live through the `span` that ends now; the live totals rise by as much."""
        self.catch_up(running=False)
        self.run(self.position - round(span.total_seconds()), self.position)

    def fill(self, count: int | None = None) -> None:
        """Quickly append `count` records, or a memory's worth, that end now.

        Only the energies vary: they rise steadily, and the live totals with them.
        """
        meter, period = self._meter, self._period()
        if not period:
            raise ValueError(
                f"The meter logs nothing at an interval of {self.interval}"
            )
        if count is None:
            count = sum(meter.memory.capacities)
        self.catch_up(running=False)
        meter.measure()
        values = self._values()
        rising = [(i, a) for i, a in enumerate(self.quantities) if a in reg.ENERGIES]
        step = abs(meter.site.load_watts) / 1000 * period / 3600
        shares = dict(zip(reg.ENERGIES, (1, 1 / 4, 1 / 8, 1 / 16), strict=True))
        last = self.position - meter.clock.local_seconds(self.position) % period
        for age in reversed(range(count)):
            for index, address in rising:
                meter.totals[address] += step * shares[address]
                values[index] = meter.reading(address)
            seconds = round(meter.clock.local_seconds(last - age * period))
            meter.memory.append(encode_record(to_local_time(seconds), values))

    def _values(self) -> list[float]:
        return [self._meter.reading(address) for address in self.quantities]

    def _registers(self) -> range:
        return (
            reg.QUANTITIES if reg.NEW in self._meter.features else reg.QUANTITIES[:10]
        )

    def _period(self) -> int:
        return 60 * self.interval if self.interval <= LONGEST_INTERVAL else 0

    def run(self, start: int, end: int) -> None:
        """Count and log from one true time to another."""
        meter, period = self._meter, self._period()
        while start < end:
            local = math.floor(meter.clock.local_seconds(start))
            until_record = period - local % period if period else math.inf
            step = int(min(end - start, STEP, until_record))
            meter.measurements.accumulate(local, step)
            start += step
            if step == until_record:
                # The zone's offset may have changed at this very moment.
                local = math.floor(meter.clock.local_seconds(start))
                meter.measurements.sample(local)
                self.log(to_local_time(local), self._values())


class LoggingMeter(MeterState, Protocol):
    """A meter with its logger."""

    logger: Logger
