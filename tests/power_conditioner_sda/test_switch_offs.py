"""Sleep and the power-off timer, which would cut a block that must stay on."""

import asyncio
from datetime import datetime, timedelta
import math

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.setup import async_setup_component
import pytest

from power_lab.simulators import SdaTimer
from tests.conditioners.rack import ENTRY_ID, now, until

REPAIR = "will_switch_off"
WRITE_POWER_OFF = 0x07
ENABLED = pytest.mark.parametrize(("sleep", "timer"), [(1, 0), (0, 1), (1, 1)])


def enable(rack, sleep=True, timer=False):
    rack.device.sleep_enabled = bool(sleep)
    rack.device.power_off_timer.enabled = bool(timer)


async def keep_on(hass, *blocks):
    form = await hass.config_entries.options.async_init(ENTRY_ID)
    return await submit(hass, form, {"keep_on": list(blocks)})


async def submit(hass, form, data):
    return await hass.config_entries.options.async_configure(form["flow_id"], data)


@ENABLED
@pytest.mark.parametrize("probing_time", [0, 45])
async def test_keeping_a_block_offers_to_turn_them_off(
    hass, rack, sleep, timer, probing_time
):
    start = datetime(2026, 3, 1, 22) - timedelta(seconds=now())
    rack.device.now = lambda: start + timedelta(seconds=now())
    await rack.start(probing_time)
    enable(rack, sleep, timer)
    form = await keep_on(hass, "1")
    assert form["step_id"] == (await submit(hass, form, None))["step_id"]
    assert form["step_id"] == "switch_off"
    assert (rack.entry.options, rack.written) == ({}, [])

    await submit(hass, form, {})
    await asyncio.sleep(3700)
    assert rack.entry.options["keep_on"] == ["1"]
    assert rack.outlets[1].on
    assert len(rack.written) == sleep + timer
    assert rack.device.sleep_minutes == 30
    assert rack.device.power_off_timer == SdaTimer(23, 0, enabled=False)
    assert REPAIR not in rack.repairs


@pytest.mark.parametrize("lacks", [(), ("sleep", "timers")])
@pytest.mark.parametrize("probing_time", [0, 45])
async def test_with_neither_on_it_is_saved_at_once(hass, rack, lacks, probing_time):
    rack.device.lacks, rack.device.power_on_timer.enabled = lacks, True
    await rack.start(probing_time)
    assert (await keep_on(hass, "1"))["type"] == "create_entry"
    await hass.async_block_till_done()
    assert rack.written == []


async def test_nothing_is_saved_until_they_are_off(hass, rack):
    await rack.start()
    enable(rack, timer=True)
    form = await keep_on(hass, "1")
    rack.device.faults.add("request_lost", match=WRITE_POWER_OFF, times=math.inf)
    assert (await submit(hass, form, {}))["errors"] == {"base": "not_turned_off"}
    assert rack.entry.options == {}
    rack.device.faults.clear()
    assert (await submit(hass, form, {}))["type"] == "create_entry"
    await hass.async_block_till_done()
    assert not rack.device.power_off_timer.enabled


@pytest.mark.parametrize("is_loaded", [False, True])
async def test_a_silent_conditioner_is_said_to_be_unchecked(hass, rack, is_loaded):
    await (rack.start() if is_loaded else rack.add_entry())
    rack.device.power_off()
    enable(rack)
    form = await keep_on(hass, "1")
    assert (form["step_id"], rack.entry.options) == ("unchecked", {})
    await submit(hass, form, {})
    await hass.async_block_till_done()
    assert rack.entry.options["keep_on"] == ["1"]
    # With no block added, there is nothing new to warn of.
    assert (await keep_on(hass, "1"))["type"] == "create_entry"
    rack.device.power_on()
    assert await until(lambda: REPAIR in rack.repairs) < 30


async def test_one_that_answers_again_is_checked_after_all(hass, rack):
    await rack.start()
    rack.device.power_off()
    enable(rack)
    form = await keep_on(hass, "1")
    rack.device.power_on()
    assert (await submit(hass, form, {}))["step_id"] == "switch_off"


@ENABLED
async def test_the_repair_turns_them_off(hass, rack, sleep, timer):
    await async_setup_component(hass, "repairs", {})
    await rack.start(keep_on=["1"])
    enable(rack, sleep, timer)
    assert await until(lambda: REPAIR in rack.repairs) < 45
    flows = repairs_flow_manager(hass)
    form = await flows.async_init(
        rack.domain, data={"issue_id": f"{REPAIR}_{ENTRY_ID}"}
    )
    assert rack.written == []

    rack.device.power_off()
    failed = await flows.async_configure(form["flow_id"], {})
    assert failed["errors"] == {"base": "not_turned_off"}
    assert REPAIR in rack.repairs
    rack.device.power_on()
    await flows.async_configure(form["flow_id"], {})
    assert REPAIR not in rack.repairs
    assert not rack.device.sleep_enabled
    assert not rack.device.power_off_timer.enabled


async def test_the_repair_outlasts_an_outage_and_a_reload(hass, rack):
    enable(rack, sleep=False, timer=True)
    await rack.start(keep_on=["1"])
    rack.device.power_off()
    await asyncio.sleep(120)
    assert REPAIR in rack.repairs
    rack.device.power_on()
    await rack.reload(probing_time=0)
    assert REPAIR in rack.repairs
    enable(rack, sleep=False)
    assert await until(lambda: REPAIR not in rack.repairs) < 45


@pytest.mark.parametrize("is_removed", [False, True])
async def test_the_repair_goes_with_the_last_kept_block(hass, rack, is_removed):
    enable(rack)
    await rack.start(keep_on=["1"])
    assert REPAIR in rack.repairs
    await (hass.config_entries.async_remove(ENTRY_ID) if is_removed else keep_on(hass))
    await asyncio.sleep(60)
    assert REPAIR not in rack.repairs
    assert rack.written == []
