"""Reprogramming and erasing the memory."""

import asyncio
import math

from homeassistant.exceptions import ServiceValidationError
import pytest

from custom_components.kron_konect.device.quantities import QUANTITIES
from tests.kron_konect.rig import every_transport, fails_with

from .support import ENERGY, VOLTAGE, archived, log, sync

ERASE = "05 00 4F FF 00"
LOGGABLE = [key for key, quantity in QUANTITIES.items() if quantity.can_be_logged(0x67)]
ERASING = [("configure_logging", {"interval": 5}), ("erase_mass_memory", {})]


async def configure(rig, **data):
    return (await rig.act("configure_logging", confirm=True, **data))[
        "restart_required"
    ]


@every_transport
async def test_new_quantities(rig):
    log(rig, 1, 2, 3)
    before = rig.meter.memory.records()
    assert (
        await configure(rig, interval=1, quantities=["voltage", "voltage_l3"]) is False
    )
    unused = " FF FF"
    assert rig.written() == [
        "10 08 34 00 06 0C 00 01 00 02 00 0E" + unused * 3,
        "10 08 3A 00 05 0A" + unused * 5,
        "10 08 3F 00 05 0A" + unused * 5,
        "10 08 44 00 05 0A" + unused * 5,
        ERASE,
    ]
    assert archived(rig) == before
    assert rig.meter.memory.early_reads == 0
    assert rig.state("memory_used") == "0"


async def test_every_loggable_quantity_is_one_that_the_meter_logs(rig):
    assert len(LOGGABLE) == 40 + 3 + 5 + 3 + 1 + 1 + 8 + 12
    for start in range(0, len(LOGGABLE), 20):
        keys = LOGGABLE[start : start + 20]
        await configure(rig, interval=15, quantities=", ".join(keys))
        assert rig.meter.logger.quantities == [
            30001 + QUANTITIES[key].address for key in keys
        ]


async def test_stopping_and_resuming_erase_nothing(rig):
    log(rig, 1, 2)
    await configure(rig, interval=0)
    await configure(rig, interval=540, quantities=["active_energy_import"])
    assert rig.written() == ["06 08 34 00 00", "06 08 34 02 1C"]
    assert rig.meter.memory.count == 2


async def test_the_mode_is_one_bit_and_needs_a_restart(rig):
    flags = rig.meter.settings[40007]
    assert await configure(rig, interval=15, mode="linear") is True
    assert rig.meter.settings[40007] == flags | 1 << 10
    assert len(rig.written()) == 1


async def test_asking_for_what_is_set_writes_nothing(build):
    rig = await (await build(quantities=[ENERGY, VOLTAGE])).add()
    keys = ["voltage_l1", "active_energy_import"]
    assert await configure(rig, interval=15, quantities=keys, mode="circular") is False
    assert not rig.written()


@pytest.mark.parametrize(
    ("firmware", "data", "key"),
    [
        ("6.7", {"interval": 541}, "invalid_setting"),
        ("6.7", {"interval": 5, "mode": "ring"}, "invalid_setting"),
        ("6.7", {"interval": 5, "quantities": ["temperature"]}, "not_loggable"),
        ("6.7", {"interval": 5, "quantities": []}, "quantity_count"),
        ("6.7", {"interval": 5, "quantities": ["voltage"] * 2}, "quantity_count"),
        ("6.7", {"interval": 5, "quantities": LOGGABLE[:21]}, "quantity_count"),
        ("5.1", {"interval": 5, "quantities": LOGGABLE[:11]}, "quantity_count"),
        ("5.1", {"interval": 5, "quantities": ["k_factor_l1"]}, "not_loggable"),
    ],
)
async def test_bad_input_is_refused_before_a_byte_is_sent(build, firmware, data, key):
    rig = await (await build(firmware=firmware)).add()
    rig.meter.requests.clear()
    with fails_with(key, ServiceValidationError):
        await configure(rig, **data)
    assert not rig.meter.requests


@pytest.mark.parametrize("feed", ["MQTT", "LoRa"])
async def test_a_feed_is_not_changed_unannounced(build, feed):
    rig = await (await build(hardware=["lora"] if feed == "LoRa" else ["wifi"])).add()
    rig.meter.settings[40007] |= (feed == "MQTT") << 13
    with fails_with("feed_would_change") as caught:
        await configure(rig, interval=5)
    assert feed in str(caught.value)
    assert not rig.written()
    await configure(rig, interval=5, change_feed=True)
    assert rig.meter.logger.interval == 5


async def test_erasing_archives_first(rig):
    log(rig, 1, 2, 3)
    before = rig.meter.memory.records()
    await rig.act("erase_mass_memory", confirm=True)
    assert (rig.written(), archived(rig), rig.meter.memory.count) == (
        [ERASE],
        before,
        0,
    )
    assert rig.meter.memory.early_reads == 0


