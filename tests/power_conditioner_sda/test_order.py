"""Commands and states keep their order, also just after a start or an outage."""

import asyncio

import pytest

from tests.conditioners.rack import until


@pytest.mark.parametrize("firmware", ["1.19", "1.33"])
async def test_a_switch_does_not_overtake_a_reset_that_is_probing(rack, firmware):
    rack.device.firmware = firmware
    await rack.start(probing_time=0)
    reset = asyncio.create_task(rack.reset(1, seconds=5))
    await asyncio.sleep(0.3)
    await rack.switch(1, False)
    await reset
    await asyncio.sleep(30)
    assert rack.written == ["02 05 0e 01 05", "02 05 02 01 00"]
    assert not rack.outlets[1].on


async def test_settings_are_written_in_the_order_asked(rack):
    await rack.start(probing_time=0)
    device_id = rack.device_entry.id
    await asyncio.gather(
        *(rack.call("set_sleep", device_id=device_id, minutes=m) for m in (10, 20, 30))
    )
    assert [request.frame[3] for request in rack.device.writes] == [10, 20, 30]


async def test_the_master_does_not_flick_back_when_a_block_follows_it(rack):
    await rack.start()
    await rack.call("switch.turn_off", "switch.master")
    await asyncio.sleep(10)
    states = rack.watch("switch.master")
    await rack.call("switch.turn_on", "switch.master")
    await rack.switch(4, False)
    await asyncio.sleep(40)
    assert states == ["on"]


@pytest.mark.parametrize("tells_version", [False, True])
async def test_old_firmware_confirms_a_reset_just_after_master_on(rack, tells_version):
    if tells_version:
        version = bytes.fromhex("02 07 0f 03 01 03 02")
        rack.device.faults.add("replaced", match=0x0F, data=version, times=2)
    else:
        rack.device.firmware = "1.19"
    await rack.start()
    rack.device.firmware = "1.19"
    await rack.call("switch.turn_off", "switch.master")
    await rack.call("switch.turn_on", "switch.master")
    await rack.reset(1, seconds=10)
    assert rack.outlets[1].resets == 1


async def test_a_first_read_is_not_believed_alone(rack):
    flipped = bytes.fromhex("02 06 06 17 00 01")
    rack.device.faults.add("replaced", match=0x08, data=flipped)
    states = rack.watch("switch.power_off_timer")
    await rack.start()
    assert states == ["off"]


async def test_settings_from_before_an_outage_do_not_come_back(rack):
    rack.device.power_on_timer.enabled = True
    await rack.start()
    states = rack.watch("switch.power_on_timer")
    rack.device.power_off()
    await asyncio.sleep(600)
    rack.device.power_on_timer.enabled = False
    rack.device.power_on()
    await until(lambda: len(states) == 2, timeout=5 + 30)
    assert states == ["unavailable", "off"]


async def test_the_master_stays_on_for_a_block_that_awaits_its_second_look(rack):
    for block in (2, 3, 4):
        rack.outlets[block].on = False
    await rack.start()
    shown, asked = rack.watch("switch.master"), len(rack.device.requests)
    rack.outlets[2].on = True
    await until(lambda: any(r.command == 0 for r in rack.device.requests[asked:]))
    await rack.switch(1, False)
    await asyncio.sleep(10)
    assert (shown, rack.state("switch.block_2")) == ([], "on")
