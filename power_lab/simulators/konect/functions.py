"""The Modbus functions of the meter."""

from collections.abc import Callable
from enum import IntEnum
import struct
from typing import NamedTuple

from . import inputs, register_map as reg
from .encoding import from_words, to_words
from .logger import LoggingMeter
from .request import BROADCAST, ModbusRequest
from .settings import in_range

MOST_INPUTS = 35
MOST_HOLDINGS = 8
MODEL = 0xB0
SET_ADDRESS = 0x42
WRITES = frozenset({5, 6, 16, SET_ADDRESS})


class Code(IntEnum):
    """Modbus exception codes."""

    ILLEGAL_FUNCTION = 1
    ILLEGAL_ADDRESS = 2
    ILLEGAL_VALUE = 3
    DEVICE_FAILURE = 4
    BUSY = 6


class RefusedError(Exception):
    """The meter answers with an exception code, or, without one, not at all."""

    def __init__(self, code: Code | None) -> None:
        """Refuse with `code`."""
        super().__init__(code)
        self.code = code


def _require(condition: bool, code: Code) -> None:
    if not condition:
        raise RefusedError(code)


def _span(
    meter: LoggingMeter, table: dict[int, reg.Field], first: int, count: int, most: int
) -> range:
    """Check that the meter has these registers, and that they cut no value."""
    _require(1 <= count <= most, Code.ILLEGAL_VALUE)
    span = range(first, first + count)
    _require(all(address in table for address in span), Code.ILLEGAL_ADDRESS)
    if meter.model != MODEL and table is reg.INPUTS:
        _require(reg.SHARED_INPUTS.issuperset(span), Code.ILLEGAL_ADDRESS)
    features = meter.features
    if not all(table[address].needs <= features for address in span):
        raise RefusedError(Code.ILLEGAL_ADDRESS if meter.absent == "refused" else None)
    head, tail = table[span[0]], table[span[-1]]
    _require(
        not (head.whole and head.address != span.start)
        and not (tail.whole and tail.address + tail.size != span.stop),
        Code.ILLEGAL_ADDRESS,
    )
    return span


def _require_memory_ready(meter: LoggingMeter) -> None:
    if meter.memory.busy:
        meter.memory.early_reads += 1
        raise RefusedError(Code.BUSY)


def _counted(data: bytes) -> bytes:
    return bytes([len(data)]) + data


def _read_status(meter: LoggingMeter, data: bytes) -> bytes:
    address, count = to_words(data)
    _require(count > 0, Code.ILLEGAL_VALUE)
    _require(address < 5, Code.ILLEGAL_ADDRESS)
    bits = (30111, 30112, 30114, 30115, 30113)
    return bytes([1, sum(bool(meter.reading(a)) << i for i, a in enumerate(bits))])


def _read_holdings(meter: LoggingMeter, data: bytes) -> bytes:
    address, count = to_words(data)
    span = _span(meter, reg.HOLDINGS, reg.HOLDING_BASE + address, count, MOST_HOLDINGS)
    words: dict[int, int] = meter.settings
    if span.start in reg.CLOCK:
        words = dict(zip(reg.CLOCK, to_words(meter.clock.encode()), strict=True))
    return _counted(from_words(words[address] for address in span))


def _read_inputs(meter: LoggingMeter, data: bytes) -> bytes:
    address, count = to_words(data)
    span = _span(meter, reg.INPUTS, reg.INPUT_BASE + address, count, MOST_INPUTS)
    if span.start == reg.CONTROL_BLOCK:
        _require(count == 4, Code.ILLEGAL_ADDRESS)
    if span.start == reg.CONTROL_BLOCK or span.start in reg.CAPACITIES:
        _require_memory_ready(meter)
    else:
        meter.measure()
    return _counted(inputs.read(meter, span))


def _reset_extremes(meter: LoggingMeter) -> None:
    meter.measure()
    meter.measurements.reset_extremes()


def _synchronise_demand(meter: LoggingMeter) -> None:
    meter.demand_synchronisations += 1


_OUTPUT_COMMANDS = {31: 1, 32: 2}
_RESET_COMMANDS: dict[int, tuple[int, ...]] = {
    1: (reg.ACTIVE_DEMAND,),
    2: (reg.APPARENT_DEMAND,),
    3: (reg.PEAK_ACTIVE_DEMAND,),
    4: (reg.PEAK_APPARENT_DEMAND,),
    5: (reg.ACTIVE_IMPORT,),
    21: (30095,),
    22: (30097,),
    23: (30099,),
    40: (*reg.ENERGIES, *reg.DEMANDS, *reg.PULSE_COUNTERS),
    50: (reg.REACTIVE_IMPORT,),
    51: (reg.ACTIVE_EXPORT,),
    52: (reg.REACTIVE_EXPORT,),
    62: (reg.HOUR_METER,),
}
_OTHER_COMMANDS: dict[int, Callable[[LoggingMeter], None]] = {
    6: lambda meter: meter.restart(),
    7: _synchronise_demand,
    53: _reset_extremes,
    80: lambda meter: meter.memory.erase(busy=True),
    90: lambda meter: meter.factory_reset(),
}


