"""No outlet moves late, twice or by surprise."""

import asyncio
import math

from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component
import pytest

from tests.power_conditioner_sda.events import surge

from .rack import ENTRY_ID, AcfRack, SdaRack, now, raises, until

pytestmark = pytest.mark.parametrize("transport", ["tcp"])
sda_only = pytest.mark.parametrize("rack", [SdaRack], indirect=True)
acf_only = pytest.mark.parametrize("rack", [AcfRack], indirect=True)


def are_on(rack):
    return [outlet.on for outlet in rack.outlets.values()]


@acf_only
@pytest.mark.parametrize("moment", [0.5, 30, 62.1])
async def test_a_reset_that_waits_for_the_timer_leaves_a_bank_off(rack, moment):
    await rack.start(scan_interval=600)
    resets = asyncio.create_task(rack.reset(1, 2, 3, seconds=60))
    await asyncio.sleep(moment)
    rack.outlets[2].on = False
    with raises("reset_withdrawn"):
        await resets
    await asyncio.sleep(100)
    assert are_on(rack) == [True, False, True, True]
    assert [outlet.resets for outlet in rack.outlets.values()] == [1, 0, 1, 0]


async def test_a_reset_that_waits_for_the_line_leaves_an_outlet_off(rack):
    await rack.start(scan_interval=600)
    rack.device.faults.add("late", seconds=0.5, match=rack.SWITCH, times=6)
    others = asyncio.gather(*(rack.switch(1, True) for _ in range(6)))
    await asyncio.sleep(0.1)
    reset = asyncio.create_task(rack.reset(2, seconds=5))
    await asyncio.sleep(1)
    rack.outlets[2].on = False
    with raises("reset_withdrawn"):
        await reset
    await others
    assert rack.outlets[2].resets == 0


@sda_only
@pytest.mark.parametrize("moment", [0, 0.7, 3, 6, 9])
@pytest.mark.parametrize("is_spoiled", [False, True])
async def test_a_command_waits_for_one_stream_of_the_log_at_most(
    rack, moment, is_spoiled
):
    rack.device.log.events = [surge(number) for number in range(255)]
    await rack.start()
    rack.device.log.events[7] = surge(300)
    if is_spoiled:
        rack.device.faults.add("cut_short", position=4000, match=0x0B, times=2)
    read = rack.call("get_event_log", device_id=rack.device_entry.id)
    reads = asyncio.create_task(read)
    await asyncio.sleep(moment)
    start = now()
    await rack.switch(1, False)
    assert now() - start < 5.5
    assert len((await reads)["events"]) == 255


@pytest.mark.parametrize("rate", [0.3, 0.6])
async def test_nothing_goes_out_over_30_s_after_its_call(rack, rate):
    await rack.start()
    rack.device.faults.add("reply_lost", rate=rate)
    calls = [rack.switch(1 + n % 3, bool(n % 2)) for n in range(31)]
    start = now()
    await asyncio.gather(*calls, rack.reset(4, seconds=5), return_exceptions=True)
    await asyncio.sleep(120)
    assert 0 < max(write.time for write in rack.device.writes) - start <= 30.01


@pytest.mark.parametrize("bit", [32, 33, 39])
@pytest.mark.parametrize("is_reset", [False, True])
async def test_a_spoiled_echo_and_then_silence(rack, bit, is_reset):
    await rack.start(scan_interval=600)
    faults, command = rack.device.faults, rack.RESET if is_reset else rack.SWITCH
    # In an SDA's echo, bit 1 turns "on" into "turning off".
    faults.add("corrupted", match=command, position=bit)
    faults.add("reply_lost", match=lambda _: bool(rack.written), times=math.inf)
    with raises("outcome_unknown"):
        await (rack.reset(1, seconds=5) if is_reset else rack.switch(1, True))


@pytest.mark.parametrize("on", [False, True])
@pytest.mark.parametrize("lost", ["both", "second"])
@pytest.mark.parametrize("interval", [5, 600])
async def test_the_newest_command_and_the_status_decide(rack, on, lost, interval):
    rack.outlets[1].on = on
    await rack.start(scan_interval=interval)
    faults = rack.device.faults
    if lost == "second":
        faults.add("split", match=rack.SWITCH)
    faults.add("reply_lost", match=rack.SWITCH, times=math.inf)
    await asyncio.gather(
        rack.switch(1, not on), rack.switch(1, on), return_exceptions=True
    )
    assert rack.outlets[1].on is on
    await asyncio.sleep(5)
    states = rack.watch("switch.{outlet}_1")
    assert rack.state("switch.{outlet}_1") == ("on" if on else "off")
    await asyncio.sleep(60)
    assert states == []


