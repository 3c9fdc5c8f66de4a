"""Bad replies, lost commands, and floods."""

import asyncio
from itertools import count
import math

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
import pytest

from .rack import ENTRY_ID, now, raises, until


def number_the_polls(rack):
    """Give each status its own voltage; collect (voltage shown, voltage last sent)."""
    sensor = rack.entity_id("sensor.voltage")
    volts = count()
    readings = []

    def next_voltage(request):
        if request.command == rack.STATUS:
            rack.device.voltage = 101 + next(volts) % 37
        return False

    @callback
    def collect(event):
        state = event.data["new_state"]
        if state.entity_id == sensor and state.state != "unavailable":
            readings.append((float(state.state), rack.device.voltage))

    # A rule that never strikes, and so sees every request.
    rack.device.faults.add("late", match=next_voltage)
    rack.hass.bus.async_listen(EVENT_STATE_CHANGED, collect)
    return readings


@pytest.mark.parametrize("interval", [1, 5])
@pytest.mark.parametrize("seed", [2, 13])
async def test_a_reading_always_answers_the_latest_request(rack, interval, seed):
    await rack.start(scan_interval=interval)
    readings = number_the_polls(rack)
    faults = rack.device.faults
    faults.random.seed(seed)
    for seconds in (0.7, 1.3, 2.1, 3, 4, 4.9):
        faults.add("late", seconds=seconds, rate=0.02)
    for seconds in (0, 0.01, 0.3):
        faults.add("twice", seconds=seconds, rate=0.02)
    for kind in ("cut_short", "split", "noise", "reply_lost", "request_lost"):
        faults.add(kind, rate=0.03)
    await asyncio.sleep(400 + 150 * interval)
    assert len(readings) > 100
    assert [(shown, latest) for shown, latest in readings if shown != latest] == []
    assert rack.written == []


@pytest.mark.parametrize("transport", ["serial"])
@pytest.mark.parametrize("interval", [1, 5])
async def test_one_late_status_is_not_shown_however_late(rack, interval):
    await rack.start(scan_interval=interval)
    readings = number_the_polls(rack)
    for tenths in range(5, 150, 3):
        rack.device.faults.add("late", seconds=tenths / 10, match=rack.STATUS)
        await asyncio.sleep(30)
    assert len(readings) > 100
    assert [(shown, latest) for shown, latest in readings if shown != latest] == []


async def test_duplicate_status_does_not_answer_a_poll_right_behind_it(rack):
    await rack.start(scan_interval=3600)
    readings = number_the_polls(rack)
    rack.device.faults.add("twice", seconds=0.3, match=rack.STATUS)
    for _ in range(2):
        await rack.entry.runtime_data.async_refresh()
    assert [shown == latest for shown, latest in readings] == [True, True]


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("split", {}),
        ("split", {"seconds": 0.012}),
        ("twice", {}),
        ("late", {"seconds": 0.8}),
        ("noise", {"data": bytes.fromhex("02 10 00 01 75 43 34 31 02 05 75")}),
    ],
)
async def test_awkward_replies_are_still_understood(rack, kind, options):
    await rack.start()
    states = rack.watch("switch.{outlet}_1")
    rack.device.faults.add(kind, times=math.inf, **options)
    rack.device.voltage = 120
    for on in (False, True, False):
        await rack.switch(1, on)
    await asyncio.sleep(60)
    assert states == ["off", "on", "off"]
    assert len(rack.written) == 3
    assert float(rack.state("sensor.voltage")) == 120


@pytest.mark.parametrize("position", [1, 3, 12, 13, 14, 15])
async def test_cut_reply_is_not_filled_up_by_the_next(rack, position):
    await rack.start()
    states = rack.watch("sensor.frequency")
    head = rack.status_reply[:position]
    rack.device.faults.add("noise", data=head, match=rack.STATUS, times=3)
    rack.device.faults.add("cut_short", position=position, match=rack.STATUS)
    await asyncio.sleep(60)
    assert not rack.device.faults.pending
    assert states == []


