"""What is reported when a command's fate is in doubt, or a target is not there."""

import asyncio
import logging
import math

from homeassistant.helpers import device_registry as dr
from pytest_homeassistant_custom_component.common import MockConfigEntry

from .rack import ENTRY_ID, raises


async def test_the_state_is_read_soon_after_an_unconfirmed_command(rack):
    await rack.start(scan_interval=600)
    rack.device.faults.add("reply_lost", match=rack.SWITCH, times=2)
    with raises("outcome_unknown"):
        await rack.switch(1, False)
    await asyncio.sleep(10)
    assert rack.state("switch.{outlet}_1") == "off"


async def test_an_outlet_switched_off_on_the_panel_is_no_sign_of_a_reset(rack):
    rack.device.firmware = "1.19"
    await rack.start(scan_interval=600)
    rack.outlets[1].on = False
    rack.device.faults.add("request_lost", match=rack.RESET)
    with raises("outcome_unknown"):
        await rack.reset(1, seconds=5)


async def test_nothing_is_reset_if_a_targeted_device_is_not_there(hass, rack):
    await rack.start()
    absent = rack.simulator(moving=False)
    entry = MockConfigEntry(domain=rack.domain, data=await rack.serve(absent))
    entry.add_to_hass(hass)
    assert await hass.config_entries.async_setup(entry.entry_id)
    (device,) = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    absent.power_off()
    await hass.config_entries.async_reload(entry.entry_id)
    for other, key in ((device.id, "outlet_unavailable"), ("gone", "not_an_outlet")):
        with raises(key):
            await rack.call(
                f"reset_{rack.outlet}",
                device_id=[rack.device_entry.id, other],
                seconds=5,
            )
    assert not rack.written


async def test_a_reply_that_is_not_understood_reaches_the_debug_log(hass, rack, caplog):
    caplog.set_level(logging.DEBUG)
    odd = rack.status_reply[:3] + b"\xee" + rack.status_reply[4:]
    rack.device.faults.add("replaced", match=rack.STATUS, data=odd, times=math.inf)
    await rack.add_entry()
    assert not await hass.config_entries.async_setup(ENTRY_ID)
    assert odd.hex(" ") in caplog.text
