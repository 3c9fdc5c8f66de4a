"""Each record reaches the archive once, whatever happens meanwhile."""

import asyncio
from collections import Counter
from datetime import UTC, datetime, timedelta
import math

from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from homeassistant.util import dt as dt_util
import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.kron_konect import backup
from custom_components.kron_konect.device.modbus import RtuFraming
from power_lab.simulators import encode_record
from tests.kron_konect.rig import every_transport, fails_with

from .support import ENERGY, START, VOLTAGE, archived, log, sync

SMALL = (4, 2, 2, 6, 6)


def rereads(rig):
    """How many record reads asked for a block that had been answered before."""
    blocks = Counter((r.address, r.block) for r in rig.requests(20) if not r.ignored)
    return blocks.total() - len(blocks)


def at_read(rig, number, action):
    """Do something to the meter just before it answers its nth record read."""

    def hook(request):
        if request.function == 20 and len(rig.requests(20)) == number:
            action()

    rig.meter.faults.add("split", match=hook)


@every_transport
@pytest.mark.parametrize("linear", [False, True])
async def test_a_memory_that_has_overflowed(build, linear):
    rig = await (
        await build(quantities=[ENERGY], capacities=SMALL, linear=linear)
    ).add()
    log(rig, *range(33))
    assert await sync(rig) == rig.meter.memory.count
    assert archived(rig) == rig.meter.memory.records()


async def test_a_sync_with_nothing_new_is_at_most_eight_requests(build):
    rig = await build(quantities=[ENERGY])
    rig.meter.settings[40007] |= 1 << 12
    rig.meter.logger.fill(50)
    await rig.add(scan_interval=3600)
    assert await sync(rig) == 50
    await asyncio.sleep(600)
    rig.meter.requests.clear()
    assert await sync(rig) == 0
    assert len(rig.meter.requests) <= 8


async def test_the_archive_outlives_wrapping_erasing_and_reprogramming(build):
    rig = await (await build(quantities=[ENERGY], capacities=SMALL)).add()
    meter, expected, time = rig.meter, [], START
    changes = [lambda: None] * 8 + [
        meter.memory.erase,
        lambda: setattr(meter.logger, "quantities", [VOLTAGE]),
        lambda: setattr(meter.logger, "interval", 5),
    ]
    for change in changes:
        change()
        time = log(rig, *range(7), start=time)
        expected += meter.memory.records()[-7:]
        assert await sync(rig) == 7
    await rig.hass.config_entries.async_remove(rig.entry.entry_id)
    assert archived(rig) == expected


@pytest.mark.parametrize("read", [1, 2, 3, 4, 7, 12])
@pytest.mark.parametrize("change", ["wrap", "lap", "erase", "refill", "reprogram"])
async def test_the_memory_changes_in_the_middle_of_a_read(build, read, change):
    rig = await (await build(quantities=[ENERGY], capacities=SMALL)).add()
    time = log(rig, *range(14))
    written = rig.meter.memory.records()

    def disturb():
        if change in ("erase", "refill"):
            rig.meter.memory.erase()
        if change == "reprogram":
            rig.meter.logger.quantities = [VOLTAGE]
        for index in range({"wrap": 9, "lap": 20, "erase": 0}.get(change, 14)):
            written.append(rig.meter.logger.log(time + timedelta(hours=index), [index]))

    at_read(rig, read, disturb)
    await sync(rig)
    found = archived(rig)
    assert found == [record for record in written if record in found]
    assert set(rig.meter.memory.records()) <= set(found)


async def test_a_memory_that_never_holds_still_is_an_error(rig):
    def churn(request):
        if request.function == 20:
            rig.meter.memory.erase()
            log(rig, len(rig.meter.requests))

    log(rig, 1)
    rig.meter.faults.add("split", match=churn)
    with fails_with("memory_unreadable"):
        await sync(rig)


async def test_odd_records_are_kept(rig):
    time = log(rig, 1, 2)
    rig.meter.logger.log(time, [3], bad_checksum=True)
    rig.meter.memory.append(b"\x7f" * 5 + encode_record(time, [4])[5:])
    log(rig, 5, 6, start=START - timedelta(days=1))
    assert await sync(rig) == 6
    assert archived(rig) == rig.meter.memory.records()
    assert rig.state("newest_record") == "2026-03-01T13:15:00+00:00"


