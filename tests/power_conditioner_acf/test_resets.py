"""Resets share one timer, so they run one after another."""

import asyncio
from itertools import pairwise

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
    rack.device.faults.add("reply_lost", times=3)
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


async def test_queue_limit(rack):
    await rack.start()
    results = await asyncio.gather(
        *(rack.reset(1, seconds=1) for _ in range(40)), return_exceptions=True
    )
    assert [error.translation_key for error in results if error] == ["queue_full"] * 7
    await assert_all_came_back(rack, [33, 0, 0, 0])
