"""The input registers: where each value comes from, and how it is sent."""

from calendar import monthrange
from collections.abc import Callable
from datetime import timedelta
import math

from . import register_map as reg
from .encoding import encode_float, from_words, to_bcd
from .register_map import Field, Format
from .site import HARMONIC_ORDERS, harmonic
from .state import MeterState

MEMORY_FAULT = 128
_EXPORTS = {reg.ACTIVE_EXPORT, reg.REACTIVE_EXPORT}
_SOLAR_LIMIT = 43305


def _mac_address(meter: MeterState, module: int) -> bytes:
    return bytes((0x02, module)) + meter.serial_number.to_bytes(4)


def _solar_dates(meter: MeterState) -> bytes:
    today, first_day = meter.clock.time.date(), meter.settings[43301] & 0xFF
    month = today if today.day >= first_day else today - timedelta(days=today.day)
    length = monthrange(month.year, month.month)[1]
    elapsed = (today - month.replace(day=min(first_day, length))).days
    pairs = (
        (today.day, today.month),
        (today.year % 100, today.year // 100),
        (elapsed, max(0, length - elapsed)),
    )
    step = -1 if meter.solar_dates_msb_first else 1
    return bytes(to_bcd(number) for pair in pairs for number in pair[::step])


def _solar_energy_left(meter: MeterState) -> float:
    limit = meter.settings.number(_SOLAR_LIMIT)
    return limit - meter.totals[reg.ACTIVE_IMPORT] % limit if limit else 0.0


def _temperature(meter: MeterState) -> float:
    return 31.5 + 2 * meter.site.wave(meter.clock.true_seconds(), 5400)


_BYTES: dict[int, Callable[[MeterState], bytes]] = {
    reg.SERIAL_NUMBER: lambda meter: meter.serial_number.to_bytes(4),
    reg.CONTROL_BLOCK: lambda meter: meter.memory.control_block(),
    39501: lambda meter: _mac_address(meter, 1),
    39504: lambda meter: _mac_address(meter, 2),
    39507: lambda meter: _mac_address(meter, 3),
    39511: lambda _: bytes((2, 2, 0, 0)),
    39701: _solar_dates,
}

_NUMBERS: dict[int, Callable[[MeterState], float]] = {
    30111: lambda meter: meter.inputs[1],
    30112: lambda meter: meter.inputs[2],
    30113: lambda meter: meter.inputs[3],
    30114: lambda meter: meter.outputs[1],
    30115: lambda meter: meter.outputs[2],
    reg.LOAD_STATUS: lambda meter: meter.measurements.load_is_on,
    reg.HOUR_METER: lambda meter: math.floor(meter.totals[reg.HOUR_METER] * 100) / 100,
    33501: lambda meter: meter.open_sockets,
    33504: lambda meter: meter.open_sockets,
    reg.ERRORS: lambda meter: (
        meter.errors | (0 if meter.memory.fault_at is None else MEMORY_FAULT)
    ),
    33903: lambda meter: meter.wifi_errors,
    39001: _temperature,
    39003: lambda meter: round(620 + 12.4 * _temperature(meter)),
    39601: lambda meter: meter.reading(reg.ACTIVE_IMPORT),
    39603: lambda meter: meter.reading(reg.ACTIVE_EXPORT),
    39605: _solar_energy_left,
}

# What nothing in the simulation moves.
_CONSTANTS = (
    {30131: 123, 30132: 45, 30133: 999, 33502: 4, 33503: 0}
    | {39021: 12.0, 39023: 2457.0, 39025: 2.5, 39027: 1024.0}
    | {39607: 14.25, 39609: 431.5, 39611: 418.0, 39613: 452.5, 39615: 424.0}
    | {39711: 1, 39721: 3}
)


def measured(meter: MeterState, address: int) -> float:
    """Return the number in an input register that is not pinned."""
    if source := _NUMBERS.get(address):
        return source(meter)
    if address in _EXPORTS and meter.negative_export:
        return -meter.totals[address]
    state = meter.measurements
    for values in (state.present, state.totals, state.extremes, _CONSTANTS):
        if address in values:
            return values[address]
    if address in reg.HARMONICS:
        channel, index = divmod(reg.HARMONICS.index(address), HARMONIC_ORDERS)
        return harmonic(index + 1, state.present[reg.THD[channel]] / 10)
    if address in reg.CAPACITIES:
        sector, capacities = reg.CAPACITIES.index(address), meter.memory.capacities
        return capacities[sector] if sector < len(capacities) else 0
    raise ValueError(f"No number starts at input register {address}")


def _encode(meter: MeterState, field: Field) -> bytes:
    if source := _BYTES.get(field.address):
        return source(meter)
    value = meter.reading(field.address)
    if field.format is Format.FLOAT:
        false = meter.false_energy if field.address in reg.ENERGIES else None
        return encode_float(value if false is None else false, meter.float_order)
    word = round(value) & 0xFFFF
    return word.to_bytes(2, "big" if field.format is Format.WORD else "little")


def read(meter: MeterState, addresses: range) -> bytes:
    """Return listed input registers as they go on the wire."""
    data = bytearray()
    while (address := addresses.start + len(data) // 2) in addresses:
        field = reg.INPUTS[address]
        data += _encode(meter, field)[2 * (address - field.address) :]
    for address in meter.pinned_words.keys() & addresses:
        start = 2 * (address - addresses.start)
        data[start : start + 2] = from_words([meter.pinned_words[address]])
    return bytes(data[: 2 * len(addresses)])


def distinct_values() -> dict[int, float]:
    """Return a plausible value of its own for every measurement and counter."""
    flags = {*range(30111, 30116), reg.LOAD_STATUS, reg.ERRORS, 33903, 39711}
    addresses = sorted(
        {field.address for field in reg.INPUTS.values()}.difference(
            flags, _BYTES, reg.CAPACITIES
        )
    )
    values: dict[int, float] = {}
    for index, address in enumerate(addresses):
        row = address % 1000 if address < reg.THD[0] else 0
        if 27 <= row <= 33:
            values[address] = 55 + index / 16
        elif 59 <= row <= 73:
            values[address] = 0.25 + index / 256
        else:
            values[address] = 100 + index
    return values
