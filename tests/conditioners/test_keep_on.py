"""Outlets that must stay on."""

import asyncio

from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er
import pytest

from .rack import ENTRY_ID, SdaRack, raises

pytestmark = pytest.mark.parametrize("transport", ["serial"])
sda_only = pytest.mark.parametrize("rack", [SdaRack], indirect=True)


def choices(form):
    config = form["data_schema"].schema["keep_on"].config
    return {option["value"]: option["label"] for option in config["options"]}


@pytest.mark.parametrize("action", ["turn_off", "toggle"])
async def test_it_cannot_be_switched_off(rack, action):
    await rack.start(keep_on=["1", "3"])
    assert rack.outlets_with("keep_on") == [1, 3]
    for number in (1, 3):
        with raises("kept_on", kind=ServiceValidationError):
            await rack.call(f"switch.{action}", f"switch.{{outlet}}_{number}")
    assert rack.written == []
    await rack.switch(2, False)
    assert [outlet.on for outlet in rack.outlets.values()] == [True, False, True, True]


async def test_it_stays_on_when_its_device_is_switched_off(rack):
    await rack.start(keep_on=["2"])
    with raises("kept_on"):
        await rack.call("switch.turn_off", device_id=rack.device_entry.id)
    assert [o.on for o in rack.outlets.values()] == [False, True, False, False]


async def test_it_can_be_reset_and_switched_on(rack):
    rack.outlets[1].on = False
    await rack.start(keep_on=["1"])
    await rack.switch(1, True)
    await rack.reset(1, seconds=5)
    with raises("kept_on"):
        await rack.switch(1, False)
    await asyncio.sleep(10)
    await rack.call("button.press", "button.{outlet}_1_reset")
    await asyncio.sleep(20)
    assert (rack.outlets[1].on, rack.outlets[1].resets) == (True, 2)


async def test_the_option_shows_the_outlets_names(hass, rack):
    await rack.start()
    switch = rack.entity_id("switch.{outlet}_1")
    er.async_get(hass).async_update_entity(switch, name="Router")
    options = hass.config_entries.options
    form = await options.async_init(ENTRY_ID)
    others = {str(n): f"{rack.outlet.title()} {n}" for n in (2, 3, 4)}
    assert choices(form) == {"1": "Router", **others}

    await options.async_configure(form["flow_id"], {"keep_on": ["1"]})
    await hass.async_block_till_done()
    assert rack.entry.options["keep_on"] == ["1"]
    with raises("kept_on"):
        await rack.switch(1, False)

    form = await options.async_init(ENTRY_ID)
    await options.async_configure(form["flow_id"], {"keep_on": []})
    await hass.async_block_till_done()
    await rack.switch(1, False)
    assert not rack.outlets[1].on


async def test_the_option_shows_numbers_before_the_first_set_up(hass, rack):
    await rack.add_entry()
    form = await hass.config_entries.options.async_init(ENTRY_ID)
    assert choices(form)["4"] == "4"


@sda_only
async def test_nothing_else_may_leave_it_off(rack):
    await rack.start(keep_on=["4"])
    device = {"device_id": rack.device_entry.id}
    for action, names, data in (
        ("switch.turn_off", ["switch.master"], {}),
        ("switch.turn_on", ["switch.sleep"], {}),
        ("switch.turn_on", ["switch.power_off_timer"], {}),
        ("set_sleep", [], {**device, "minutes": 5}),
        ("set_timer", [], {**device, "timer": "power_off", "time": "23:00"}),
    ):
        with raises("kept_on", kind=ServiceValidationError):
            await rack.call(action, *names, **data)
    assert rack.written == []

    await rack.call("set_sleep", **device, minutes=5, enabled=False)
    await rack.call("set_timer", **device, timer="power_on", time="07:00")
    await rack.call("switch.turn_on", "switch.master")
    assert len(rack.written) == 3


@sda_only
async def test_a_countdown_from_the_front_panel_is_reported_and_can_be_stopped(rack):
    await rack.start(keep_on=["1"])
    rack.device.sleep_enabled = True
    await asyncio.sleep(60)
    assert "will_switch_off" in rack.repairs
    with raises("kept_on"):
        await rack.call("number.set_value", "number.sleep_time", value=1)
    await rack.call("switch.turn_off", "switch.sleep")
    assert not rack.device.sleep_enabled
    assert "will_switch_off" not in rack.repairs
