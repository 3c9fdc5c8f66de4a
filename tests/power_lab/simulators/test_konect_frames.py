"""Every example frame of the Konect's manual."""

import pytest

from power_lab.simulators import KonectMeter, RtuBus, encode_record
from tests import konect_frames as frames


@pytest.fixture
def meter():
    return KonectMeter(unit_id=0x32, firmware="5.1", moving=False)


@pytest.fixture
async def play(connect, either_server, meter):
    wire = await connect(RtuBus(meter), either_server)

    async def play(*exchanges):
        for exchange in exchanges:
            assert await wire.ask(exchange.request) == exchange.reply

    return play


async def test_inputs_and_outputs(meter, play):
    meter.unit_id = 1
    meter.inputs.update({1: True, 2: True, 3: True})
    await play(frames.INPUTS_AND_OUTPUTS)


async def test_logging_set_up(meter, play):
    await play(frames.SET_INTERVAL)
    assert meter.logger.interval == 1
    await play(frames.LOG_TWO_PART_1, frames.LOG_TWO_PART_2)
    assert meter.logger.quantities == [30003, 30015]
    await play(frames.LOG_SEVEN_PART_1, frames.LOG_SEVEN_PART_2)
    assert meter.logger.interval == 15
    assert meter.logger.quantities == [30011, 30013, 30015, 30033, 30061, 30063, 30065]


async def test_reading_the_logging_set_up(meter, play):
    meter.logger.interval, meter.logger.quantities = 1, [30033, 30011]
    await play(frames.READ_LOGGING_PART_1, frames.READ_LOGGING_PART_2)


@pytest.mark.parametrize(
    ("exchange", "quantities", "records", "first_sector"),
    [
        (frames.CONTROL_ONE_RECORD, 5, 1, 0),
        (frames.CONTROL_LINEAR, 10, 531, 0),
        (frames.CONTROL_CIRCULAR, 10, 25600, 1),
    ],
)
async def test_control_block(meter, play, exchange, quantities, records, first_sector):
    meter.logger.quantities = [30003] * quantities
    meter.memory.format(quantities, first_sector)
    meter.logger.fill(records)
    await play(exchange)


async def test_capacities(play):
    await play(frames.FIRST_CAPACITY, frames.ALL_CAPACITIES)


async def test_erase(meter, play):
    meter.logger.fill(3)
    await play(frames.ERASE_MEMORY)
    assert meter.memory.count == 0


async def test_exception_status(meter, play):
    await play(frames.STATUS_OK)
    meter.memory.fault_at = 0
    await play(frames.STATUS_MEMORY_FAULT)


@pytest.mark.parametrize("example", frames.RECORDS)
async def test_record(meter, play, example):
    meter.logger.quantities = [30003] * len(example.values)
    meter.logger.fill(sum(meter.memory.capacities[: example.sector]) + example.block)
    if example.checksum_ok:
        meter.logger.log(example.time, example.values)
    else:
        record = encode_record(example.time, example.values)
        assert record[:-1] == example.raw[:-1]
        assert record != example.raw
        meter.memory.append(example.raw)
    await play(example)