@pytest.mark.parametrize("bit", [0, 8, 16, 24, 30])
async def test_corrupted_reply_is_not_used(rack, bit):
    await rack.start()
    rack.device.voltage = 120
    rack.device.faults.add("corrupted", position=bit, match=rack.STATUS, times=math.inf)
    states = rack.watch("sensor.voltage")
    await asyncio.sleep(60)
    assert states == ["unavailable"]


async def test_late_echo_does_not_confirm_another_outlets_command(rack):
    await rack.start()
    rack.device.faults.add("late", seconds=2.6, match=rack.SWITCH)
    rack.device.faults.add("request_lost", match=rack.SWITCH, times=math.inf)
    for number in (1, 2):
        with raises("outcome_unknown"):
            await rack.switch(number, False)
    assert rack.state("switch.{outlet}_2") == "on"


async def test_late_echo_does_not_confirm_the_same_command_again(rack):
    await rack.start(scan_interval=3600)
    rack.device.faults.add("late", seconds=2.6, match=rack.SWITCH)
    rack.device.faults.add("request_lost", match=rack.SWITCH, times=math.inf)
    with raises("outcome_unknown"):
        await rack.switch(1, False)
    rack.outlets[1].on = True
    with pytest.raises(HomeAssistantError):
        await rack.switch(1, False)
    assert rack.state("switch.{outlet}_1") == "on"


async def test_duplicate_echo_does_not_confirm_the_opposite_command(rack):
    await rack.start()
    rack.device.faults.add("twice", seconds=0.62, match=rack.SWITCH)
    rack.device.faults.add("request_lost", match=rack.SWITCH, times=math.inf)
    await rack.switch(1, False)
    with pytest.raises(HomeAssistantError):
        await rack.switch(1, True)
    assert rack.state("switch.{outlet}_1") == "off"


@pytest.mark.parametrize("kind", ["request_lost", "reply_lost", "cut_short"])
async def test_repeated_switch_command_keeps_its_place(rack, kind):
    await rack.start()
    rack.device.faults.add(kind, match=rack.SWITCH)
    await asyncio.gather(rack.switch(1, False), rack.switch(1, True))
    assert rack.outlets[1].on
    assert rack.state("switch.{outlet}_1") == "on"


@pytest.mark.parametrize("kind", ["reply_lost", "cut_short", "late"])
async def test_reset_without_its_echo_is_confirmed_and_not_repeated(rack, kind):
    await rack.start()
    options = {"seconds": 1} if kind == "late" else {}
    rack.device.faults.add(kind, match=rack.RESET, **options)
    await rack.reset(1, seconds=5)
    assert rack.state("switch.{outlet}_1") == "off"
    await asyncio.sleep(60)
    assert rack.outlets[1].resets == 1
    assert rack.state("switch.{outlet}_1") == "on"


@pytest.mark.parametrize(
    ("kind", "seconds", "resets"), [("request_lost", 5, 0), ("reply_lost", 0, 1)]
)
async def test_reset_that_cannot_be_seen_is_reported(rack, kind, seconds, resets):
    await rack.start()
    rack.device.faults.add(kind, match=rack.RESET)
    with raises("outcome_unknown"):
        await rack.reset(1, seconds=seconds)
    await asyncio.sleep(60)
    assert rack.outlets[1].resets == resets
    assert [r.command for r in rack.device.requests].count(rack.RESET) == 1


async def test_outlet_that_was_off_does_not_confirm_a_lost_reset(rack):
    await rack.start()
    await rack.switch(1, False)
    rack.device.faults.add("request_lost", match=rack.RESET)
    with raises("outcome_unknown"):
        await rack.reset(1, seconds=5)


async def test_link_lost_right_after_a_reset(rack):
    await rack.start()
    rack.device.faults.add("reply_lost", match=rack.RESET)
    reset = asyncio.create_task(rack.reset(1, seconds=5))
    await rack.next_request(rack.RESET)
    await rack.disconnect()
    with raises("outcome_unknown"):
        await reset
    await rack.reconnect()
    await asyncio.sleep(60)
    assert rack.outlets[1].resets == 1