@acf_only
@pytest.mark.parametrize("is_restart", [False, True])
@pytest.mark.parametrize("is_echoed", [False, True])
async def test_a_reload_does_not_cycle_a_bank_twice(hass, rack, is_restart, is_echoed):
    await rack.start()
    if not is_echoed:
        rack.device.faults.add("reply_lost", match=rack.RESET)
    reset = asyncio.create_task(rack.reset(1, seconds=200))
    await (reset if is_echoed else rack.next_request(rack.RESET))
    await hass.config_entries.async_unload(ENTRY_ID)
    await asyncio.gather(reset, return_exceptions=True)
    if is_restart:
        del hass.data[rack.domain]
    await rack.reload(probing_time=0)
    with raises("already_resetting"):
        await rack.reset(1, seconds=200)
    await asyncio.sleep(500)
    assert (rack.outlets[1].on, rack.outlets[1].resets) == (True, 1)


@acf_only
@pytest.mark.parametrize("is_reloaded", [False, True])
async def test_a_reset_that_never_began_refuses_no_other(rack, is_reloaded):
    await rack.start(scan_interval=600)
    rack.device.faults.add("request_lost", match=rack.RESET)
    reset = asyncio.create_task(rack.reset(1, seconds=200))
    await rack.next_request(rack.RESET)
    if is_reloaded:
        await rack.reload(probing_time=0)
    with raises("link_closed", "outcome_unknown"):
        await reset
    async with asyncio.timeout(10):
        await rack.reset(1, seconds=5)
    assert rack.outlets[1].resets == 1


@acf_only
async def test_a_reset_that_a_reload_withdrew_refuses_no_other(rack):
    await rack.start()
    resets = asyncio.create_task(rack.reset(1, 2, seconds=200))
    await asyncio.sleep(5)
    await rack.reload(probing_time=0)
    with raises("link_closed"):
        await resets
    await rack.reset(2, seconds=5)
    assert [outlet.resets for outlet in rack.outlets.values()] == [1, 1, 0, 0]
    assert rack.device.overlapping_resets == 0


async def test_a_reset_that_was_ended_at_the_panel_refuses_no_other(rack):
    await rack.start()
    await rack.reset(1, seconds=100)
    await asyncio.sleep(5)
    rack.outlets[1].on = True
    await until(lambda: rack.state("switch.{outlet}_1") == "on")
    await rack.reset(1, seconds=5)
    assert rack.outlets[1].resets == 2


@pytest.mark.parametrize("target", ["device_id", "area_id", "floor_id", "label_id"])
@pytest.mark.parametrize("domain", ["switch", "homeassistant"])
async def test_a_wide_target_moves_only_the_outlets(
    hass, rack, area_registry, floor_registry, label_registry, target, domain
):
    assert await async_setup_component(hass, "homeassistant", {})
    await rack.start()
    floor, label = floor_registry.async_create("Up"), label_registry.async_create("AV")
    area = area_registry.async_create("Den", floor_id=floor.floor_id)
    device = dr.async_get(hass).async_update_device(
        rack.device_entry.id, area_id=area.id, labels={label.label_id}
    )
    ids = {
        "device_id": device.id,
        "area_id": area.id,
        "floor_id": floor.floor_id,
        "label_id": label.label_id,
    }
    for action in ("turn_off", "turn_on", "toggle"):
        await rack.call(f"{domain}.{action}", **{target: ids[target]})
    assert [write.command for write in rack.device.writes] == [rack.SWITCH] * 12


@sda_only
@pytest.mark.parametrize("is_master_first", [False, True])
@pytest.mark.parametrize("action", ["apply", "turn_on"])
async def test_a_scene_with_the_master_leaves_a_block_off(
    hass, rack, is_master_first, action
):
    assert await async_setup_component(hass, "scene", {})
    await rack.start()
    await rack.switch(2, False)
    names = [*(f"switch.block_{number}" for number in rack.outlets), "switch.master"]
    states = {rack.entity_id(name): rack.state(name) for name in names}
    states = dict(reversed(states.items())) if is_master_first else states
    await rack.call("scene.create", scene_id="sda_film", entities=states)
    await rack.call("switch.turn_off", "switch.master")
    rack.device.writes.clear()

    if action == "apply":
        await rack.call("scene.apply", entities=states)
    else:
        await rack.call("scene.turn_on", "scene.film")
    assert are_on(rack) == [True, False, True, True]
    assert [write.command for write in rack.device.writes] == [rack.SWITCH] * 3


@sda_only
async def test_a_scene_of_the_master_alone_moves_it(hass, rack):
    assert await async_setup_component(hass, "scene", {})
    await rack.start()
    for state in ("off", "on"):
        await rack.call("scene.apply", entities={"switch.sda_master": state})
        assert are_on(rack) == [state == "on"] * 4
