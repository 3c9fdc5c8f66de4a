"""Bad replies, lost links and bad timing, on every transport."""

import asyncio
import logging
import math

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.exceptions import HomeAssistantError
import pytest

from custom_components.kron_konect.device.wire.turns import COMMAND_LIMIT, Priority

from .rig import every_transport, fails_with

pytestmark = every_transport
FAULTS = [
    "late,seconds=1.2",
    "late,seconds=1.7",
    "late,seconds=3.2",
    "late,seconds=10",
    "twice",
    "twice,seconds=0.005",
    "twice,seconds=0.02",
    "cut_short",
    "corrupted",
    "split",
    "noise",
    "reply_lost",
    "request_lost",
    "endless,seconds=3",
]
# Each is a block of its own and has the same size, so one's reply fits the other.
LOOKALIKES = {
    "pulse_count_1": 30095,
    "hour_meter": 30161,
    "voltage_min": 31003,
    "voltage_max": 32003,
}


def now():
    return asyncio.get_running_loop().time()


def our_lines(caplog):
    return [
        record.levelname
        for record in caplog.records
        if record.levelno >= logging.INFO and "kron_konect" in record.name
    ]


@pytest.mark.parametrize("line_speed", [False, True])
async def test_a_bad_reply_is_never_taken_for_another(build, line_speed):
    rig = await build(line_speed=line_speed)
    for address in LOOKALIKES.values():
        rig.meter.pin(address, address)
    await rig.add(enable=[f"sensor.{key}" for key in LOOKALIKES])
    states = {key: rig.watch(key) for key in LOOKALIKES}
    for fault in FAULTS:
        for address in (30095, 31003):
            rig.meter.faults.parse(f"{fault},match=04{address - 30001:04x}")
            await asyncio.sleep(75)
            assert not rig.meter.faults.pending
    assert states == {key: [f"{address}.0"] for key, address in LOOKALIKES.items()}


@pytest.mark.parametrize("fault", ["late", "cut_short", "corrupted"])
async def test_after_a_bad_reply_the_identity_is_read_first(rig, fault):
    rig.meter.requests.clear()
    rig.meter.faults.add(fault)
    await rig.poll(2)
    assert [request.function for request in rig.meter.requests][:2] == [4, 17]


async def test_entities_go_unavailable_at_the_third_failed_poll(rig):
    rig.meter.power_off()
    states = []
    for _ in range(3):
        await rig.entry.runtime_data.coordinator.async_refresh()
        states.append(rig.state("voltage_l1"))
    assert states == ["127.0", "127.0", "unavailable"]


@pytest.mark.parametrize("off_for", [7200, 7209, 7218, 7227])
async def test_a_meter_that_is_off_for_hours(rig, caplog, off_for):
    caplog.clear()
    rig.meter.power_off()
    await asyncio.sleep(off_for)
    assert rig.state("voltage_l1") == "unavailable"
    rig.meter.power_on()
    await asyncio.sleep(10 + 30)
    assert rig.state("voltage_l1") == "127.0"
    assert our_lines(caplog) == ["ERROR", "INFO"]


async def test_a_link_that_goes_away_comes_back_without_a_reload(rig):
    is_serial = rig.transport == "serial"
    rig.server.unplug() if is_serial else await rig.server.stop()
    await rig.poll(5)
    assert rig.state("voltage_l1") == "unavailable"
    rig.server.plug() if is_serial else await rig.server.start()
    await rig.poll(4)
    assert rig.state("voltage_l1") == "127.0"


async def test_a_socket_that_is_dropped_or_vanishes_is_replaced(rig):
    states = rig.watch("voltage_l1")
    if rig.transport == "serial":
        ways = [lambda: (rig.server.unplug(), rig.server.plug())]
    else:
        ways = [rig.server.drop, rig.server.vanish]
    for index, lose in enumerate(ways):
        lose()
        rig.meter.pin(30011, 120 + index)
        await rig.poll(3)
    assert states == ["127.0", "120.0", "121.0"][: len(ways) + 1]
    assert getattr(rig.server, "open_sockets", 1) == 1


async def test_a_meter_that_has_never_answered(bare):
    bare.meter.power_off()
    await bare.add()
    await asyncio.sleep(0.01)
    assert bare.entry.state is ConfigEntryState.SETUP_RETRY
    assert not bare.is_connected
    bare.meter.power_on()
    await asyncio.sleep(10)
    assert bare.entry.state is ConfigEntryState.LOADED


