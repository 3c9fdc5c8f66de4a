"""The last command wins, and the state shown allows for what is queued."""

import asyncio
import math

from homeassistant.core import Context
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.script import Script
from homeassistant.setup import async_setup_component
import pytest

from .rack import AcfRack, SdaRack, raises, until

pytestmark = pytest.mark.parametrize("transport", ["serial"])
sda_only = pytest.mark.parametrize("rack", [SdaRack], indirect=True)
acf_only = pytest.mark.parametrize("rack", [AcfRack], indirect=True)
BLOCKS = [f"switch.block_{number}" for number in range(1, 5)]
MASTER = "switch.master"


@pytest.fixture(autouse=True)
async def scenes(hass):
    assert await async_setup_component(hass, "scene", {})


def are_on(rack):
    return [outlet.on for outlet in rack.outlets.values()]


def scene(rack, state, *names):
    return rack.call("scene.apply", entities={rack.entity_id(n): state for n in names})


async def in_a_row(rack, gap, *calls):
    """Make calls a gap apart, behind a poll whose reply is late."""
    rack.device.faults.add("late", seconds=0.4, match=rack.STATUS)
    await rack.next_request(rack.STATUS)
    async with asyncio.TaskGroup() as group:
        for call in calls:
            group.create_task(call)
            await asyncio.sleep(gap)
    await asyncio.sleep(40)


@pytest.mark.parametrize("gap", [0, 0.01, 0.3, 0.7])
@pytest.mark.parametrize("presses", [2, 3])
async def test_every_toggle_counts(rack, gap, presses):
    await rack.start()
    name = "switch.{outlet}_1"
    states = rack.watch(name)
    toggles = [rack.call("switch.toggle", name) for _ in range(presses)]
    await in_a_row(rack, gap, *toggles)
    assert states == ["off", "on", "off"][:presses]
    assert rack.outlets[1].on is (presses == 2)


@pytest.mark.parametrize("gap", [0, 0.3, 1.5])
async def test_a_scene_off_and_a_scene_on(rack, gap):
    await rack.start()
    names = [f"switch.{{outlet}}_{number}" for number in rack.outlets]
    states = rack.watch(names[-1])
    await in_a_row(rack, gap, scene(rack, "off", *names), scene(rack, "on", *names))
    assert are_on(rack) == [True] * 4
    assert states == ["off", "on"]


async def test_a_command_that_fails_is_shown_no_longer(rack):
    await rack.start(scan_interval=600)
    rack.device.faults.add("request_lost", match=rack.SWITCH, times=math.inf)
    with raises("outcome_unknown"):
        await rack.switch(1, False)
    assert rack.state("switch.{outlet}_1") == "on"


async def test_a_command_that_is_refused_at_once_is_never_shown(rack):
    await rack.start(keep_on=["1"])
    states = rack.watch("switch.{outlet}_1")
    with raises("kept_on"):
        await rack.switch(1, False)
    assert states == []


@acf_only
async def test_an_acfs_settings(rack):
    await rack.start()
    await rack.call("switch.turn_on", "switch.led_dimming")
    names = "switch.led_dimming", "switch.bank_2_overvoltage_protection"
    await in_a_row(rack, 0.1, *(rack.call("switch.toggle", *names) for _ in range(2)))
    assert rack.device.led_dimming
    assert rack.outlets[2].overvoltage_protection


@sda_only
@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("switch.sleep", "on"),
        ("switch.power_off_timer", "on"),
        ("number.sleep_time", "5"),
    ],
)
async def test_an_sdas_settings(rack, name, other):
    await rack.start()
    first, states = rack.state(name), rack.watch(name)
    await in_a_row(rack, 0.3, scene(rack, other, name), scene(rack, first, name))
    assert states == [other, first]
    assert len(rack.written) == 2


@sda_only
async def test_a_scene_undoes_a_sleep_that_is_queued(rack):
    await rack.start()
    sleep = rack.call("set_sleep", device_id=rack.device_entry.id, minutes=5)
    await in_a_row(rack, 0.3, sleep, scene(rack, "off", "switch.sleep"))
    assert not rack.device.sleep_enabled


@sda_only
@pytest.mark.parametrize("gap", [0.3, 1])
@pytest.mark.parametrize("delay", [0, 20])
@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([("off", *BLOCKS), ("on", MASTER)], [True] * 4),
        ([("off", MASTER), ("on", BLOCKS[1])], [False, True, False, False]),
        ([("off", MASTER), ("on", MASTER), ("off", BLOCKS[0])], [False, *[True] * 3]),
        ([("off", MASTER), ("on", BLOCKS[0]), ("off", MASTER)], [False] * 4),
    ],
)
async def test_scenes_of_the_master_and_the_blocks(rack, gap, delay, steps, expected):
    rack.device.switching_delay = delay
    await rack.start()
    # A status that is on its way could yet show a block on.
    await rack.next_request(rack.STATUS)
    await asyncio.sleep(0.1)
    async with asyncio.TaskGroup() as group:
        for step in steps:
            group.create_task(scene(rack, *step))
            await asyncio.sleep(gap)
    await asyncio.sleep(40)
    assert are_on(rack) == expected


