"""The event log: its action, its sensors, and the event that fires."""

import asyncio
from dataclasses import replace
from datetime import datetime
import math

from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from homeassistant.setup import async_setup_component
import pytest

from tests.conditioners.rack import ENTRY_ID, raises, until

from .events import BROWNOUT, surge

STORE = f"power_conditioner_sda.{ENTRY_ID}"
DESCRIBED = {
    "start": "2026-01-31T23:58:00-03:00",
    "start_voltage": 92,
    "end": "2026-02-01T00:04:00-03:00",
    "end_voltage": 88,
}


@pytest.fixture(autouse=True)
async def zone(hass):
    await hass.config.async_set_time_zone("America/Sao_Paulo")


@pytest.fixture
async def heard(hass):
    """Collect what an automation hears from the event entity."""
    heard = []
    hass.services.async_register("test", "hear", lambda call: heard.append(call.data))
    automation = {
        "mode": "queued",
        "triggers": {
            "trigger": "event.received",
            "target": {"entity_id": "event.sda_mains_event"},
            "options": {"event_type": ["overvoltage", "undervoltage"]},
        },
        "actions": {
            "action": "test.hear",
            "data": {
                key: f"{{{{ trigger.to_state.attributes.{key} }}}}"
                for key in ("event_type", *DESCRIBED)
            },
        },
    }
    assert await async_setup_component(hass, "automation", {"automation": automation})
    return heard


def starts(events):
    return [datetime.fromisoformat(e["start"]).replace(tzinfo=None) for e in events]


async def get_log(rack):
    return (await rack.call("get_event_log", device_id=rack.device_entry.id))["events"]


def full_reads(rack):
    return [request.command for request in rack.device.requests].count(0x0B)


@pytest.mark.parametrize("first_number", [0, 1])
async def test_get_event_log(rack, first_number):
    rack.device.log.first_number = first_number
    await rack.start(probing_time=0)
    assert await get_log(rack) == []
    assert rack.state("sensor.last_event") == "unknown"
    rack.device.log.events = [replace(surge(0), end=None), BROWNOUT]
    assert await get_log(rack) == [
        {"type": "undervoltage", **DESCRIBED},
        {
            "type": "overvoltage",
            "start": "2026-03-01T00:00:00-03:00",
            "start_voltage": 150,
            "end": None,
            "end_voltage": None,
        },
    ]
    assert rack.state("sensor.event_count") == "2"
    assert rack.state("sensor.last_event") == "2026-03-01T03:00:00+00:00"


@pytest.mark.parametrize(
    "start", ["00 00 00 00 00", "1e 02 1a 00 00", "01 01 64 00 00"]
)
async def test_impossible_time_costs_only_that_time(rack, start):
    reply = bytes.fromhex(f"02 04 09 01 02 11 0b 01 00 96 {start} ff ff ff ff ff ff")
    rack.device.faults.add("replaced", match=0x0B, data=reply, times=math.inf)
    await rack.start()
    (event,) = await get_log(rack)
    assert (event["start"], event["start_voltage"], event["end"]) == (None, 150, None)
    assert rack.state("sensor.last_event") == "unknown"


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("cut_short", {"position": 100}),
        ("corrupted", {"position": 8 * 9}),
        ("corrupted", {"position": 8 * 3}),
        ("twice", {}),
        ("late", {}),
        ("split", {"seconds": 0.03}),
    ],
)
async def test_faulty_stream_makes_up_no_event(rack, heard, kind, options):
    rack.device.log.events = [surge(number) for number in range(20)]
    await rack.start()
    before = await get_log(rack)
    rack.device.faults.add(kind, match=0x0B, **options)
    assert await get_log(rack) == before
    await asyncio.sleep(100)
    assert heard == []


async def test_incomplete_log_is_an_error(rack):
    rack.device.log.events = [surge(number) for number in range(20)]
    await rack.start()
    rack.device.faults.add("cut_short", match=0x0B, position=55, times=math.inf)
    with raises("no_answer"):
        await get_log(rack)


async def test_reload_while_the_log_streams(rack, heard):
    rack.device.log.events = [surge(number) for number in range(255)]
    await rack.start()
    reading = asyncio.create_task(get_log(rack))
    await rack.next_request(0x0B)
    await asyncio.sleep(0.5)
    async with asyncio.timeout(2):
        await rack.hass.config_entries.async_reload(ENTRY_ID)
        with raises("link_closed"):
            await reading
    await asyncio.sleep(60)
    assert rack.state("sensor.event_count") == "255"
    assert heard == []


async def test_log_reads_have_a_queue_limit(rack):
    await rack.start()
    results = await asyncio.gather(
        *(get_log(rack) for _ in range(40)), return_exceptions=True
    )
    assert {result.translation_key for result in results if result} == {"queue_full"}
    assert results.count([]) >= 32


