"""Adapters that echo, and gateways that are deaf at first or need a pause."""

import asyncio
import math

from homeassistant.config_entries import ConfigEntryState
import pytest

from custom_components.kron_konect.const import DOMAIN
from tests.flows import add_entry

from .rig import every_transport, fails_with

pytestmark = every_transport
both_speeds = pytest.mark.parametrize("line_speed", [False, True])
SWITCH_ON = "05 00 1E FF 00"


@both_speeds
async def test_an_adapter_that_echoes_works(build, line_speed):
    rig = await build(line_speed=line_speed)
    rig.server.quirks.echo = True
    rig.meter.logger.fill(20)
    await rig.add()
    await rig.use("output_1", "turn_on")
    await rig.act(
        "set_settings",
        group="measurement",
        settings={"current_ratio": 40},
        confirm=True,
    )
    assert (await rig.act("sync_mass_memory"))["new_records"] == 20
    await rig.poll()
    assert (rig.state("output_1"), rig.state("voltage_l1")) == ("on", "127.0")
    assert rig.written()[0] == SWITCH_ON
    assert rig.meter.settings.number(40003) == 40


@both_speeds
@pytest.mark.parametrize("echoes_from", ["the start", "a later poll"])
async def test_an_echo_is_never_a_confirmation(build, line_speed, echoes_from):
    rig = await build(line_speed=line_speed)
    rig.server.quirks.echo = echoes_from == "the start"
    await rig.add()
    rig.server.quirks.echo = True
    await rig.poll()
    for function in (5, 6):
        rig.meter.faults.add("request_lost", match=function, times=math.inf)
    with fails_with("not_applied"):
        await rig.use("output_1", "turn_on")
    with fails_with("outcome_unknown"):
        await rig.act("reset_counter", counter="all", confirm=True)
    with fails_with("not_applied"):
        await rig.act("configure_logging", interval=0, confirm=True)
    assert (rig.written(), rig.state("output_1")) == ([], "off")


async def test_an_echo_alone_is_silence(bare):
    bare.server.quirks.echo = True
    bare.meter.power_off()
    await bare.add()
    assert bare.entry.error_reason_translation_key == "no_answer"


async def test_an_adapter_that_stops_echoing_is_followed(bare):
    bare.server.quirks.echo = True
    rig = await bare.add()
    rig.server.quirks.echo = False
    await rig.poll(3)
    await rig.act("reset_counter", counter="all", confirm=True)
    assert len(rig.written()) == 1


@both_speeds
@pytest.mark.parametrize("seconds", [0.3, 0.5, 1, 1.5, 2.5])
async def test_a_link_that_is_deaf_at_first(hass, build, line_speed, seconds):
    rig = await build(line_speed=line_speed)
    rig.server.quirks.deaf_for = seconds
    rig.entry = await add_entry(hass, DOMAIN, rig.server)
    assert rig.entry.state is ConfigEntryState.LOADED
    await rig.reload()
    voltages = rig.watch("voltage_l1")

    if rig.transport == "serial":
        rig.server.unplug()
        rig.server.plug()
    else:
        rig.server.drop()
    await asyncio.sleep(0.1)
    await rig.use("output_1", "turn_on")
    rig.meter.pin(30011, 126)
    await rig.poll(2)
    assert voltages == ["127.0", "126.0"]
    assert rig.written() == [SWITCH_ON]
    assert rig.server.quirks.dropped


@pytest.mark.parametrize(("seconds", "loads_within"), [(1, 0), (2.5, 20)])
async def test_a_deaf_link_loads_after_a_restart(bare, seconds, loads_within):
    bare.server.quirks.deaf_for = seconds
    await bare.add()
    await asyncio.sleep(loads_within)
    assert bare.entry.state is ConfigEntryState.LOADED


@both_speeds
@pytest.mark.parametrize("seconds", [0.02, 0.05, 0.1, 0.2, 0.5])
async def test_the_pause_that_a_gateway_needs_is_learned(
    hass, build, line_speed, seconds
):
    rig = await build(line_speed=line_speed)
    quirks = rig.server.quirks
    quirks.pause_after_reply = seconds
    rig.entry = await add_entry(hass, DOMAIN, rig.server)
    voltages = rig.watch("voltage_l1")
    for service in ("turn_on", "turn_off") * 10:
        await rig.use("output_1", service)
    await rig.poll(6)
    quirks.dropped = 0
    await rig.poll(60)
    assert (voltages, len(rig.written()), quirks.dropped) == (["127.0"], 20, 0)


async def test_a_slow_gateway_loads_after_a_restart(bare):
    bare.server.quirks.pause_after_reply = 0.1
    await bare.add()
    assert bare.state("voltage_l1") == "127.0"


@pytest.mark.parametrize("lost_replies", [0, 1, 3])
async def test_a_healthy_link_pays_no_pause(rig, lost_replies):
    for _ in range(lost_replies):
        rig.meter.faults.add("reply_lost", match=2)
        await rig.poll()
    await rig.poll(6)
    rig.meter.requests.clear()
    await rig.entry.runtime_data.coordinator.async_refresh()
    first, *_, last = rig.meter.requests
    assert last.time - first.time < 0.03


@pytest.mark.parametrize("request_start", [b"\x11", b"\x04\x00\x00"])
async def test_the_read_before_a_write_is_tried_again(bare, request_start):
    rig = await bare.add(scan_interval=600)
    await asyncio.sleep(60)
    rig.meter.faults.add("reply_lost", match=request_start)
    await rig.use("output_1", "turn_on")
    assert (rig.written(), rig.meter.faults.pending) == ([SWITCH_ON], [])


@pytest.mark.parametrize("off_for", [2000, 2004, 2008, 2012])
async def test_a_meter_that_returns_does_not_wait_for_a_long_interval(bare, off_for):
    rig = await bare.add(scan_interval=600)
    rig.meter.power_off()
    await asyncio.sleep(off_for)
    assert rig.state("voltage_l1") == "unavailable"
    rig.meter.power_on()
    await asyncio.sleep(15)
    assert rig.state("voltage_l1") == "127.0"
    rig.meter.requests.clear()
    await asyncio.sleep(500)
    assert not rig.meter.requests