@sda_only
@pytest.mark.parametrize("state", ["on", "off"])
@pytest.mark.parametrize("is_parallel", [False, True])
async def test_a_script_moves_the_master_after_its_scene(
    hass, rack, state, is_parallel
):
    await rack.start()
    await rack.call("switch.turn_off", MASTER)

    def turn_on(*names):
        targets = [rack.entity_id(name) for name in names]
        return {"action": "switch.turn_on", "target": {"entity_id": targets}}

    steps = [
        {"action": "scene.apply", "data": {"entities": {"switch.sda_block_1": state}}},
        {"parallel": [turn_on(MASTER), turn_on(BLOCKS[1])]}
        if is_parallel
        else turn_on(MASTER, BLOCKS[1]),
    ]
    script = Script(hass, cv.SCRIPT_SCHEMA(steps), "Film", "script")
    await script.async_run(context=Context())
    assert are_on(rack) == [True] * 4


@sda_only
@pytest.mark.parametrize("gap", [0.001, 0.1, 0.8])
async def test_the_master_moves_while_its_callers_scene_runs(hass, rack, gap):
    await rack.start()
    await rack.call("switch.turn_off", MASTER)
    context, call = Context(), hass.services.async_call
    entities = {rack.entity_id(name): "on" for name in (MASTER, *BLOCKS[:3])}
    await call("scene", "apply", {"entities": entities}, context=context)
    await asyncio.sleep(gap)
    await call("switch", "turn_on", {"entity_id": "switch.sda_master"}, True, context)
    await asyncio.sleep(10)
    assert are_on(rack) == [True] * 4


@sda_only
async def test_a_scene_beside_other_actions_powers_only_its_blocks(hass, rack):
    await rack.start()
    await rack.call("switch.turn_off", MASTER)
    entities = {"switch.sda_master": "on", "switch.sda_block_1": "on"}
    steps = [
        {"action": "scene.apply", "data": {"entities": entities}},
        {"action": "switch.turn_off", "target": {"entity_id": "switch.sda_sleep"}},
    ]
    script = Script(hass, cv.SCRIPT_SCHEMA({"parallel": steps}), "Film", "script")
    await script.async_run(context=Context())
    assert are_on(rack) == [True, False, False, False]


@sda_only
async def test_a_scene_that_switches_the_last_block_off_powers_no_other(rack):
    for number in (2, 3, 4):
        rack.outlets[number].on = False
    await rack.start()
    entities = {"switch.sda_block_1": "off", "switch.sda_master": "on"}
    await rack.call("scene.apply", entities=entities)
    assert are_on(rack) == [False] * 4


@sda_only
async def test_a_block_that_the_master_leaves_off_is_soon_shown_off(rack):
    await rack.start(scan_interval=600)
    await rack.call("switch.turn_off", MASTER)
    await rack.call("switch.turn_on", MASTER)
    rack.outlets[3].on = False
    assert await until(lambda: rack.state("switch.block_3") == "off") < 4


@pytest.mark.parametrize("voltage", [200, 50])
async def test_an_outlet_that_protection_holds_off_is_not_shown_on(rack, voltage):
    rack.outlets[1].on = False
    await rack.start()
    rack.device.voltage = voltage
    await until(lambda: rack.state("binary_sensor.mains_problem") == "on")
    states = rack.watch("switch.{outlet}_1")
    await rack.switch(1, True)
    if rack.family == "sda":
        await rack.call("switch.turn_on", MASTER)
        assert rack.state(MASTER) == "off"
    await asyncio.sleep(40)
    assert states == []
    rack.device.voltage = 127
    await asyncio.sleep(10)
    assert states == ["on"]


async def test_nor_for_long_if_the_surge_was_not_yet_seen(rack):
    rack.outlets[1].on = False
    await rack.start(scan_interval=600)
    rack.device.voltage = 200
    await rack.switch(1, True)
    assert await until(lambda: rack.state("switch.{outlet}_1") == "off") < 4


async def test_an_outlet_that_protection_spares_is_soon_shown_on(rack):
    rack.outlets[1].on, rack.outlets[1].overvoltage_protection = False, False
    rack.device.voltage = 200
    await rack.start(scan_interval=600)
    await rack.switch(1, True)
    assert await until(lambda: rack.state("switch.{outlet}_1") == "on") < 4