async def test_old_log_is_not_replayed_and_a_new_event_fires_once(rack, heard):
    rack.device.log.add(surge(-2000))
    await rack.start()
    assert heard == []
    rack.device.log.add(BROWNOUT)
    await until(lambda: heard, 60)
    await rack.reload(probing_time=4000)
    assert heard == [{"event_type": "undervoltage", **DESCRIBED}]


async def test_events_in_the_same_minute_each_fire(rack, heard):
    await rack.start()
    for count in (1, 2):
        rack.device.log.events += [surge(1)] * count
        await asyncio.sleep(60)
    assert len(heard) == 3


async def test_event_that_is_still_going_on_fires_once(rack, heard):
    await rack.start()
    rack.device.voltage = 150
    await asyncio.sleep(60)
    rack.device.voltage = 127
    await asyncio.sleep(60)
    assert [(event["start_voltage"], event["end"]) for event in heard] == [(150, None)]
    assert (await get_log(rack))[0]["end"]


async def test_events_missed_while_down_fire_after_start_up(hass, rack, heard):
    await rack.start()
    await hass.config_entries.async_unload(ENTRY_ID)
    rack.device.log.events = [surge(number) for number in range(3)]
    hass.set_state(CoreState.starting)
    await rack.reload()
    assert heard == []
    hass.set_state(CoreState.running)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    await asyncio.sleep(5)
    assert starts(heard) == [surge(number).start for number in range(3)]


async def test_event_during_an_outage_fires_on_return(rack, heard):
    await rack.start()
    rack.device.power_off()
    await asyncio.sleep(100)
    rack.device.log.add(BROWNOUT)
    rack.device.power_on()
    await asyncio.sleep(60)
    assert len(heard) == 1


@pytest.mark.parametrize("length", [3, 4])
@pytest.mark.parametrize("first_number", [0, 1])
@pytest.mark.parametrize("when_full", ["drop_oldest", "clear", "wrap"])
async def test_full_log(rack, heard, when_full, first_number, length):
    log = rack.device.log
    log.events = [surge(number) for number in range(5)]
    log.capacity, log.when_full, log.first_number = 5, when_full, first_number
    rack.device.read_log_length = length
    await rack.start()
    for number in range(5, 8):
        if when_full == "wrap":
            log.events[number % 5] = surge(number)
        else:
            log.add(surge(number))
        await asyncio.sleep(60)
    assert starts(heard) == [surge(number).start for number in range(5, 8)]
    ignored = [request for request in rack.device.requests if request.ignored]
    assert len(ignored) == (length == 3)


async def test_unchanged_log_is_read_whole_only_once_an_hour(rack, heard):
    rack.device.log.events = [surge(number) for number in range(5)]
    rack.device.faults.add("request_lost", match=0x0A, times=math.inf)
    await rack.start()
    before = full_reads(rack)
    rack.device.log.events[2] = surge(9)
    await asyncio.sleep(3500)
    assert full_reads(rack) == before
    await asyncio.sleep(200)
    assert starts(heard) == [surge(9).start]


async def test_record_is_versioned_and_goes_with_the_entry(hass, rack, hass_storage):
    await rack.start()
    assert hass_storage[STORE]["version"] == 1
    await hass.config_entries.async_remove(ENTRY_ID)
    assert STORE not in hass_storage


async def test_record_from_a_newer_release_is_left_alone(rack, hass_storage, caplog):
    hass_storage[STORE] = {"version": 99, "key": STORE, "data": {"other": 1}}
    await rack.start()
    assert "Mains events are off" in caplog.text
    assert hass_storage[STORE]["data"] == {"other": 1}
    assert rack.state("sensor.event_count") == "0"


async def test_end_of_an_event_is_noticed_between_polls(rack):
    rack.device.log.events = [surge(0), replace(surge(1), end=None)]
    await rack.start()
    before = full_reads(rack)
    rack.device.log.events[1] = surge(1)
    await until(lambda: full_reads(rack) > before, 40)


@pytest.mark.parametrize("is_same_device", [False, True])
async def test_reconfiguring_does_not_replay_another_log(hass, rack, is_same_device):
    rack.device.log.add(BROWNOUT)
    await rack.start()
    states = rack.watch("event.mains_event")
    device = rack.simulator(moving=False)
    for event in [BROWNOUT] * is_same_device + [surge(1)]:
        device.log.add(event)
    hass.config_entries.async_update_entry(rack.entry, data=await rack.serve(device))
    await rack.reload()
    assert len(set(states) - {"unavailable", "unknown"}) == is_same_device
