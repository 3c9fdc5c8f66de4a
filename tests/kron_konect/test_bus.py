"""Many meters on one line."""

import asyncio
from itertools import pairwise
import os

from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers.entity_component import async_update_entity
import pytest

from custom_components.kron_konect.device import modbus
from custom_components.kron_konect.device.bus import Bus
from custom_components.kron_konect.device.unit import Unit
from custom_components.kron_konect.device.wire.endpoint import SerialEndpoint
from custom_components.kron_konect.device.wire.turns import Priority

from .rig import Rig, every_transport, fails_with

RTU = pytest.mark.parametrize("transport", ["serial", "rtu_over_tcp"])


@RTU
async def test_meters_share_one_connection_until_the_last_lets_go(hass, rig):
    if rig.transport == "serial":
        other_name = {"device": await asyncio.to_thread(os.readlink, rig.server.path)}
    else:
        other_name = {"host": "localhost"}
    second, third = rig.neighbour(21001, 1), rig.neighbour(21002, 2)
    second.meter.pin(30011, 111)
    third.meter.pin(30011, 122)
    await asyncio.gather(second.add(data=other_name), third.add())
    states = [second.watch("voltage_l1"), third.watch("voltage_l1")]

    await hass.config_entries.async_remove(rig.entry.entry_id)
    await rig.poll(4)
    assert states == [["111.0"], ["122.0"]]
    assert getattr(rig.server, "total_sockets", 1) == 1
    await second.unload()
    assert rig.is_connected
    await third.unload()
    await asyncio.sleep(0.01)
    assert not rig.is_connected


@RTU
@pytest.mark.parametrize("line_speed", [False, True])
async def test_the_silence_between_frames_is_kept(build, line_speed):
    rig = await build(line_speed=line_speed)
    rig.meter.logger.fill(200)
    await asyncio.gather(rig.add(sync_history=True), rig.neighbour(21001, 1).add())
    await rig.reload()
    await rig.poll(3)
    assert len(rig.bus.requests) > 250
    assert rig.bus.too_soon == rig.bus.bad_frames == 0


@RTU
async def test_a_meter_unloaded_in_mid_exchange_does_not_disturb_the_next(build):
    rig = await (await build(line_speed=True)).add()
    leaving = await rig.neighbour(21001, 1).add()
    leaving.meter.logger.fill(100)
    job = asyncio.create_task(leaving.act("sync_mass_memory"))
    await asyncio.sleep(2.02)
    await asyncio.gather(
        leaving.unload(), rig.use("output_1", "turn_on"), job, return_exceptions=True
    )
    assert (rig.state("output_1"), rig.bus.too_soon) == ("on", 0)


async def test_a_second_speed_on_a_port_gets_a_clear_error(rig):
    other = await rig.neighbour(21001, 1).add(data={"baudrate": 19200})
    assert other.entry.state is ConfigEntryState.SETUP_RETRY
    assert "9600 8N2" in other.entry.reason
    await rig.poll()
    assert rig.state("voltage_l1") == "127.0"


@RTU
async def test_a_dead_meter_is_asked_every_15_s_and_the_others_keep_their_rate(build):
    rig = await (await build(line_speed=True)).add()
    dead = await rig.neighbour(21001, 1).add()
    dead.meter.power_off()
    rig.bus.requests.clear()
    rig.meter.requests.clear()
    await asyncio.sleep(600)
    asked = [request.time for request in rig.bus.requests if request.unit == 1]
    pauses = [round(later - earlier) for earlier, later in pairwise(asked)]
    pauses = [pause for pause in pauses if pause > 5]
    assert 13 <= min(pauses[3:]) <= max(pauses) <= 15
    # Home Assistant counts an interval from the end of the last poll.
    assert len(rig.requests(2)) >= 57


@every_transport
async def test_another_meter_at_the_same_address(rig):
    states = rig.watch("active_energy_import")
    rig.meter.power_off()
    await rig.poll()
    rig.meter.serial_number, rig.meter.totals[30201] = 21999, 9999
    rig.meter.power_on()
    await rig.poll(6)
    assert states == ["1234.5", "unavailable"]
    assert rig.issue("wrong_meter").translation_placeholders["found"] == "21999"

    rig.meter.serial_number, rig.meter.totals[30201] = 21000, 1235
    await rig.poll(4)
    assert states[2:] == ["1235.0"]
    assert not rig.issue("wrong_meter")


async def test_a_meter_swapped_between_two_slow_polls(bare):
    await bare.add(scan_interval=3600)
    bare.meter.serial_number, bare.meter.totals[30201] = 21999, 9999
    await asyncio.sleep(3602)
    assert bare.state("active_energy_import") == "unavailable"


async def test_another_meter_at_set_up(rig):
    rig.meter.serial_number = 21999
    await rig.hass.config_entries.async_reload(rig.entry.entry_id)
    assert rig.state("voltage_l1") == "unavailable"
    assert rig.issue("wrong_meter")


@every_transport
async def test_a_replacement_meter_is_out_of_the_old_entrys_reach(hass, rig):
    states = rig.watch("active_energy_import")
    rig.meter.serial_number, rig.meter.totals[30201] = 21999, 9999
    rig.meter.power_off()
    await rig.poll()
    rig.meter.power_on()
    new = await Rig(hass, rig.transport, rig.meter, rig.server, rig.bus).add()
    for _ in range(20):
        with fails_with("wrong_meter"):
            await rig.act("reset_counter", counter="all", confirm=True)
        await asyncio.sleep(7)
    assert (states, rig.written()) == (["1234.5", "unavailable"], [])
    assert new.state("active_energy_import") == "9999.0"
    assert rig.issue("wrong_meter")


@pytest.mark.parametrize("delay", [0, 0.02, 0.05, 0.2])
async def test_a_neighbours_identity_does_not_let_a_copy_through(bare, delay):
    bare.neighbour(21001, 1)
    bus = Bus(SerialEndpoint(bare.server.path, 9600, "8N2"), modbus.RtuFraming())
    unit, neighbour = Unit(bus, 254, 21000), Unit(bus, 1, 21001)
    first, second = modbus.read_inputs(2, 34), modbus.read_inputs(36, 34)
    right = await unit.read(second, Priority.POLL)
    bare.meter.faults.add("twice", seconds=delay, match=4)
    await unit.read(first, Priority.POLL)
    await neighbour.identify()
    found = await unit.read(second, Priority.POLL)
    await bus.close()
    assert found == right


@RTU
async def test_a_poll_on_a_full_line_does_not_last_the_whole_round(hass, build):
    rig = await build(line_speed=True)
    rigs = [await rig.neighbour(21000 + n, n).add() for n in range(1, 9)]
    for each in rigs:
        each.meter.requests.clear()

    await asyncio.gather(
        *(async_update_entity(hass, each.entity_id("voltage_l1")) for each in rigs)
    )

    times = [[request.time for request in each.meter.requests] for each in rigs]
    whole_round = max(map(max, times)) - min(map(min, times))
    assert max(each[-1] - each[0] for each in times) < whole_round / 3
