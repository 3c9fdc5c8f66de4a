"""Blocks, the master switch, resets and access control."""

import asyncio

from homeassistant.core import State
import pytest
from pytest_homeassistant_custom_component.common import (
    mock_restore_cache_with_extra_data,
)

from tests.conditioners.rack import raises, until


async def test_block_that_is_turning_off_does_not_flick_back(rack):
    rack.device.switching_delay = 20
    await rack.start()
    states = rack.watch("switch.block_1")
    await rack.switch(1, False)
    assert rack.outlets[1].on
    await asyncio.sleep(60)
    assert states == ["off"]


async def test_block_that_never_turns_off_is_shown_on_after_30_seconds(rack):
    rack.device.switching_delay = 1000
    await rack.start(scan_interval=3600)
    await rack.switch(1, False)
    assert 30 <= await until(lambda: rack.state("switch.block_1") == "on") < 34


@pytest.mark.parametrize("delay", [0, 20])
async def test_master(rack, delay):
    rack.device.switching_delay = delay
    await rack.start()
    master, block = rack.watch("switch.master"), rack.watch("switch.block_2")
    await rack.call("switch.turn_off", "switch.master")
    assert master == block == ["off"]
    await asyncio.sleep(25)
    await rack.call("switch.turn_on", "switch.master")
    assert master == ["off", "on"]
    await asyncio.sleep(60)
    assert master == block == ["off", "on"]


async def test_master_is_on_while_any_block_is(rack):
    await rack.start()
    for number in rack.outlets:
        assert rack.state("switch.master") == "on"
        await rack.switch(number, False)
    assert rack.state("switch.master") == "off"
    await rack.switch(3, True)
    assert rack.state("switch.master") == "on"


async def test_block_that_refuses(rack):
    await rack.start()
    rack.device.voltage = 150
    await asyncio.sleep(10)
    rack.device.faults.add("replaced", match=0x02, data=bytes.fromhex("02 05 02 01 00"))
    with raises("command_refused"):
        await rack.switch(1, True)
    assert rack.state("switch.block_1") == "off"


async def test_flipped_bit_in_the_reply_is_no_refusal(rack):
    await rack.start()
    rack.device.faults.add("corrupted", match=0x02, position=32)
    await rack.switch(1, False)
    assert rack.state("switch.block_1") == "off"


@pytest.mark.parametrize(
    ("firmware", "reply"),
    [
        ("1.33", "silent"),
        *(
            ("1.19", r)
            for r in ("silent", "wrong_code", "wrong_length", "wrong_values")
        ),
    ],
)
@pytest.mark.parametrize("seconds", [1, 20])
async def test_resetting_block_says_so(rack, firmware, reply, seconds):
    rack.device.firmware, rack.device.old_reset_reply = firmware, reply
    await rack.start()
    states = rack.watch("binary_sensor.block_2_resetting")
    await rack.reset(2, seconds=seconds)
    assert states == ["on"]
    assert seconds - 1 < await until(lambda: states == ["on", "off"]) < seconds + 3
    assert rack.state("switch.block_2") == "on"
    assert rack.outlets[2].resets == 1


async def test_old_firmwares_echo_alone_confirms_no_reset(rack):
    rack.device.firmware = "1.19"
    await rack.start()
    echo = bytes.fromhex("02 05 0e 01 14")
    rack.device.faults.add("replaced", match=rack.RESET, data=echo)
    reset = asyncio.create_task(rack.reset(1, seconds=20))
    await rack.next_request(rack.RESET)
    rack.outlets[1].on = True
    with raises("outcome_unknown"):
        await reset


async def test_switching_ends_a_reset(rack):
    await rack.start()
    await rack.reset(1, seconds=100)
    await rack.switch(1, False)
    await asyncio.sleep(10)
    assert rack.state("binary_sensor.block_1_resetting") == "off"


@pytest.mark.parametrize("probing_time", [0, 45])
async def test_firmware_1_18_refuses_a_reset(rack, probing_time):
    rack.device.firmware = "1.18"
    await rack.start(probing_time)
    with raises("old_firmware") as caught:
        await rack.reset(1, seconds=5)
    assert "1.19" in str(caught.value)
    assert not {0x02, 0x0E} & {request.command for request in rack.device.requests}


@pytest.mark.parametrize("firmware", ["1.19", "1.33"])
async def test_reset_right_after_set_up(rack, firmware):
    rack.device.firmware = firmware
    await rack.start(probing_time=0)
    await rack.reset(1, seconds=5)
    assert rack.outlets[1].resets == 1


async def test_access_control_is_remembered_and_never_written_unasked(
    hass, rack, all_entities_enabled
):
    saved = State("switch.sda_access_control", "unavailable")
    mock_restore_cache_with_extra_data(hass, [(saved, {"is_on": True})])
    await rack.start()
    assert rack.state("switch.access_control") == "on"
    assert rack.written == []
    await rack.call("switch.turn_off", "switch.access_control")
    await rack.reload()
    assert rack.state("switch.access_control") == "off"
    assert len(rack.written) == 1


async def test_master_waits_for_blocks_that_may_be_back_after_a_surge(rack):
    rack.outlets[1].overvoltage_limit = 250
    await rack.start()
    rack.device.voltage = 200
    await until(lambda: rack.state("switch.block_2") == "off")
    master = rack.watch("switch.master")
    rack.device.voltage = 127
    await rack.switch(1, False)
    await asyncio.sleep(10)
    assert (master, rack.state("switch.block_2")) == ([], "on")


async def test_master_waits_for_a_block_whose_reset_may_have_ended(rack):
    await rack.start()
    for number in (3, 4):
        await rack.switch(number, False)
    await rack.reset(2, seconds=3)
    master = rack.watch("switch.master")
    await until(lambda: rack.outlets[2].on)
    await rack.switch(1, False)
    await asyncio.sleep(10)
    assert master == []


@pytest.mark.parametrize("is_reset", [False, True])
async def test_master_waits_for_a_block_whose_command_went_unconfirmed(rack, is_reset):
    await rack.start(scan_interval=600)
    for number in (2, 3, 4):
        await rack.switch(number, False)
    await asyncio.sleep(10)
    master = rack.watch("switch.master")
    lost = rack.RESET if is_reset else rack.SWITCH
    rack.device.faults.add("reply_lost", match=lost, times=1 if is_reset else 2)
    unconfirmed = rack.reset(2, seconds=0) if is_reset else rack.switch(2, True)
    first = asyncio.create_task(unconfirmed)
    await rack.next_request(lost)
    await rack.switch(1, False)
    with raises("outcome_unknown"):
        await first
    await asyncio.sleep(10)
    assert (master, rack.state("switch.block_2")) == ([], "on")

    await rack.switch(2, False)
    assert master == ["off"]
