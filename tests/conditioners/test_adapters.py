"""Adapters and gateways with habits of their own. None of them needs a setting."""

import asyncio
from contextlib import suppress
import math
import sys

from homeassistant.exceptions import HomeAssistantError
import pytest

from power_lab.simulators import SdaTimer, SecondClient
from tests.flows import add_entry

from .rack import ENTRY_ID, AcfRack, SdaRack, now, raises, until

tcp_only = pytest.mark.parametrize("transport", ["tcp"])
sda_only = pytest.mark.parametrize("rack", [SdaRack], indirect=True)
IS_LINUX = sys.platform == "linux"
HABITS = [
    {"echo": True},
    {"deaf_for": 0.3},
    {"deaf_for": 1},
    {"deaf_for": 3},
    {"pause_after_reply": 0.1},
    {"pause_after_reply": 0.4},
    {"echo": True, "deaf_for": 1, "pause_after_reply": 0.1},
]


async def use_every_outlet(rack):
    """Send commands right behind each other, and check that each ran once."""
    before = len(rack.written)
    await asyncio.gather(*(rack.switch(number, False) for number in (1, 2, 3)))
    await rack.reset(4, seconds=5)
    await rack.switch(2, True)
    await asyncio.sleep(20)
    states = [rack.state(f"switch.{{outlet}}_{number}") for number in rack.outlets]
    assert states == ["off", "on", "off", "on"]
    assert [outlet.on for outlet in rack.outlets.values()] == [False, True, False, True]
    assert len(rack.written) - before == 5


@pytest.fixture
def habits(request, rack, transport):
    if "deaf_for" in request.param and transport == "serial" and not IS_LINUX:
        pytest.skip("only Linux tells when a port is opened")
    for name, value in request.param.items():
        setattr(rack.quirks, name, value)


@pytest.mark.parametrize("habits", HABITS, indirect=True, ids=str)
async def test_set_up_commands_and_reconnection(hass, rack, habits):
    await rack.serve()
    await add_entry(hass, rack.domain, rack.server)
    await asyncio.sleep(45)
    assert rack.written == []
    await use_every_outlet(rack)

    await rack.disconnect()
    await asyncio.sleep(60)
    await rack.reconnect()
    await until(lambda: rack.state("switch.{outlet}_2") == "on", timeout=30)
    await use_every_outlet(rack)
    assert rack.repairs <= {"confirm_scales"}


@pytest.mark.parametrize("habits", HABITS[1:3], indirect=True, ids=str)
@pytest.mark.parametrize("is_reset", [False, True])
async def test_a_command_that_opens_a_deaf_line_is_sent_once(rack, habits, is_reset):
    await rack.start(scan_interval=3600)
    await rack.disconnect()
    await asyncio.sleep(1)
    await rack.reconnect()
    await (rack.reset(1, seconds=5) if is_reset else rack.switch(1, False))
    assert len(rack.written) == 1


@pytest.mark.parametrize("transport", ["serial"])
async def test_a_port_stays_open_through_silence(rack):
    await rack.start()
    rack.device.power_off()
    with raises("outcome_unknown"):
        await rack.switch(1, False)
    await asyncio.sleep(300)
    assert rack.entry.runtime_data.client.link.connection.times_opened == 1


@pytest.mark.parametrize("habits", HABITS[:1], indirect=True, ids=str)
@pytest.mark.parametrize("is_reset", [False, True])
async def test_an_echo_confirms_nothing(rack, habits, is_reset):
    await rack.start()
    command = rack.RESET if is_reset else rack.SWITCH
    rack.device.faults.add("request_lost", match=command, times=math.inf)
    with raises("outcome_unknown"):
        await (rack.reset(1, seconds=5) if is_reset else rack.switch(1, False))
    assert rack.state("switch.{outlet}_1") == "on"


@pytest.mark.parametrize("habits", HABITS[:1], indirect=True, ids=str)
async def test_an_echo_alone_is_no_other_device(rack, habits):
    rack.device.power_off()
    flows = rack.hass.config_entries.flow
    step = await flows.async_init(rack.domain, context={"source": "user"})
    for answer in ({"next_step_id": rack.transport}, await rack.serve()):
        step = await flows.async_configure(step["flow_id"], answer)
    assert step["errors"] == {"base": "no_answer"}