@pytest.mark.parametrize(("action", "data"), ERASING)
@pytest.mark.parametrize("trouble", ["fault", "silence"])
async def test_what_cannot_be_archived_is_erased_only_if_told(
    rig, action, data, trouble
):
    log(rig, 1, 2, 3)
    if trouble == "fault":
        rig.meter.memory.fault_at = 1
    else:
        rig.meter.faults.add("reply_lost", match=20, times=math.inf)
    with fails_with("memory_unreadable" if trouble == "fault" else "refused"):
        await rig.act(action, confirm=True, **data)
    assert not rig.written()
    await rig.act(action, confirm=True, discard_unread=True, **data)
    assert rig.meter.memory.count == 0


async def test_erasing_in_the_middle_of_a_sync(build):
    rig = await (await build(quantities=[ENERGY], line_speed=True)).add()
    log(rig, *range(300))
    job = asyncio.create_task(sync(rig))
    await asyncio.sleep(3)
    await rig.act("erase_mass_memory", confirm=True, discard_unread=True)
    assert 0 < await job == len(archived(rig)) < 300
    assert rig.meter.memory.early_reads == 0


async def test_an_erase_whose_reply_is_lost_is_sent_once(rig):
    rig.meter.faults.add("reply_lost", match=5)
    with fails_with("outcome_unknown"):
        await rig.act("erase_mass_memory", confirm=True)
    assert rig.written() == [ERASE]


@pytest.mark.parametrize(
    ("setup", "interval", "quantities"),
    [
        (
            {"quantities": [VOLTAGE], "interval": 5},
            5,
            [ENERGY, 30205, 30203, 30207, VOLTAGE],
        ),
        ({"quantities": [ENERGY], "interval": 0}, 15, [ENERGY]),
        ({"quantities": [ENERGY], "interval": 600}, 15, [ENERGY]),
    ],
)
async def test_a_meter_that_logs_no_energy_is_offered_a_fix(
    build, setup, interval, quantities
):
    rig = await build(**setup)
    log(rig, 1, 2)
    before = rig.meter.memory.records()
    await rig.add(sync_history=True)
    flows, step = await rig.start_fix("no_energy_logged")
    assert step["description_placeholders"]["interval"] == str(interval)
    assert "Active energy import" in step["description_placeholders"]["quantities"]
    loss = step["description_placeholders"]["loss"]
    assert not rig.written()
    flows.async_abort(step["flow_id"])

    assert (await rig.fix("no_energy_logged"))["type"] == "create_entry"
    assert (rig.meter.logger.interval, rig.meter.logger.quantities) == (
        interval,
        quantities,
    )
    assert archived(rig) == before
    assert ("erases from the meter: **2**" in loss) == (rig.meter.memory.count == 0)
    await sync(rig)
    assert not rig.issue("no_energy_logged")


async def test_a_fix_that_fails_keeps_the_repair(build):
    rig = await (await build(quantities=[VOLTAGE])).add(sync_history=True)
    rig.meter.faults.add("request_lost", match=16)
    assert (await rig.fix("no_energy_logged"))["reason"] == "failed"
    assert rig.issue("no_energy_logged")


@pytest.mark.parametrize("linear", [False, True])
async def test_a_linear_memory_that_is_nearly_full(build, linear):
    rig = await (
        await build(quantities=[ENERGY], capacities=(1,) * 20, linear=linear)
    ).add()
    time = log(rig, *range(17))
    await sync(rig)
    assert not rig.issue("memory_nearly_full")
    log(rig, 17, start=time)
    await sync(rig)
    assert bool(rig.issue("memory_nearly_full")) == linear
    await rig.act("erase_mass_memory", confirm=True)
    assert not rig.issue("memory_nearly_full")


async def test_a_memory_that_refuses_every_record_is_not_erased(rig):
    log(rig, 1, 2, 3)
    rig.meter.faults.add("replaced", match=20, data=b"\x94\x04", times=math.inf)
    with fails_with("memory_unreadable"):
        await rig.act("erase_mass_memory", confirm=True)
    assert (rig.written(), rig.state("sync_progress")) == ([], "0.0")


@pytest.mark.parametrize("interruption", ["cancel", "reload"])
async def test_writes_that_have_begun_are_finished(build, interruption):
    rig = await (await build(line_speed=True)).add(sync_history=True)
    job = asyncio.create_task(configure(rig, interval=5, quantities=["voltage_l1"]))
    while not rig.written():  # noqa: ASYNC110
        await asyncio.sleep(0.01)
    await (
        rig.reload() if interruption == "reload" else rig.use("cancel_sync", "press")
    )
    assert await job is False
    assert (rig.meter.logger.quantities, rig.written()[-1]) == ([VOLTAGE], ERASE)
    assert rig.meter.memory.early_reads == 0


async def test_an_erase_that_is_called_off_while_it_waits_never_happens(build):
    rig = await (await build(quantities=[ENERGY], line_speed=True)).add()
    log(rig, *range(300))
    export = asyncio.create_task(rig.act("export_mass_memory", start="2026-01-01"))
    await asyncio.sleep(1)
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(
            rig.act("erase_mass_memory", confirm=True, discard_unread=True), 1
        )
    assert (await export)["records"] == 300
    await asyncio.sleep(60)
    assert not rig.written()
