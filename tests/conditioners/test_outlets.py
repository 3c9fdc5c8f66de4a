"""Switching and resetting outlets."""

import asyncio

from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.common import MockUser

from .rack import ENTRY_ID, raises, until

pytestmark = pytest.mark.parametrize("transport", ["serial"])


async def test_switch_shows_its_state_once_confirmed(rack):
    await rack.start(scan_interval=3600)
    for on, state in ((False, "off"), (True, "on")):
        await rack.switch(2, on)
        assert rack.outlets[2].on is on
        assert rack.state("switch.{outlet}_2") == state


async def test_front_panel_change_shows_at_the_next_poll(rack):
    await rack.start()
    rack.outlets[3].on = False
    assert await until(lambda: rack.state("switch.{outlet}_3") == "off") < 7


async def test_front_panel_can_undo_a_command(rack):
    await rack.start(scan_interval=3600)
    await rack.switch(1, False)
    rack.outlets[1].on = True
    assert await until(lambda: rack.state("switch.{outlet}_1") == "on") < 33


@pytest.mark.parametrize("delay", [0, 0.3, 0.8, 1.5])
async def test_poll_under_way_does_not_flick_a_switch_back(rack, delay):
    await rack.start()
    states = rack.watch("switch.{outlet}_1")
    rack.device.faults.add("late", seconds=delay, match=rack.STATUS)
    await rack.next_request(rack.STATUS)
    await rack.switch(1, False)
    await asyncio.sleep(60)
    assert states == ["off"]


async def test_poll_under_way_can_undo_a_command_that_went_before_it(hass, rack):
    await async_setup_component(hass, "homeassistant", {})
    await rack.start(scan_interval=3600)
    reset = asyncio.create_task(rack.reset(1, seconds=0))
    await asyncio.sleep(0)
    await rack.call("homeassistant.update_entity", "sensor.voltage")
    await reset
    await asyncio.sleep(10)
    assert rack.state("switch.{outlet}_1") == "on"


async def test_reset_shows_the_outlet_off_and_on_again(rack):
    await rack.start(scan_interval=3600)
    states = rack.watch("switch.{outlet}_2")
    await rack.reset(2, seconds=20)
    assert states == ["off"]
    assert 19 < await until(lambda: states == ["off", "on"]) < 23
    assert [outlet.resets for outlet in rack.outlets.values()] == [0, 1, 0, 0]


async def test_polling_slows_down_again_after_a_command(rack):
    await rack.start(scan_interval=3600)
    await rack.switch(1, False)
    await rack.reset(2, seconds=5)
    await asyncio.sleep(60)
    rack.device.voltage = 120
    await asyncio.sleep(600)
    assert float(rack.state("sensor.voltage")) == 127


async def test_button_uses_its_own_off_time_across_a_reload(rack):
    await rack.start()
    await rack.call("number.set_value", "number.{outlet}_2_off_time", value=42)
    await rack.reload()
    assert rack.written == []
    assert rack.state("number.{outlet}_2_off_time") == "42"
    await rack.call("button.press", "button.{outlet}_1_reset")
    await rack.call("button.press", "button.{outlet}_2_reset")
    assert [write.frame[-1] for write in rack.device.writes] == [10, 42]


async def test_device_as_target_resets_its_outlets_in_order(rack):
    await rack.start()
    await rack.call(f"reset_{rack.outlet}", device_id=rack.device_entry.id, seconds=2)
    assert [write.frame[3] & 0x0F for write in rack.device.writes] == [1, 2, 3, 4]


async def test_longest_and_shortest_off_time(rack):
    await rack.start()
    await rack.reset(1, seconds=0)
    await rack.reset(2, seconds=rack.max_off_time)
    assert [write.frame[-1] for write in rack.device.writes] == [0, rack.max_off_time]