def _force_coil(meter: LoggingMeter, data: bytes) -> bytes:
    coil, value = to_words(data)
    command = coil + 1
    _require(value in {0x0000, 0xFF00}, Code.ILLEGAL_VALUE)
    if command in _OUTPUT_COMMANDS:
        meter.outputs[_OUTPUT_COMMANDS[command]] = bool(value)
    elif totals := _RESET_COMMANDS.get(command):
        _require(reg.INPUTS[totals[0]].needs <= meter.features, Code.ILLEGAL_ADDRESS)
        if value:
            meter.measurements.reset(totals)
    else:
        _require(command in _OTHER_COMMANDS, Code.ILLEGAL_ADDRESS)
        if value:
            _OTHER_COMMANDS[command](meter)
    return data


def _store(meter: LoggingMeter, address: int, data: bytes) -> None:
    first = reg.HOLDING_BASE + address
    span = _span(meter, reg.HOLDINGS, first, len(data) // 2, MOST_HOLDINGS)
    _require(first not in reg.DEVICE_EUI, Code.ILLEGAL_ADDRESS)
    _require(in_range(first, data), Code.ILLEGAL_VALUE)
    if first in reg.CLOCK:
        _set_clock(meter, 2 * reg.CLOCK.index(first), data)
        return
    words = dict(zip(span, to_words(data), strict=True))
    if reg.INTERVAL in words:
        meter.logger.interval = words[reg.INTERVAL]
    meter.settings.update(words)
    if span[-1] in reg.QUANTITIES:
        meter.logger.reprogram()


def _set_clock(meter: LoggingMeter, offset: int, data: bytes) -> None:
    fields = bytearray(meter.clock.encode())
    fields[offset : offset + len(data)] = data
    try:
        meter.clock.time = meter.clock.decode(bytes(fields))
    except ValueError:
        raise RefusedError(Code.ILLEGAL_VALUE) from None


def _write_one(meter: LoggingMeter, data: bytes) -> bytes:
    _store(meter, int.from_bytes(data[:2]), data[2:])
    return data


def _write_many(meter: LoggingMeter, data: bytes) -> bytes:
    _require(len(data) > 5, Code.ILLEGAL_VALUE)
    address, count = to_words(data[:4])
    _require(2 * count == data[4] == len(data) - 5, Code.ILLEGAL_VALUE)
    _store(meter, address, data[5:])
    return data[:4]


def _read_errors(meter: LoggingMeter, data: bytes) -> bytes:
    return inputs.read(meter, range(reg.ERRORS, reg.ERRORS + 1))[1:]


def _identify(meter: LoggingMeter, data: bytes) -> bytes:
    # The manual gives only the standard version's byte.
    version = 0x01 if "solar" in meter.hardware else 0xFF
    firmware = int(
        meter.firmware.replace(".", ""), 10 if meter.decimal_firmware else 16
    )
    return _counted(bytes([meter.model, version, firmware, 0]))


def _read_record(meter: LoggingMeter, data: bytes) -> bytes:
    size, reference, sector, block, count = struct.unpack(">BBHHH", data)
    memory = meter.memory
    _require(size == 7, Code.ILLEGAL_VALUE)
    _require_memory_ready(meter)
    _require(
        reference == 6
        and sector < len(memory.capacities)
        and block < memory.capacities[sector],
        Code.ILLEGAL_ADDRESS,
    )
    _require(2 * count == memory.record_size, Code.ILLEGAL_VALUE)
    _require(not memory.is_damaged(sector, block), Code.DEVICE_FAILURE)
    return _counted(_counted(b"\x06" + memory.read(sector, block)))


def _set_address(meter: LoggingMeter, data: bytes) -> bytes:
    serial_number, unit_id = struct.unpack(">IB", data)
    if serial_number != meter.serial_number or not 1 <= unit_id <= 247:
        raise RefusedError(None)
    meter.unit_id = unit_id
    if meter.address_restarts:
        meter.restart()
    return b""


class Function(NamedTuple):
    """A function's handler, and the size of its data where that is fixed."""

    handler: Callable[[LoggingMeter, bytes], bytes]
    size: int | None


FUNCTIONS = {
    2: Function(_read_status, 4),
    3: Function(_read_holdings, 4),
    4: Function(_read_inputs, 4),
    5: Function(_force_coil, 4),
    6: Function(_write_one, 4),
    7: Function(_read_errors, 0),
    16: Function(_write_many, None),
    17: Function(_identify, 0),
    20: Function(_read_record, 8),
    SET_ADDRESS: Function(_set_address, 5),
}


def carry_out(meter: LoggingMeter, request: ModbusRequest) -> bytes:
    """Return the PDU of the reply, or raise RefusedError."""
    code, data = request.function, request.pdu[1:]
    allowed = code in WRITES if request.unit == BROADCAST else code != SET_ADDRESS
    _require(allowed and code in FUNCTIONS, Code.ILLEGAL_FUNCTION)
    _require(code not in meter.refused_functions, Code.ILLEGAL_FUNCTION)
    handler, size = FUNCTIONS[code]
    _require(size in {None, len(data)}, Code.ILLEGAL_VALUE)
    return request.pdu[:1] + handler(meter, data)
