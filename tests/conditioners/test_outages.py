"""A conditioner, or the network to it, goes away and comes back."""

import asyncio
from itertools import pairwise
import sys

from homeassistant.config_entries import ConfigEntryState
from homeassistant.setup import async_setup_component
import pytest

from tests.wire.gateway import Gateway, let_the_kernel_retry

from .rack import ENTRY_ID, raises, until


@pytest.mark.skipif(sys.platform != "linux", reason="needs socket filters")
@pytest.mark.parametrize("transport", ["socket", "rfc2217"])
@pytest.mark.parametrize("is_reset", [False, True])
async def test_a_command_that_failed_does_not_run_when_the_network_returns(
    rack, transport, is_reset
):
    async with Gateway(rack.device, is_rfc2217=transport == "rfc2217") as gateway:
        await rack.start(data={"device": gateway.url}, scan_interval=600)
        await let_the_kernel_retry()
        gateway.cut_network()
        with raises("outcome_unknown", "no_answer", "host_unreachable"):
            await (rack.reset(1, seconds=5) if is_reset else rack.switch(1, False))
        gateway.restore_network()
        await let_the_kernel_retry()
        await asyncio.sleep(60)
        assert rack.written == []

        # The gateway takes one client, and never heard that the last one had gone.
        await rack.switch(2, False)
        assert [o.on for o in rack.outlets.values()] == [True, False, True, True]


@pytest.mark.parametrize("is_unplugged", [False, True])
@pytest.mark.parametrize("seconds", [700, 707, 3000])
async def test_an_unavailable_conditioner_is_tried_every_15_s(
    rack, is_unplugged, seconds
):
    await rack.start(scan_interval=600)
    await rack.disconnect() if is_unplugged else rack.device.power_off()
    await asyncio.sleep(seconds)
    assert rack.state("switch.{outlet}_1") == "unavailable"
    tries = [request.time for request in rack.device.requests[-4:]]
    assert is_unplugged or max(b - a for a, b in pairwise(tries)) <= 15

    await rack.reconnect() if is_unplugged else rack.device.power_on()
    await until(lambda: rack.state("switch.{outlet}_1") == "on", timeout=15)
    rack.outlets[1].on = False
    assert await until(lambda: rack.state("switch.{outlet}_1") == "off", 610) > 590


@pytest.mark.parametrize("seconds", [1000, 1004, 1008])
async def test_a_set_up_that_failed_is_tried_every_15_s(hass, rack, seconds):
    rack.device.power_off()
    await rack.add_entry(scan_interval=600)
    assert not await hass.config_entries.async_setup(ENTRY_ID)
    await asyncio.sleep(seconds)
    rack.device.power_on()
    await until(lambda: rack.entry.state is ConfigEntryState.LOADED, timeout=15)


async def test_a_set_up_is_not_tried_again_once_its_entry_is_unloaded(hass, rack):
    rack.device.power_off()
    await rack.add_entry()
    assert not await hass.config_entries.async_setup(ENTRY_ID)
    await hass.config_entries.async_unload(ENTRY_ID)
    rack.device.power_on()
    await asyncio.sleep(60)
    assert rack.entry.state is ConfigEntryState.NOT_LOADED


@pytest.mark.parametrize("transport", ["esphome"])
async def test_an_entry_waits_for_esphome(hass, rack):
    assert await async_setup_component(hass, "usb", {})
    await rack.add_entry({"device": "esphome-hass://esphome/01ABC?port_name=Rack"})
    assert not await hass.config_entries.async_setup(ENTRY_ID)
    assert rack.entry.state is ConfigEntryState.SETUP_RETRY
    assert rack.entry.error_reason_translation_key == "port_not_ready"
