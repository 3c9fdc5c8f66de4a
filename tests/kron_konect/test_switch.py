"""The outputs."""

import asyncio

import pytest

from .rig import every_transport, fails_with


@every_transport
@pytest.mark.parametrize(("number", "coil"), [(1, "1E"), (2, "1F")])
async def test_switching(rig, number, coil):
    await rig.use(f"output_{number}", "turn_on")
    assert rig.meter.outputs == {1: number == 1, 2: number == 2}
    assert rig.state(f"output_{number}") == "on"
    await rig.use(f"output_{number}", "turn_off")
    assert rig.state(f"output_{number}") == "off"
    assert rig.written() == [f"05 00 {coil} FF 00", f"05 00 {coil} 00 00"]


@every_transport
async def test_a_lost_echo_is_made_up_for_by_a_read(rig):
    rig.meter.faults.add("reply_lost", match=5)
    await rig.use("output_1", "turn_on")
    assert rig.state("output_1") == "on"
    assert len(rig.requests(5)) == 1


@every_transport
async def test_a_lost_command_is_an_error_and_is_not_repeated(rig):
    rig.meter.faults.add("request_lost", match=5)
    with fails_with("not_applied"):
        await rig.use("output_1", "turn_on")
    await rig.poll(3)
    assert (rig.state("output_1"), rig.written()) == ("off", [])


async def test_a_poll_under_way_never_flicks_a_switch_back(build):
    rig = await (await build(line_speed=True)).add(scan_interval=1)
    states, expected = rig.watch("output_1"), ["off"]
    for step in range(100):
        await asyncio.sleep(0.013 * step)
        expected.append("off" if step % 2 else "on")
        await rig.use("output_1", f"turn_{expected[-1]}")
    assert states == expected
