"""Resets share one timer, so they run one after another."""

import asyncio
from itertools import pairwise
import math

import pytest

from tests.conditioners.rack import ENTRY_ID, now, raises


async def assert_all_came_back(rack, resets):
    await asyncio.sleep(300)
    assert rack.device.overlapping_resets == 0
    assert [bank.resets for bank in rack.outlets.values()] == resets
    assert all(bank.on for bank in rack.outlets.values())


@pytest.mark.parametrize("seconds", [0, 10, 255])
async def test_resets_asked_for_together(rack, seconds):
    await rack.start()
    await rack.reset(1, 2, 3, seconds=seconds)
    for earlier, later in pairwise(rack.device.writes):
        assert seconds < later.time - earlier.time < seconds * 1.02 + 1.2
    await assert_all_came_back(rack, [1, 1, 1, 0])


async def test_polls_and_switches_go_on_while_a_reset_waits(rack):
    await rack.start()
    resets = asyncio.create_task(rack.reset(1, 2, seconds=100))
    await asyncio.sleep(5)
    start = now()
    await rack.switch(3, False)
    assert now() - start <= 0.1
    rack.device.voltage = 120
    await asyncio.sleep(5)
    assert rack.state("sensor.voltage") == "120.0"
    assert not resets.done()
    await resets


async def test_timer_is_respected_across_a_reload(rack):
    await rack.start()
    await rack.reset(1, seconds=100)
    await rack.reload(probing_time=0)
    await rack.reset(2, seconds=5)
    await assert_all_came_back(rack, [1, 1, 0, 0])


async def test_timer_is_respected_after_an_unconfirmed_reset(rack):
    await rack.start(scan_interval=3600)
    rack.device.faults.add("reply_lost", match=rack.RESET)
    rack.device.faults.add("reply_lost", match=lambda _: bool(rack.written), times=2)
    with raises("outcome_unknown"):
        await rack.reset(1, seconds=100)
    await rack.reset(2, seconds=5)
    await assert_all_came_back(rack, [1, 1, 0, 0])


async def test_reset_that_was_never_sent_holds_nothing_up(rack):
    await rack.start()
    await rack.disconnect()
    await asyncio.sleep(0.1)
    with raises("port_missing"):
        await rack.reset(1, seconds=255)
    await rack.reconnect()
    async with asyncio.timeout(2):
        await rack.reset(2, seconds=5)


async def test_cancelled_reset_leaves_the_queue(rack):
    await rack.start()
    await rack.reset(1, seconds=100)
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(rack.reset(2, 3, seconds=5), 10)
    await rack.reset(4, seconds=5)
    await assert_all_came_back(rack, [1, 0, 0, 1])


async def test_unloading_fails_the_resets_that_wait(hass, rack):
    await rack.start()
    resets = asyncio.create_task(rack.reset(1, 2, 3, seconds=100))
    await asyncio.sleep(5)
    start = now()
    await hass.config_entries.async_reload(ENTRY_ID)
    with raises("link_closed"):
        await resets
    assert now() - start < 2
    await assert_all_came_back(rack, [1, 0, 0, 0])


async def test_resets_of_one_bank_do_not_pile_up(rack):
    await rack.start()
    results = await asyncio.gather(
        *(rack.reset(bank, seconds=60) for bank in (1, 2) * 20), return_exceptions=True
    )
    assert [e.translation_key for e in results if e] == ["already_resetting"] * 38
    with raises("already_resetting"):
        await rack.reset(2, seconds=60)
    await assert_all_came_back(rack, [1, 1, 0, 0])


async def test_switching_a_bank_off_withdraws_its_waiting_reset(rack):
    await rack.start()
    resets = asyncio.create_task(rack.reset(1, 2, 3, seconds=120))
    await asyncio.sleep(10)
    await rack.switch(2, False)
    await rack.switch(3, True)
    with raises("reset_withdrawn"):
        await resets
    await asyncio.sleep(300)
    assert [bank.resets for bank in rack.outlets.values()] == [1, 0, 1, 0]
    assert not rack.outlets[2].on


@pytest.mark.parametrize("started", [0, 1])
async def test_a_waiting_reset_does_not_go_out_after_an_outage(rack, started):
    await rack.start()
    if started:
        await rack.reset(1, seconds=120)
    rack.device.power_off()
    async with asyncio.timeout(30):
        with raises("reset_withdrawn" if started else "no_answer"):
            await rack.reset(2, 3, seconds=120)
    rack.device.power_on()
    await assert_all_came_back(rack, [started, 0, 0, 0])


async def test_timer_is_respected_across_a_restart(hass, hass_storage, rack):
    await rack.start()
    await rack.reset(1, seconds=200)
    await hass.config_entries.async_unload(ENTRY_ID)
    del hass.data[rack.domain]
    await rack.reload(probing_time=0)
    await rack.reset(2, seconds=5)
    await assert_all_came_back(rack, [1, 1, 0, 0])

    assert hass_storage[f"{rack.domain}.{ENTRY_ID}"]["version"] == 1
    await hass.config_entries.async_remove(ENTRY_ID)
    assert f"{rack.domain}.{ENTRY_ID}" not in hass_storage


async def test_a_stored_timer_is_never_longer_than_a_reset(hass_storage, rack):
    stored = {"version": 1, "data": {"free_at": 1e12}}
    hass_storage[f"{rack.domain}.{ENTRY_ID}"] = stored
    await rack.start(probing_time=0)
    async with asyncio.timeout(270):
        await rack.reset(1, seconds=1)
    await assert_all_came_back(rack, [1, 0, 0, 0])


async def test_a_reset_in_doubt_that_was_ended_at_the_panel_holds_the_timer(rack):
    await rack.start()
    faults = rack.device.faults
    faults.add("reply_lost", match=rack.RESET)
    faults.add("reply_lost", match=lambda _: bool(rack.written), times=math.inf)
    with raises("outcome_unknown"):
        await rack.reset(1, seconds=100)
    await asyncio.sleep(20)
    rack.outlets[1].on = True
    faults.clear()
    await asyncio.sleep(20)
    await rack.reset(2, seconds=5)
    assert rack.device.overlapping_resets == 0
