"""Starting, stopping, and outages."""

import asyncio
import logging

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.setup import async_setup_component
import pytest

from .rack import ENTRY_ID, now, raises, until


def log_lines(caplog):
    return [
        record.getMessage()
        for record in caplog.records
        if record.name.startswith("custom_components")
        and record.levelno > logging.DEBUG
    ]


async def test_device_off_at_start(hass, rack):
    await rack.add_entry()
    rack.device.power_off()
    start = now()
    await hass.config_entries.async_setup(ENTRY_ID)
    assert now() - start < 2
    assert rack.entry.state is ConfigEntryState.SETUP_RETRY
    assert "does not answer" in rack.entry.reason
    assert not await rack.is_line_held()
    rack.device.power_on()
    await until(lambda: rack.entry.state is ConfigEntryState.LOADED, 10)


@pytest.mark.parametrize(
    ("failures", "expected"), [(2, []), (3, ["unavailable", "on"])]
)
async def test_unavailable_after_three_failed_polls(rack, failures, expected):
    await rack.start()
    states = rack.watch("switch.{outlet}_1")
    for _ in range(2):
        states.clear()
        rack.device.power_off()
        for _ in range(failures):
            await rack.entry.runtime_data.async_refresh()
        rack.device.power_on()
        await asyncio.sleep(20)
        assert states == expected


@pytest.mark.parametrize("interval", [20, 300])
async def test_device_off_for_hours(rack, caplog, interval):
    await rack.start(scan_interval=interval)
    keys = rack.keys
    rack.device.power_off()
    await asyncio.sleep(2 * 3600)
    assert rack.state("sensor.voltage") == "unavailable"
    assert len(log_lines(caplog)) == 1
    rack.device.power_on()
    await until(lambda: rack.state("switch.{outlet}_1") == "on", interval + 30)
    await asyncio.sleep(120)
    assert len(log_lines(caplog)) == 2
    assert rack.keys == keys
    assert not [s for s in rack.hass.states.async_all() if s.state == "unavailable"]
    assert rack.written == []


async def test_adapter_unplugged_or_gateway_restarted(rack):
    await rack.start()
    await rack.disconnect()
    await until(lambda: rack.state("switch.{outlet}_1") == "unavailable", 20)
    await rack.reconnect()
    await until(lambda: rack.state("switch.{outlet}_1") == "on", 10)
    await rack.switch(1, False)
    assert len(rack.written) == 1


@pytest.mark.parametrize("transport", ["tcp"])
@pytest.mark.parametrize("how", ["vanish", "drop"])
async def test_gateway_vanishes_or_drops_the_socket(rack, how):
    await rack.start()
    states = rack.watch("switch.{outlet}_1")
    for _ in range(3):
        getattr(rack.server, how)()
        await asyncio.sleep(20)
    getattr(rack.server, how)()
    await rack.switch(1, False)
    assert states == ["off"]
    assert (rack.server.total_sockets, rack.server.open_sockets) == (5, 1)


async def _unload(hass):
    await hass.config_entries.async_unload(ENTRY_ID)


async def _remove(hass):
    await hass.config_entries.async_remove(ENTRY_ID)


async def _stop(hass):
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await hass.async_block_till_done(wait_background_tasks=True)


@pytest.mark.parametrize("end", [_unload, _remove, _stop])
@pytest.mark.parametrize("delay", [0.001, 0.7])
async def test_ending_in_the_middle_of_commands(hass, rack, end, delay):
    await async_setup_component(hass, "usb", {})
    tasks_before = asyncio.all_tasks()
    await rack.start()
    rack.device.power_off()
    actions = [
        asyncio.create_task(action)
        for action in (
            rack.reset(3, 4, seconds=100),
            rack.switch(1, False),
            rack.switch(2, False),
        )
    ]
    await asyncio.sleep(delay)
    start = now()
    await end(hass)
    for action in actions:
        with raises("link_closed"):
            await action
    assert now() - start < 2
    assert not await rack.is_line_held()
    assert asyncio.all_tasks() <= tasks_before
    sent = rack.device.request_count
    rack.device.power_on()
    await asyncio.sleep(300)
    assert rack.device.request_count == sent


@pytest.mark.parametrize("delay", [0, 0.3, 0.62, 1.3, 4])
async def test_reload_soon_after_set_up(rack, caplog, delay):
    await rack.start(probing_time=delay)
    start = now()
    await rack.reload(probing_time=0)
    assert now() - start < 2
    assert rack.entry.state is ConfigEntryState.LOADED
    await asyncio.sleep(60)
    assert not any(request.ignored for request in rack.device.requests)
    assert rack.written == log_lines(caplog) == []


async def test_shutdown_during_set_up(hass, rack):
    await rack.add_entry()
    rack.device.power_off()
    setup = asyncio.create_task(hass.config_entries.async_setup(ENTRY_ID))
    await rack.next_request()
    start = now()
    await _stop(hass)
    assert not await setup
    assert now() - start < 0.1
    assert not await rack.is_line_held()


async def test_command_after_shutdown_is_refused(hass, rack):
    await rack.start()
    await _stop(hass)
    with raises("link_closed"):
        await rack.switch(1, False)
    assert not await rack.is_line_held()