async def test_a_blank_between_records_does_not_end_the_read(rig):
    time = log(rig, 1, 2)
    rig.meter.memory.append(b"\xff" * 10)
    log(rig, 3, 4, start=time)
    assert await sync(rig) == 4
    rig.meter.requests.clear()
    assert await sync(rig) == 0
    assert len(rig.requests(20)) == 1


async def test_the_manuals_circular_example_stops_at_an_erased_block(build):
    rig = await (await build()).add()
    rig.meter.memory.format(10, first_sector=1)
    rig.meter.logger.fill(300)
    control = bytes.fromhex("04 08 23 0A 00 00 64 00 00 01")
    rig.meter.faults.add(
        "replaced", match=b"\x04\x0f\x5a", data=control, times=math.inf
    )
    assert await sync(rig) == 300
    assert len(rig.requests(20)) < 310
    assert rig.state("sync_progress") == "100.0"


@pytest.mark.parametrize(
    "control",
    ["23 01 00 00 00 05 00 23", "00 01 00 00 00 05 00 00", "23 15 00 00 00 05 00 00"],
)
async def test_a_control_block_that_makes_no_sense(rig, control):
    data = b"\x04\x08" + bytes.fromhex(control)
    rig.meter.faults.add("replaced", match=b"\x04\x0f\x5a", data=data)
    with fails_with("memory_unreadable"):
        await sync(rig)


@pytest.mark.parametrize("read", [1, 2])
async def test_a_control_block_that_reads_empty_for_a_moment_doubles_nothing(rig, read):
    log(rig, 1, 2, 3)
    await sync(rig)
    data = bytes.fromhex(
        "04 08 23 01 00 00 00 01 00 05" if read == 2 else "04 08 23 01" + " 00" * 6
    )
    rig.meter.faults.add("replaced", match=b"\x04\x0f\x5a", data=data)
    assert await sync(rig) + await sync(rig) == 0


async def test_a_memory_that_someone_else_is_erasing(rig):
    rig.meter.memory.erase(busy=True)
    with fails_with("busy"):
        await sync(rig)


async def test_a_witness_that_is_refused_doubles_nothing(rig):
    log(rig, 1, 2, 3)
    await sync(rig)
    rig.meter.faults.add("replaced", match=20, data=b"\x94\x04", times=math.inf)
    with fails_with("memory_unreadable"):
        await sync(rig)
    rig.meter.faults.clear()
    assert await sync(rig) == 0


async def test_a_witness_whose_flash_went_bad_doubles_nothing(rig):
    log(rig, 1, 2, 3)
    await sync(rig)
    rig.meter.memory.sectors[0][-3] ^= 1
    assert await sync(rig) == 0


@every_transport
async def test_a_noisy_line(rig):
    rig.meter.logger.fill(600)
    rig.meter.faults.random.seed(1)
    rig.meter.faults.add("any", rate=0.05)
    for _ in range(20):
        await asyncio.gather(sync(rig), return_exceptions=True)
    assert rig.meter.faults.injected.total() > 20
    assert archived(rig) == rig.meter.memory.records()


@pytest.mark.parametrize("interruption", ["reload", "outage", "cancel"])
async def test_an_interrupted_sync_resumes_where_it_stopped(build, interruption):
    rig = await build(quantities=[ENERGY], line_speed=True)
    rig.meter.logger.fill(1500)
    await rig.add()
    job = asyncio.create_task(sync(rig))
    await asyncio.sleep(35)
    assert 40 < float(rig.state("sync_progress")) < 60
    assert 25 < int(rig.state("sync_time_left")) < 45
    if interruption == "outage":
        rig.meter.power_off()
    else:
        await (
            rig.reload()
            if interruption == "reload"
            else rig.use("cancel_sync", "press")
        )
    with fails_with("no_answer" if interruption == "outage" else "cancelled"):
        await job
    assert rig.state("sync_time_left") == "unknown"
    rig.meter.power_on()
    await sync(rig)
    assert archived(rig) == rig.meter.memory.records()
    # Only the witness of each batch, and the read that was cut off.
    assert rereads(rig) <= 7
    status = [
        rig.state(key) for key in ("sync_progress", "sync_time_left", "memory_used")
    ]
    assert status == ["100.0", "0", "0.7"]


