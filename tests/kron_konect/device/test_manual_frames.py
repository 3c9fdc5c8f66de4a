"""The client against the example frames of the manual, with no simulator between."""

import asyncio

import pytest

from custom_components.kron_konect.device.bus import Bus
from custom_components.kron_konect.device.errors import NotAppliedError
from custom_components.kron_konect.device.memory import Control, Logger
from custom_components.kron_konect.device.meter import Meter
from custom_components.kron_konect.device.modbus import RtuFraming
from custom_components.kron_konect.device.records import (
    has_good_checksum,
    record_time,
    record_values,
)
from custom_components.kron_konect.device.unit import Unit
from custom_components.kron_konect.device.wire.endpoint import TcpEndpoint
from custom_components.kron_konect.device.wire.turns import Priority
from tests import konect_frames as frames

UNUSED = 0xFFFF


def framed(unit_id, text):
    return RtuFraming().wrap(unit_id, bytes.fromhex(text))


@pytest.fixture
async def replay():
    """Return a client whose peer expects exactly the given exchanges, in order."""
    script, buses = [], []

    class Peer(asyncio.Protocol):
        def connection_made(self, transport):
            self.transport = transport

        def data_received(self, data):
            if script and data == script[0][0]:
                self.transport.write(script.pop(0)[1])

    async def connect(*exchanges):
        unit_id = exchanges[0].request[0]
        script.append((framed(unit_id, "11"), framed(unit_id, "11 04 B0 FF 51 00")))
        script.append(
            (framed(unit_id, "04 00 00 00 02"), framed(unit_id, "04 04 00 00 52 08"))
        )
        script.extend((exchange.request, exchange.reply) for exchange in exchanges)
        buses.append(Bus(TcpEndpoint(*server.sockets[0].getsockname()), RtuFraming()))
        unit = Unit(buses[0], unit_id, serial_number=21000)
        assert (await unit.identify()).version == "5.1"
        return Meter(unit)

    server = await asyncio.get_running_loop().create_server(Peer, "127.0.0.1", 0)
    async with server:
        yield connect
        await buses[0].close()
    assert not script


async def test_inputs_and_outputs(replay):
    meter = await replay(frames.INPUTS_AND_OUTPUTS)
    await meter.poller.read_digital(Priority.POLL)
    assert meter.poller.values == {
        "input_1": True,
        "input_2": True,
        "input_3": True,
        "output_1": False,
        "output_2": False,
    }


@pytest.mark.parametrize(
    ("exchange", "control"),
    [
        (frames.CONTROL_ONE_RECORD, Control(35, 5, 1, 0)),
        (frames.CONTROL_LINEAR, Control(35, 10, 531, 0)),
        (frames.CONTROL_CIRCULAR, Control(35, 10, 25600, 1)),
    ],
)
async def test_control_block(replay, exchange, control):
    assert await (await replay(exchange)).memory.read_control() == control


async def test_capacities(replay):
    memory = (await replay(frames.FIRST_CAPACITY, frames.ALL_CAPACITIES)).memory
    assert (await memory.read_ring(1)).capacities == (455,)
    ring = await memory.read_ring(35)
    assert ring.capacities == (455, 227, 227, 910, *[1820] * 31)
    assert ring.size == 58239
    assert [ring.place(p) for p in (454, 455, 58239)] == [(0, 454), (1, 0), (0, 0)]


async def test_exception_status(replay):
    memory = (await replay(frames.STATUS_MEMORY_FAULT, frames.STATUS_OK)).memory
    assert [await memory.has_fault(), await memory.has_fault()] == [True, False]


async def test_reading_the_logger(replay):
    meter = await replay(frames.READ_LOGGING_PART_1, frames.READ_LOGGING_PART_2)
    logger = await meter.memory.read_logger()
    assert logger.interval == 1
    assert logger.keys(2, 0x51) == ("frequency_iec", "voltage_l1")


async def test_setting_the_interval(replay):
    meter = await replay(
        frames.SET_INTERVAL, frames.READ_LOGGING_PART_1, frames.READ_LOGGING_PART_2
    )
    codes = meter.memory.codes_for(["frequency_iec", "voltage_l1"])
    await meter.memory.write_logger(Logger(0, codes), Logger(1, codes))


@pytest.mark.parametrize(
    ("exchanges", "interval", "keys"),
    [
        ((frames.LOG_TWO_PART_1, frames.LOG_TWO_PART_2), 1, "voltage voltage_l3"),
        (
            (frames.LOG_SEVEN_PART_1, frames.LOG_SEVEN_PART_2),
            15,
            (
                "voltage_l1 voltage_l2 voltage_l3 frequency_iec "
                "power_factor_l1 power_factor_l2 power_factor_l3"
            ),
        ),
    ],
)
async def test_setting_the_quantities(replay, exchanges, interval, keys):
    meter = await replay(
        *exchanges, frames.READ_LOGGING_PART_1, frames.READ_LOGGING_PART_2
    )
    new = Logger(interval, meter.memory.codes_for(keys.split()))
    # The manual reads back another set-up, so the write is seen not to have taken.
    with pytest.raises(NotAppliedError):
        await meter.memory.write_logger(Logger(0, (UNUSED,) * 10), new)


async def test_erasing(replay):
    memory = (await replay(frames.ERASE_MEMORY, frames.CONTROL_LINEAR)).memory
    loop = asyncio.get_running_loop()
    await memory.erase()
    erased_at = loop.time()
    await memory.read_control()
    assert loop.time() - erased_at >= 10


@pytest.mark.parametrize("example", frames.RECORDS)
async def test_record(replay, example):
    memory = (await replay(example)).memory
    raw = await memory.read_record(example.sector, example.block, len(example.values))
    assert record_time(raw) == example.time
    assert record_values(raw) == list(example.values)
    assert has_good_checksum(raw) is example.checksum_ok


@pytest.mark.parametrize(
    ("codes", "count", "keys"),
    [
        ((10, 9000, 200), 1, ("voltage_l1",)),
        ((10, 9000, 200), 3, ("voltage_l1", "voltage", "active_energy_import")),
        ((10, UNUSED, 200), 2, ("voltage_l1", "active_energy_import")),
        ((10, 94), 2, ("voltage_l1", "voltage")),
        ((9000,), 1, ("unknown_1",)),
        ((10, 12, 14), 2, ("unknown_1", "unknown_2")),
    ],
)
def test_a_value_is_never_filed_under_what_cannot_be_logged(codes, count, keys):
    assert Logger(1, (*codes, UNUSED)).keys(count, 0x51) == keys