async def test_bad_off_time_is_refused_before_a_byte_is_sent(rack):
    await rack.start()
    sent = rack.device.request_count
    for seconds in (rack.max_off_time + 1, -1, 1.5, "nan", "inf"):
        with raises("invalid_seconds", kind=ServiceValidationError):
            await rack.reset(1, seconds=seconds)
    with raises("invalid_seconds", kind=ServiceValidationError):
        await rack.call("number.set_value", "number.{outlet}_1_off_time", value=0.5)
    assert rack.device.request_count == sent


@pytest.mark.parametrize(
    "name",
    ["switch.{outlet}_5", "sensor.voltage", "switch.master", "switch.led_dimming"],
)
async def test_one_bad_target_stops_the_whole_reset(rack, name):
    await rack.start()
    with raises("not_an_outlet", kind=ServiceValidationError):
        await rack.call(f"reset_{rack.outlet}", "switch.{outlet}_1", name, seconds=5)
    assert rack.written == []


@pytest.mark.parametrize("target", [{"entity_id": "all"}, {"area_id": "attic"}])
async def test_target_without_an_outlet_is_refused(rack, area_registry, target):
    area_registry.async_create("Attic")
    await rack.start()
    with raises("no_outlet", kind=ServiceValidationError):
        await rack.call(f"reset_{rack.outlet}", seconds=5, **target)
    assert rack.written == []


async def test_reset_of_an_unavailable_outlet_raises(hass, rack):
    await rack.start()
    rack.device.power_off()
    await asyncio.sleep(30)
    with raises("outlet_unavailable"):
        await rack.reset(1, seconds=5)
    await hass.config_entries.async_unload(ENTRY_ID)
    with raises("outlet_unavailable"):
        await rack.reset(1, seconds=5)


async def test_reset_respects_permissions_and_names_its_caller(hass, rack):
    await rack.start()
    allowed, forbidden = (rack.entity_id(f"switch.{{outlet}}_{n}") for n in (1, 2))
    user = MockUser().add_to_hass(hass)
    user.mock_policy({"entities": {"entity_ids": {allowed: True}}})

    async def reset(entity_id):
        await hass.services.async_call(
            rack.domain,
            f"reset_{rack.outlet}",
            {"entity_id": entity_id, "seconds": 5},
            blocking=True,
            context=Context(user_id=user.id),
        )

    with pytest.raises(Unauthorized):
        await reset(forbidden)
    assert rack.written == []
    await reset(allowed)
    assert hass.states.get(allowed).context.user_id == user.id


async def test_flood_of_reads_is_bounded_and_holds_no_command_up(rack):
    await rack.start()
    client = rack.entry.runtime_data.client
    polls = [asyncio.create_task(client.poll()) for _ in range(40)]
    await asyncio.sleep(0.01)
    await asyncio.wait_for(rack.switch(1, False), 0.7)
    results = await asyncio.gather(*polls, return_exceptions=True)
    assert {error.reason for error in results if error} == {"queue_full"}
    assert results.count(None) >= 32


async def test_a_reset_shows_from_its_call_until_the_outlet_is_back(hass, rack):
    await rack.start()
    call = hass.async_create_task(rack.reset(1, 3, seconds=20))
    await asyncio.sleep(0.01)
    assert rack.outlets_with("resetting") == [1, 3]
    await asyncio.sleep(15)
    assert rack.outlets_with("resetting") == [1, 3]
    await call
    await until(lambda: 3 not in rack.outlets_with("resetting"))
    assert rack.state("switch.{outlet}_3") == "on"
    assert rack.outlets_with("resetting") == []


@pytest.mark.parametrize(
    ("silence", "keys"),
    [(0, ["outcome_unknown", "no_answer"]), (60, ["reset_of_silent"])],
)
async def test_the_reset_button_of_a_silent_conditioner_raises(rack, silence, keys):
    await rack.start()
    rack.device.power_off()
    await asyncio.sleep(silence)
    with raises(*keys):
        await rack.call("button.press", "button.{outlet}_1_reset")
    rack.device.power_on()
    await asyncio.sleep(30)
    assert rack.written == rack.outlets_with("resetting") == []