async def test_a_sync_can_be_cancelled_while_the_meter_is_silent(hass, rig):
    log(rig, 1, 2)
    # So that the sync is still there when the meter's entities have gone.
    await backup.async_pre_backup(hass)
    job = asyncio.create_task(sync(rig))
    rig.meter.power_off()
    await rig.poll(6)
    assert rig.state("voltage_l1") == "unavailable"
    await asyncio.wait_for(rig.use("cancel_sync", "press"), 1)
    with fails_with("cancelled"):
        await asyncio.wait_for(job, 1)


async def test_readings_and_switches_go_on_during_a_sync(build):
    rig = await build(line_speed=True)
    rig.meter.logger.fill(600)
    await rig.add()
    jobs = asyncio.gather(sync(rig), sync(rig))
    rig.meter.pin(30011, 111)
    await asyncio.sleep(12)
    assert rig.state("voltage_l1") == "111.0"
    for step in range(20):
        await asyncio.sleep(0.037 * step)
        before = rig.meter.request_count
        await rig.use("output_1", "toggle")
        sent_since = rig.meter.requests[before:]
        assert [request.function for request in sent_since].index(5) <= 1
    assert not jobs.done()
    assert await jobs == [600, 600]


async def test_it_catches_up_at_start_hourly_and_after_an_outage(hass, bare):
    rig = bare
    time = log(rig, 1, 2)
    hass.set_state(CoreState.starting)
    await rig.add(sync_history=True)
    assert not rig.requests(20)
    hass.set_state(CoreState.running)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    await rig.settle()
    assert len(archived(rig)) == 2

    time = log(rig, 3, start=time)
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(hours=1))
    await rig.settle()
    assert len(archived(rig)) == 3

    rig.meter.power_off()
    await rig.poll(6)
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(hours=2))
    log(rig, 4, start=time)
    rig.meter.power_on()
    await rig.poll(5)
    assert len(archived(rig)) == 4


async def test_a_background_sync_that_fails_is_tried_again(bare):
    log(bare, 1, 2)
    bare.meter.faults.add("reply_lost", match=20, times=5)
    await bare.add(sync_history=True)
    assert not archived(bare)
    await asyncio.sleep(61)
    assert len(archived(bare)) == 2


async def test_with_sync_history_off_the_memory_is_left_alone(rig):
    log(rig, 1, 2)
    await sync(rig)
    rig.meter.requests.clear()
    await rig.reload()
    async_fire_time_changed(rig.hass, datetime.now(UTC) + timedelta(hours=1))
    await rig.settle()
    assert not rig.requests(20)
    assert rig.state("newest_record") == "2026-03-02T13:15:00+00:00"
    assert rig.state("sync_progress") == "unknown"


async def test_another_meters_records_never_enter_the_archive(rig):
    time = log(rig, 1, 2)
    await sync(rig)
    log(rig, 3, start=time)
    rig.meter.serial_number = 21999
    rig.server.unplug()
    rig.server.plug()
    with fails_with("wrong_meter"):
        await sync(rig)
    assert len(archived(rig)) == 2


async def test_a_busy_meter_is_asked_again(rig):
    log(rig, *range(20))
    rig.meter.faults.add(
        "replaced", match=lambda r: r.function == 20 and r.block == 9, data=b"\x94\x06"
    )
    assert await sync(rig) == 20


async def test_an_old_copy_of_a_record_is_not_filed_as_another(rig):
    log(rig, *range(40))
    copy = RtuFraming().wrap(254, b"\x14\x0c\x0b\x06" + rig.meter.memory.records()[5])
    rig.meter.faults.add(
        "noise", match=lambda r: r.function == 20 and r.block == 30, data=copy
    )
    await sync(rig)
    assert archived(rig) == rig.meter.memory.records()


async def test_a_sync_that_always_fails_raises_a_repair_and_slows_down(bare):
    bare.meter.faults.add(
        "replaced", match=b"\x04\x0f\x5a", data=b"\x84\x02", times=math.inf
    )
    await bare.add(sync_history=True)
    await asyncio.sleep(900)
    assert (
        "memory_unreadable"
        in bare.issue("sync_failing").translation_placeholders["detail"]
    )
    # One more if the hourly sync happens to fall within the test.
    assert [r.address for r in bare.requests(4)].count(3930) in (5, 6)
    bare.meter.faults.clear()
    await sync(bare)
    assert not bare.issue("sync_failing")