@sda_only
@pytest.mark.parametrize("habits", HABITS[:1], indirect=True, ids=str)
async def test_an_echo_confirms_no_setting(rack, habits):
    await rack.start()
    rack.device.faults.add("request_lost", match=0x03, times=2)
    with raises("outcome_unknown"):
        await rack.call("set_sleep", device_id=rack.device_entry.id, minutes=5)
    await rack.call("set_sleep", device_id=rack.device_entry.id, minutes=6)
    assert rack.state("number.sleep_time") == "6"


@pytest.mark.parametrize("rack", [AcfRack], indirect=True)
async def test_a_healthy_link_does_not_keep_a_pause_after_a_lost_frame(rack):
    await rack.start()
    await rack.switch(1, False)
    rack.device.faults.add("request_lost", match=rack.SWITCH)
    await rack.switch(2, False)
    await asyncio.sleep(30)
    start = now()
    await asyncio.gather(*(rack.switch(number, True) for number in rack.outlets))
    assert now() - start < 0.2


@tcp_only
@pytest.mark.parametrize(
    ("rack", "period"),
    [(AcfRack, 0.1), (AcfRack, 1.7), (AcfRack, 20), (SdaRack, 3), (SdaRack, 5.3)],
    indirect=["rack"],
)
async def test_another_program_that_polls_too(rack, period):
    rack.quirks.replies_to_all = True
    await rack.start()
    states = rack.watch("switch.{outlet}_4")
    async with SecondClient(rack.server, [rack.status_request], period):
        for step in range(20):
            await rack.switch(1, on := bool(step % 2))
            assert rack.outlets[1].on is on
            rack.device.voltage = 110 + step
            await asyncio.sleep(23)
            assert float(rack.state("sensor.voltage")) == 110 + step
    assert states == []
    assert "other_client" not in rack.repairs


@tcp_only
@sda_only
@pytest.mark.parametrize("period", [0.61, 1.25, 1.7])
async def test_a_repair_names_a_program_that_keeps_the_line_too_busy(rack, period):
    rack.quirks.replies_to_all = True
    await rack.start()
    states = rack.watch("switch.block_4")
    async with SecondClient(rack.server, [rack.status_request], period):
        for step in range(15):
            # Home Assistant skips a switch that is unavailable.
            is_available = rack.state("switch.block_1") != "unavailable"
            with suppress(HomeAssistantError):
                await rack.switch(1, on := bool(step % 2))
                assert rack.outlets[1].on is on or not is_available
            await asyncio.sleep(23)
        assert "other_client" in rack.repairs
    await asyncio.sleep(800)
    assert "other_client" not in rack.repairs
    assert rack.state("switch.block_4") == "on"
    assert "off" not in states


@tcp_only
async def test_a_noisy_line_is_not_blamed_on_another_program(rack):
    await rack.start()
    rack.device.faults.add("any", rate=0.3)
    for _ in range(200):
        await asyncio.sleep(10)
        assert "other_client" not in rack.repairs


@tcp_only
@sda_only
async def test_another_programs_timer_is_not_taken_for_ours(hass, rack):
    rack.quirks.replies_to_all = True
    rack.device.power_on_timer = SdaTimer(7, 0)
    rack.device.power_off_timer = SdaTimer(23, 0)
    await rack.start()
    times = rack.watch("time.power_on_time")
    async with SecondClient(rack.server, [b"\x02\x03\x08"], 1.9):
        await asyncio.sleep(600)
        assert "other_client" in rack.repairs
    await asyncio.sleep(1300)
    assert times == ["unavailable", "07:00:00"]
    assert rack.written == []
    await hass.config_entries.async_unload(ENTRY_ID)
    assert "other_client" not in rack.repairs


@tcp_only
async def test_a_repair_names_a_program_beside_which_our_requests_are_lost(hass, rack):
    rack.quirks.replies_to_all = True
    await rack.start()
    async with SecondClient(rack.server, [rack.status_request], 1.3):
        await asyncio.sleep(20)
        rack.device.faults.add("request_lost", rate=0.7)
        await until(lambda: "other_client" in rack.repairs, timeout=300)
    await hass.config_entries.async_unload(ENTRY_ID)
    assert "other_client" not in rack.repairs
