"""One simulated Konect."""

from collections.abc import Callable, Collection, Sequence
from datetime import UTC, datetime, timedelta, tzinfo
import math
import os
from pathlib import Path
import re
from typing import Literal

from ..device import Device
from ..faults import Fault, FaultKind
from ..line import ROUNDING, Line, loop_time
from . import functions, inputs, register_map as reg, storage
from .clock import Clock
from .encoding import FACTORY_FLOAT_ORDER, swap_bytes
from .logger import Logger
from .measurements import Measurements
from .memory import MassMemory
from .request import BROADCAST, ModbusRequest
from .settings import LINEAR, Settings
from .site import Site

HARDWARE = ("ethernet", "wifi", "bluetooth", "lora", "solar")
FACTORY_UNIT_ID = 254
FACTORY_TCP_UNIT_ID = 255
# The four energies, then P0, U1, U2, U3, I0 and the frequency.
DEFAULT_QUANTITIES = (*reg.ENERGIES, 30035, 30011, 30013, 30015, 30017, 30027)

_SPIKE = 7.5e8


class KonectMeter(Device[ModbusRequest]):
    """A meter, to be put on an `RtuBus` or behind `ModbusTcp`."""

    def __init__(
        self,
        serial_number: int = 21000,
        unit_id: int = FACTORY_UNIT_ID,
        *,
        firmware: str = "6.7",
        hardware: Collection[str] = ("ethernet", "wifi", "bluetooth"),
        absent: Literal["refused", "unanswered"] = "refused",
        connection: int = 0,
        baudrate: int = 9600,
        framing: str = "8N2",
        float_order: int = FACTORY_FLOAT_ORDER,
        swapped_order_register: bool = False,
        negative_export: bool = False,
        restart_echo: bool = True,
        moving: bool = True,
        zone: tzinfo | None = UTC,
        now: Callable[[], datetime] | None = None,
        interval: int = 15,
        quantities: Sequence[int] = DEFAULT_QUANTITIES,
        linear: bool = False,
        capacities: Sequence[int] | None = None,
        model: int = functions.MODEL,
        decimal_firmware: bool = False,
    ) -> None:
        """Build a meter with an empty memory.

        Args:
            serial_number: Also the source of its MAC addresses.
            unit_id: Its RTU address.
            firmware: Such as "5.1" or "6.7".
            hardware: Which of `HARDWARE` it has. Wi-Fi needs firmware 6.7.
            absent: What becomes of a request for registers that it lacks.
            connection: The connection type, TL.
            baudrate: Its serial speed.
            framing: Its serial framing.
            float_order: The order of the input registers' floats.
            swapped_order_register: Whether 42901 holds that order LSB first.
            negative_export: Whether exported energy reads negative.
            restart_echo: Whether it answers a command that restarts it.
            moving: Whether readings follow the day. If not, and without `now`,
                totals grow and records are logged only by `advance` or the logger.
            zone: Whose time its clock shows; None is the system's.
            now: The true time, with a zone.
            interval: The minutes between records.
            quantities: The input registers that it logs.
            linear: Whether its memory is linear, not circular.
            capacities: The records in each sector, if not the real ones.
            model: Its code in function 17. Any but the Konect's has only the main
                input registers.
            decimal_firmware: Whether function 17 gives 6.7 as 67, not as 0x67.
        """
        if not re.fullmatch(r"[0-9]\.[0-9]", firmware):
            raise ValueError(f"A Konect's firmware looks like 6.7, not {firmware!r}")
        if unknown := set(hardware).difference(HARDWARE):
            raise ValueError(
                f"Unknown hardware {unknown.pop()!r}: use {', '.join(HARDWARE)}"
            )
        if not 1 <= unit_id <= 255:
            raise ValueError(f"A unit id is 1 to 255, not {unit_id}")
        super().__init__()
        self.serial_number: int = serial_number
        self.unit_id = unit_id
        self.tcp_unit_id = FACTORY_TCP_UNIT_ID
        self.firmware = firmware
        self.hardware = set(hardware)
        self.absent = absent
        self.swapped_order_register = swapped_order_register
        self.solar_dates_msb_first = False
        self.negative_export = negative_export
        self.restart_echo = restart_echo
        self.restart_seconds = 6.0
        self.address_restarts = False
        """Whether a new address restarts it."""
        self.model = model
        self.decimal_firmware = decimal_firmware
        self.refused_functions: set[int] = set()
        """The functions that get exception 1."""

        self.inputs: dict[int, bool] = {1: False, 2: False, 3: False}
        self.outputs: dict[int, bool] = {1: False, 2: False}
        self.errors: int = 0
        self.wifi_errors: int = 0
        self.open_sockets: int = 0
        self.restarts = 0
        self.demand_synchronisations = 0
        self.pinned: dict[int, float] = {}
        self.pinned_words: dict[int, int] = {}
        self._silent_until = self._dip_until = self._spike_until = -math.inf

        self.site = Site(moving)
        self.clock = Clock(zone, now)
        self.memory: MassMemory = MassMemory(capacities)
        self.settings = Settings(serial_number)
        self.settings.put_line(Line(baudrate, framing))
        self.settings[reg.CONNECTION] |= connection << 8
        self.settings[reg.CONFIGURATION] |= LINEAR if linear else 0
        self.float_order = float_order
        self.measurements: Measurements = Measurements(self.site, self.settings)
        self.totals: dict[int, float] = self.measurements.totals
        self.logger = Logger(self)
        self.logger.interval, self.logger.quantities = interval, quantities
        self.memory.erases = 0
        self.apply_settings()
        self.measure()

    @property
    def features(self) -> set[str]:
        """What decides which registers it has."""
        if self.firmware >= "6.7":
            features = self.hardware | {reg.NEW}
        else:
            features = self.hardware - {"wifi"} | {reg.OLD}
        return features | {"network"} if features & {"ethernet", "wifi"} else features

    @property
    def float_order(self) -> int:
        """The order in which the floats of the input registers are sent."""
        word = self.settings[reg.FLOAT_ORDER]
        return swap_bytes(word) if self.swapped_order_register else word

    @float_order.setter
    def float_order(self, order: int) -> None:
        swapped = self.swapped_order_register
        self.settings[reg.FLOAT_ORDER] = swap_bytes(order) if swapped else order

    @property
    def restarting(self) -> bool:
        """Whether it is still silent after a restart."""
        return loop_time() < self._silent_until - ROUNDING

    @property
    def energy_dips(self) -> bool:
        """Whether the live energy totals read 0 for now."""
        return loop_time() < self._dip_until

    @property
    def false_energy(self) -> float | None:
        """What the live energy totals read for now, if not their value."""
        if self.energy_dips:
            return 0.0
        return _SPIKE if loop_time() < self._spike_until else None

    def reading(self, address: int) -> float:
        """Return the number in an input register, as last measured."""
        if address in self.pinned:
            return self.pinned[address]
        return inputs.measured(self, address)

    def pin(self, address: int, value: float) -> None:
        """Hold an input register at a number, which is sent in its own format."""
        self.reading(address)  # Raises if no number starts there.
        self.pinned[address] = value

    def pin_words(self, address: int, *words: int) -> None:
        """Hold input registers at raw words."""
        self.pinned_words.update(enumerate(words, address))

    def pin_distinct(self) -> dict[int, float]:
        """Hold every measurement at a value of its own, and return those."""
        values = inputs.distinct_values()
        self.pinned.update(values)
        return values

    def dip_energy(self, seconds: float) -> None:
        """Let the live energy totals read 0 for a time."""
        self._dip_until = loop_time() + seconds

    def spike_energy(self, seconds: float) -> None:
        """Let the live energy totals read absurdly high for a time."""
        self._spike_until = loop_time() + seconds

    def measure(self) -> None:
        """Refresh the instantaneous values."""
        self.measurements.sample(self.clock.local_seconds(self.logger.position))

    def catch_up(self) -> None:
        """Count and log up to the present, as every request does first."""
        by_itself = self.site.moving or self.clock.now is not None
        self.logger.catch_up(running=self.powered and by_itself)

    def advance(self, span: timedelta) -> None:
        """Let time pass for the meter, whose clock then runs that much ahead."""
        self.catch_up()
        start = self.logger.position
        self.clock.ahead += span
        if self.powered:
            self.logger.run(start, start + round(span.total_seconds()))
        self.logger.position = start + round(span.total_seconds())

    def apply_settings(self) -> None:
        """Put the stored settings in force, as a restart does."""
        self.settings.active = dict(self.settings)
        self.line = self.settings.active_line()
        self.memory.linear = bool(self.settings[reg.CONFIGURATION] & LINEAR)
        self.clock.sntp_offset = self.settings.active_sntp_offset()
        if self.clock.sntp_offset is not None:
            self.clock.drift = timedelta()

    def restart(self) -> None:
        """Fall silent for some seconds, and come back with the stored settings."""
        self.restarts += 1
        self._silent_until = loop_time() + self.restart_seconds
        self.apply_settings()

    def factory_reset(self) -> None:
        """Restore the factory's addresses and line, and restart."""
        self.settings.restore_factory(self.serial_number)
        self.unit_id, self.tcp_unit_id = FACTORY_UNIT_ID, FACTORY_TCP_UNIT_ID
        self.restart()

    def power_off(self) -> None:
        """Fall silent, and stop counting and logging."""
        self.catch_up()
        super().power_off()

    def power_on(self) -> None:
        """Answer again at once, with the stored settings."""
        if not self.powered:
            self.catch_up()
            self.restarts += 1
            self.apply_settings()
        super().power_on()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write its state to a file."""
        self.catch_up()
        storage.save(self, Path(path))

    def load(self, path: str | os.PathLike[str]) -> None:
        """Take the state that `save` wrote, and live through the time since."""
        storage.load(self, Path(path))
        self.measure()
        self.catch_up()

    def _prepare_fault(self, fault: Fault) -> None:
        if fault.kind is FaultKind.ENERGY_DIP:
            self.dip_energy(fault.seconds)
        elif fault.kind is FaultKind.ENERGY_SPIKE:
            self.spike_energy(fault.seconds)

    def _carry_out(self, request: ModbusRequest) -> list[bytes]:
        if self.restarting:
            request.ignored = "restarting"
            return []
        self.catch_up()
        restarts = self.restarts
        try:
            pdu = functions.carry_out(self, request)
        except functions.RefusedError as refusal:
            if refusal.code is None:
                request.ignored = "unsupported"
                return []
            request.exception = refusal.code
            pdu = bytes([request.function | 0x80, refusal.code])
        else:
            if request.function in functions.WRITES:
                self._log(self.writes, request)
        if request.unit == BROADCAST or (
            self.restarts > restarts and not self.restart_echo
        ):
            return []
        return [pdu]