async def test_unloading_while_a_reset_is_looked_for(hass, rack):
    await rack.start()
    rack.device.faults.add("reply_lost", match=rack.RESET)
    reset = asyncio.create_task(rack.reset(1, seconds=5))
    await rack.next_request(rack.RESET)
    rack.device.power_off()
    await rack.next_request(rack.STATUS)
    await hass.config_entries.async_unload(ENTRY_ID)
    with raises("link_closed"):
        await reset


async def test_undeliverable_commands_are_not_carried_out_later(rack):
    await rack.start(scan_interval=3600)
    await rack.disconnect()
    await asyncio.sleep(0.1)
    reason = {"serial": "port_missing", "tcp": "connection_refused"}[rack.transport]
    with raises(reason):
        await rack.switch(1, False)
    with raises(reason):
        await rack.reset(2, seconds=5)
    await rack.reconnect()
    await asyncio.sleep(4000)
    assert rack.written == []


@pytest.mark.parametrize("is_reset", [False, True])
@pytest.mark.parametrize("timeout", [None, 0.2])
async def test_failed_or_cancelled_command_leaves_nothing_to_deliver(
    rack, is_reset, timeout
):
    await rack.start(scan_interval=3600)
    command = rack.RESET if is_reset else rack.SWITCH
    rack.device.faults.add("request_lost", match=command)
    action = asyncio.create_task(
        rack.reset(1, seconds=5) if is_reset else rack.switch(1, False)
    )
    await rack.next_request(command)
    rack.device.power_off()
    with pytest.raises(TimeoutError) if timeout else raises("outcome_unknown"):
        await asyncio.wait_for(action, timeout)
    # Bytes that a stalled network still holds die with their connection. A local
    # port holds none, and stays open: it may be powering a converter.
    assert await rack.is_line_held() is (rack.transport == "serial")
    rack.device.power_on()
    await asyncio.sleep(4000)
    assert rack.written == []


async def test_queue_limit(rack):
    await rack.start()
    results = await asyncio.gather(
        *(rack.switch(1, bool(n % 2)) for n in range(100)), return_exceptions=True
    )
    refused = [result for result in results if result]
    assert {error.translation_key for error in refused} == {"queue_full"}
    await asyncio.sleep(120)
    assert len(rack.written) == 100 - len(refused)
    assert len(rack.written) in (32, 33)


@pytest.mark.parametrize("line_speed", [True, False])
async def test_peer_that_sends_without_end(rack, line_speed):
    rack.line_speed = line_speed
    await rack.start()
    states = rack.watch("switch.{outlet}_1")
    rack.device.faults.add("endless", times=math.inf)
    await until(lambda: states, 30)
    start = now()
    with pytest.raises(HomeAssistantError):
        await rack.reset(1, seconds=5)
    assert now() - start < 5
    rack.device.faults.clear()
    await asyncio.sleep(35)
    assert states == ["unavailable", "on"]


async def test_command_that_has_waited_too_long_is_never_sent(rack):
    await rack.start(scan_interval=3600)
    rack.device.faults.add("request_lost", match=rack.SWITCH, times=math.inf)
    start = now()
    results = await asyncio.gather(
        *(rack.switch(1, False) for _ in range(20)),
        rack.switch(2, False),
        return_exceptions=True,
    )
    assert now() - start < 35
    assert results[-1].translation_key == "queue_full"
    rack.device.faults.clear()
    await asyncio.sleep(120)
    assert rack.written == []


async def test_cancelled_command_leaves_the_queue(rack):
    await rack.start()
    first, second, third = (
        asyncio.create_task(rack.switch(number, False)) for number in (1, 2, 3)
    )
    await asyncio.sleep(0.001)
    second.cancel()
    await asyncio.gather(first, third)
    assert [outlet.on for outlet in rack.outlets.values()] == [False, True, False, True]