async def test_a_meter_that_goes_in_the_middle_of_set_up(bare):
    bare.meter.faults.add("request_lost", match=2, times=math.inf)
    bare.meter.faults.add(
        "request_lost", match=lambda _: bool(bare.requests(2)), times=math.inf
    )
    await bare.add()
    await asyncio.sleep(0.01)
    assert bare.entry.state is ConfigEntryState.SETUP_RETRY
    assert not bare.is_connected


@pytest.mark.parametrize("ending", ["unload", "remove", "stop"])
async def test_an_end_in_the_middle_of_everything(hass, build, ending):
    rig = await build(line_speed=True)
    rig.meter.logger.fill(500)
    rig.meter.faults.add("late", seconds=0.05, match=20, times=math.inf)
    await rig.add()
    tasks = asyncio.all_tasks()
    waiting = [
        asyncio.create_task(rig.act("sync_mass_memory")),
        asyncio.create_task(rig.act("export_mass_memory", start="2000-01-01")),
    ]
    await asyncio.sleep(3)
    rig.meter.power_off()
    waiting += [
        asyncio.create_task(call)
        for call in (
            rig.use("output_1", "turn_on"),
            rig.act("get_harmonics"),
            rig.use("output_2", "turn_on"),
        )
    ]
    await asyncio.sleep(0.3)

    start = now()
    if ending == "stop":
        hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
        await hass.async_block_till_done()
    else:
        await getattr(hass.config_entries, f"async_{ending}")(rig.entry.entry_id)
    outcomes = await asyncio.gather(*waiting, return_exceptions=True)
    await asyncio.sleep(0.01)
    assert now() - start < 2
    assert all(isinstance(outcome, HomeAssistantError) for outcome in outcomes)
    assert not rig.is_connected
    assert asyncio.all_tasks() <= tasks


async def test_an_undelivered_command_is_not_carried_out_later(rig):
    rig.meter.power_off()
    with fails_with("outcome_unknown"):
        await rig.use("output_1", "turn_on")
    with fails_with("no_answer"):
        await rig.use("output_1", "turn_on")
    await asyncio.sleep(0.01)
    rig.meter.power_on()
    await rig.poll(6)
    assert (rig.written(), rig.state("output_1")) == ([], "off")


async def test_commands_past_the_queue_limit_get_an_error(rig):
    calls = [rig.use("output_1", "turn_on") for _ in range(100)]
    outcomes = await asyncio.gather(*calls, return_exceptions=True)
    assert outcomes.count(None) == len(rig.written()) == 1 + COMMAND_LIMIT
    assert {error.translation_key for error in outcomes if error} == {"queue_full"}


async def test_a_peer_that_never_stops_sending(rig):
    states = rig.watch("voltage_l1")
    rig.meter.faults.add("endless", times=math.inf)
    await rig.poll(5)
    rig.meter.faults.clear()
    await rig.poll(5)
    assert states == ["127.0", "unavailable", "127.0"]


async def test_a_gateway_that_says_the_meter_is_silent(bare):
    bare.meter.faults.add("replaced", match=17, data=b"\x91\x0b", times=math.inf)
    await bare.add()
    assert bare.entry.error_reason_translation_key == "no_answer"


async def test_a_caller_that_gives_up_leaves_no_reply_for_the_next(build):
    rig = await (await build(line_speed=True)).add()
    rig.meter.settings.put(40003, 40.0)
    rig.meter.faults.add("late", seconds=0.5, match=b"\x03\x00\x00")
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(rig.act("get_settings", group="measurement"), 0.2)
    settings = await rig.act("get_settings", group="measurement")
    assert (settings["voltage_ratio"], settings["current_ratio"]) == (1, 40)


@pytest.mark.parametrize(("seconds", "shown"), [(20, "120.0"), (70, "121.0")])
async def test_a_poll_that_is_held_up_for_long_is_read_again(rig, seconds, shown):
    await rig.poll()
    await asyncio.sleep(3)
    states = rig.watch("voltage_l1")
    rig.meter.pin(30011, 120)
    rig.meter.requests.clear()
    rig.meter.faults.add("late", seconds=0.1, match=4)
    while not rig.requests(4):  # noqa: ASYNC110
        await asyncio.sleep(0.001)
    bus = rig.entry.runtime_data.coordinator.meter.unit.bus
    async with bus.turns.turn(Priority.COMMAND):
        rig.meter.pin(30011, 121)
        await asyncio.sleep(seconds)
    await rig.poll()
    assert states[:2] == ["127.0", shown]
