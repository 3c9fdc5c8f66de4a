"""Another program polls through a gateway that gives every reply to every socket."""

import asyncio
from datetime import UTC, datetime, timedelta
import struct

from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import issue_registry as ir
import pytest

from custom_components.kron_konect.device.clock import read_clock
from custom_components.kron_konect.device.dump import dump_registers
from custom_components.kron_konect.device.wire.turns import Priority
from power_lab.simulators import SecondClient, with_crc

pytestmark = pytest.mark.parametrize("transport", ["tcp", "rtu_over_tcp"])
# Each is a function, an address and a count. Most get a reply of the size of ours.
THEIR_READS = {
    "one float": [(4, 2, 2)],
    "like the energies": [(4, 34, 8)],
    "like the float order": [(3, 5, 1)],
    "like every read": [(4, 36, 34), (4, 2, 10), (4, 42, 8), (4, 10, 2), (3, 6, 1)],
    "the same as ours": [(4, 10, 34), (4, 200, 8)],
}
KEYS = ("voltage_l1", "active_power", "power_factor", "active_energy_import")


def second_client(rig, reads, period):
    rig.server.quirks.replies_to_all = True
    bodies = [struct.pack(">BBHH", rig.form["unit_id"], *read) for read in reads]
    if rig.transport == "tcp":
        frames = [struct.pack(">HHH", n, 0, 6) + b for n, b in enumerate(bodies, 1)]
    else:
        frames = list(map(with_crc, bodies))
    return SecondClient(rig.server, frames, period)


def repairs(hass):
    return {issue.translation_key for issue in ir.async_get(hass).issues.values()}


@pytest.mark.parametrize("line_speed", [False, True])
@pytest.mark.parametrize("period", [0.37, 1, 5])
@pytest.mark.parametrize("reads", THEIR_READS)
async def test_no_wrong_value_and_no_repair(hass, build, reads, period, line_speed):
    rig = await (await build(line_speed=line_speed)).add()
    states = {key: rig.watch(key) for key in KEYS}
    async with second_client(rig, THEIR_READS[reads], period):
        await rig.poll(30)
        assert {key: len(seen) for key, seen in states.items()} == dict.fromkeys(
            KEYS, 1
        )
        rig.meter.pin(30011, 125)
        await rig.poll(3)
    assert (rig.state("voltage_l1"), repairs(hass), rig.written()) == (
        "125.0",
        set(),
        [],
    )


@pytest.mark.parametrize("reads", THEIR_READS)
async def test_set_up_beside_a_second_client(hass, build, reads):
    rig = await build(line_speed=True)
    async with second_client(rig, THEIR_READS[reads], 0.3):
        await rig.add()
        await rig.poll(3)
        assert rig.entry.state is ConfigEntryState.LOADED
        assert rig.state("active_energy_import") == "1234.5"
        assert repairs(hass) == set()


@pytest.mark.parametrize("period", [0.01, 0.05, 0.11])
@pytest.mark.parametrize("reads", THEIR_READS)
async def test_a_flood_gives_no_wrong_value_or_false_repair(hass, build, reads, period):
    rig = await (await build(line_speed=True)).add()
    states = {key: rig.watch(key) for key in KEYS}
    seen = set()
    hass.bus.async_listen(
        ir.EVENT_REPAIRS_ISSUE_REGISTRY_UPDATED,
        lambda event: seen.add(event.data["issue_id"]),
    )
    async with second_client(rig, THEIR_READS[reads], period):
        for _ in range(12):
            await rig.poll()
            is_away = "unavailable" in {
                s.state for s in hass.states.async_all("sensor")
            }
            assert is_away == bool(rig.issue("second_client"))
    await rig.poll(9)
    assert seen <= {"second_client_21000"}
    assert repairs(hass) == set()
    for key, values in states.items():
        assert set(values) <= {values[0], "unavailable"}
        assert rig.state(key) == values[0]


async def test_a_link_that_is_too_busy_raises_a_repair(hass, build):
    rig = await (await build(line_speed=True)).add()
    async with second_client(rig, [(4, 2, 34)], 0.2):
        # As when each request of ours runs into one of theirs.
        rig.meter.faults.add(
            "request_lost", match=lambda r: (r.address, r.count) != (2, 34), rate=1
        )
        await rig.poll(12)
        assert rig.state("voltage_l1") == "unavailable"
        assert repairs(hass) == {"second_client"}
        await hass.config_entries.async_reload(rig.entry.entry_id)
        assert repairs(hass) == {"second_client"}
    rig.meter.faults.clear()
    await asyncio.sleep(120)
    assert (rig.state("voltage_l1"), repairs(hass)) == ("127.0", set())


async def test_a_meter_that_is_off_is_not_blamed_on_the_second_client(hass, rig):
    async with second_client(rig, [(4, 2, 2)], 1):
        await rig.poll(2)
        rig.meter.power_off()
        await rig.poll(9)
    assert (rig.state("voltage_l1"), repairs(hass)) == ("unavailable", set())


@pytest.mark.parametrize("fault", ["request_lost", "reply_lost", "corrupted"])
async def test_a_new_reply_of_theirs_does_not_stand_in_for_a_lost_one(build, fault):
    rig = await (await build(line_speed=True)).add()
    states = rig.watch("power_factor")
    async with second_client(rig, [(4, 2, 2)], 3):
        await rig.poll(2)
        ours = next(r for r in reversed(rig.requests(4)) if r.count == 10)
        struck = asyncio.Event()
        rig.meter.faults.add(
            fault, match=lambda r: r.pdu == ours.pdu and not struck.set()
        )
        await struck.wait()
        await asyncio.sleep(0.3)
    async with second_client(rig, [(4, 2, 10)], 600):
        await rig.poll(2)
    assert len(states) == 1


@pytest.mark.parametrize("reads", ["one float", "like the energies"])
async def test_their_reply_does_not_complete_ours_that_was_cut_short(build, reads):
    rig = await (await build()).add()
    states = {key: rig.watch(key) for key in KEYS}
    ours = struct.pack(">BHH", 4, 10, 34)
    async with second_client(rig, THEIR_READS[reads], 0.37):
        # Some of these lengths are filled exactly by a few of their replies.
        for kept in range(30, 70):
            rig.meter.faults.add("cut_short", match=ours, position=kept)
            await rig.poll(2)
            assert not rig.meter.faults.pending
    assert {key: seen[1:] for key, seen in states.items()} == {k: [] for k in states}


@pytest.mark.parametrize("period", [0.37, 1, 5])
@pytest.mark.parametrize("address", [0, 2000, 2100])
async def test_the_clock_is_read_beside_a_client_of_four_registers(
    build, address, period
):
    rig = await (await build()).add()
    meter, loop = rig.entry.runtime_data.meter, asyncio.get_running_loop()
    start = datetime(2026, 3, 1, 23, 59, tzinfo=UTC) - timedelta(seconds=loop.time())
    rig.meter.clock.now = lambda: start + timedelta(seconds=loop.time())
    async with second_client(rig, [(3, address, 4)], period):
        await rig.poll(2)
        for _ in range(80):
            time = await read_clock(meter.unit, Priority.POLL)
            assert abs((rig.meter.clock.time - time).total_seconds()) < 0.1
            await asyncio.sleep(0.3)
        assert (await meter.settings.read_group("time"))["clock"]
        assert bytes.fromhex((await dump_registers(meter.unit))["42001"])[-1] == 0x26
