"""Faults that only some banks report."""

import asyncio

import pytest

from tests.conditioners.rack import until

FAULTS = pytest.mark.parametrize(
    ("field", "bad", "good", "name", "shown"),
    [
        ("ground_fault", True, False, "binary_sensor.ground_fault", ["on", "off"]),
        ("wiring_fault", True, False, "binary_sensor.wiring_fault", ["on", "off"]),
        ("voltage", 150, 127, "sensor.mains", ["overvoltage", "normal"]),
        ("voltage", 80, 127, "sensor.mains", ["undervoltage", "normal"]),
    ],
)
BANKS = pytest.mark.parametrize("banks", [{1}, {4}, {1, 2}])


@FAULTS
@BANKS
async def test_one_that_lasts_is_shown(rack, banks, field, bad, good, name, shown):
    rack.device.flagging_banks = banks
    await rack.start()
    states = rack.watch(name)
    setattr(rack.device, field, bad)
    assert await until(lambda: states) < 15
    await asyncio.sleep(60)
    setattr(rack.device, field, good)
    await asyncio.sleep(7)
    assert states == shown


@FAULTS
@BANKS
async def test_one_that_passes_is_not(rack, banks, field, bad, good, name, shown):
    rack.device.flagging_banks = banks
    await rack.start(scan_interval=1)
    states = rack.watch(name)
    for _ in range(5):
        setattr(rack.device, field, bad)
        await asyncio.sleep(4)
        setattr(rack.device, field, good)
        await asyncio.sleep(3)
    assert states == []
    assert rack.state(name) == shown[1]


async def test_one_that_is_there_at_the_start_is_never_shown_as_well(rack):
    rack.device.flagging_banks, rack.device.ground_fault = {3}, True
    states = rack.watch("binary_sensor.ground_fault")
    await rack.start(probing_time=10, scan_interval=3600)
    assert states == ["unknown", "on"]


async def test_one_status_without_it_does_not_end_it(rack):
    rack.device.flagging_banks, rack.device.ground_fault = {3}, True
    await rack.start()
    states = rack.watch("binary_sensor.ground_fault")
    rack.device.faults.add("replaced", match=rack.STATUS, data=rack.status_reply)
    await asyncio.sleep(30)
    assert (states, rack.state("binary_sensor.ground_fault")) == ([], "on")
