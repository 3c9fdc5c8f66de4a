"""The search for meters on a bus."""

import asyncio
from itertools import pairwise

import pytest

from custom_components.kron_konect.device.scan import scan_bus
from custom_components.kron_konect.device.wire.errors import LinkError
from tests.kron_konect.rig import READ_FUNCTIONS

RTU = pytest.mark.parametrize("transport", ["serial", "rtu_over_tcp"])


async def scan(rig):
    found = await scan_bus(rig.entry.runtime_data.meter.unit)
    return {meter.unit_id: meter.serial_number for meter in found}


@RTU
@pytest.mark.parametrize("known", [0, 7])
@pytest.mark.parametrize(
    "quirk", [{}, {"echo": True}, {"deaf_for": 1}, {"pause_after_reply": 0.1}]
)
async def test_a_scan_finds_every_meter_while_polls_go_on(hass, build, known, quirk):
    rig = await build(line_speed=True)
    for name, value in quirk.items():
        setattr(rig.server.quirks, name, value)
    await rig.add()
    addresses = [1, 2, 100, 247, *range(10, 10 + known)]
    neighbours = [rig.neighbour(30000 + n, n) for n in addresses]
    for neighbour in neighbours[4:]:
        await neighbour.add()
    rig.bus.requests.clear()
    start = hass.loop.time()

    assert await scan(rig) == {254: 21000} | {n: 30000 + n for n in addresses}
    end = hass.loop.time()
    # Seven more meters, behind a gateway that needs a pause, fill most of the line.
    assert end - start < (150 if known and "pause_after_reply" in quirk else 75)
    assert {r.unit for r in rig.bus.requests} == {*range(1, 248), 254}
    assert {r.function for r in rig.bus.requests} <= READ_FUNCTIONS
    polls = [start, *(r.time for r in rig.requests(2) if r.time > start), end]
    assert max(b - a for a, b in pairwise(polls)) < (30 if known else 15)


@RTU
@pytest.mark.parametrize("seconds", [0.3, 0.9])
async def test_a_slow_meter_is_found(build, seconds):
    rig = await (await build(line_speed=True)).add()
    for unit_id in (5, 247):
        slow = rig.neighbour(30000 + unit_id, unit_id)
        slow.meter.faults.add("late", seconds=seconds, rate=1)
    assert await scan(rig) == {5: 30005, 247: 30247, 254: 21000}


async def test_only_meters_that_can_be_added_are_returned(rig):
    rig.neighbour(30001, 1, model=0xF2)
    rig.neighbour(30002, 2, model=0xF5)
    rig.neighbour(30003, 3).meter.refused_functions.add(17)
    assert await scan(rig) == {1: 30001, 254: 21000}


@pytest.mark.parametrize("transport", ["tcp"])
async def test_a_meter_on_its_own_network_port_finds_itself(hass, rig):
    start = hass.loop.time()
    assert await scan(rig) == {255: 21000}
    assert hass.loop.time() - start < 75


@RTU
async def test_a_command_does_not_wait_for_the_scan(hass, build):
    rig = await (await build(line_speed=True)).add()
    job = asyncio.create_task(scan(rig))
    await asyncio.sleep(5)
    start = hass.loop.time()
    await rig.use("output_1", "turn_on")
    assert hass.loop.time() - start < 0.5
    assert await job == {254: 21000}


@RTU
@pytest.mark.parametrize("ending", ["power cut", "unload"])
async def test_a_scan_that_is_cut_off_fails(rig, ending):
    job = asyncio.create_task(scan(rig))
    await asyncio.sleep(5)
    await rig.unload() if ending == "unload" else rig.meter.power_off()
    with pytest.raises(LinkError):
        await job
