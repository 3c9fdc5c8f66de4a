"""A repair about a move ends only when the meter has answered at its new place."""

import asyncio
from ipaddress import IPv4Address
import json
from pathlib import Path

from homeassistant.config_entries import ConfigEntryDisabler
import pytest

from power_lab.simulators.line import Line
from tests.flows import add_entry

from .rig import fails_with
from .test_config_flow import submit
from .test_moves import RTU, TCP, assert_back, change, told
from .test_settings_forms import open_group

GATEWAY = pytest.mark.parametrize("transport", ["rtu_over_tcp"])
RELEASED = (Path(__file__).parent / "released_pending.json").read_text()


def repair_of(rig):
    return "meter_moving" if rig.transport == "serial" else "meter_may_move"


async def finish(rig):
    """Follow the repair to its end, changing a gateway when it says so."""
    step = await rig.fix(repair_of(rig))
    if rig.transport != "serial":
        assert step["step_id"] == "silent"
        assert rig.issue("meter_may_move")
        rig.server.line = Line(19200, "8N2")
        step = await rig.go_on(step)
    assert step["type"] == "create_entry"
    assert not rig.issue(repair_of(rig))
    await assert_back(rig)


async def test_a_silent_meter_is_not_taken_to_have_moved(rig):
    await change(rig, "serial", baudrate=19200)
    rig.meter.power_off()
    step = await rig.fix("meter_moving")
    assert (step["step_id"], rig.entry.data["baudrate"]) == ("silent", 9600)
    assert rig.issue("meter_moving")
    rig.meter.power_on()
    assert (await rig.go_on(step))["type"] == "create_entry"
    await assert_back(rig)


async def test_a_meter_that_was_only_out_of_reach_is_still_restarted(rig):
    await change(rig, "serial", baudrate=19200)
    rig.server.unplug()
    assert (await rig.fix("meter_moving"))["step_id"] == "silent"
    rig.server.plug()
    await assert_reads(rig)
    await finish(rig)


async def assert_reads(*rigs):
    await asyncio.sleep(30)
    assert {rig.state("voltage_l1") for rig in rigs} == {"127.0"}


async def test_a_disabled_meter_is_left_alone(hass, rig):
    await change(rig, "serial", baudrate=19200)
    disable = hass.config_entries.async_set_disabled_by
    await disable(rig.entry.entry_id, ConfigEntryDisabler.USER)
    step = await rig.fix("meter_moving")
    assert "is disabled" in step["description_placeholders"]["error"]
    assert (rig.entry.data["baudrate"], rig.meter.restarts) == (9600, 0)
    await disable(rig.entry.entry_id, None)
    await finish(rig)


async def test_another_meter_at_the_new_place_ends_nothing(rig):
    await change(rig, "serial", baudrate=19200)
    rig.meter.restart()
    rig.meter.serial_number = 21999
    assert (await rig.fix("meter_moving"))["step_id"] == "silent"
    assert rig.entry.data["baudrate"] == 9600


async def test_closing_the_dialog_does_not_strand_the_meter(rig):
    await change(rig, "serial", baudrate=19200)
    flows, step = await rig.start_fix("meter_moving")
    await flows.async_configure(step["flow_id"], {})
    await asyncio.sleep(2)
    flows.async_abort(step["flow_id"])
    await assert_back(rig)
    assert rig.entry.data["baudrate"] == 19200


async def test_a_change_that_the_meter_no_longer_has_is_dropped(rig):
    await change(rig, "serial", baudrate=19200)
    rig.meter.settings.put_line(Line(9600, "8N2"))
    await finish(rig)
    assert rig.entry.data["baudrate"] == 9600


@RTU
@pytest.mark.parametrize("way", ["reconfigure", "add_again"])
async def test_both_places_are_remembered(hass, rig, way):
    await change(rig, "serial", baudrate=19200)
    if way == "reconfigure":
        assert (await submit(rig))["reason"] == "reconfigure_successful"
    else:
        await hass.config_entries.async_remove(rig.entry.entry_id)
        hass.data.pop("kron_konect.pending")
        rig.entry = await add_entry(hass, "kron_konect", rig.server)
    await rig.settle()
    assert told(rig, repair_of(rig))[0] == "Speed: 19200"
    await finish(rig)


async def test_reconfiguring_to_the_new_place_ends_the_repair(rig):
    await change(rig, "serial", baudrate=19200)
    rig.meter.restart()
    await asyncio.sleep(10)
    await submit(rig, baudrate=19200)
    await assert_back(rig)


async def test_a_move_that_the_last_release_stored(bare, hass_storage):
    await bare.add()
    await bare.unload()
    bare.hass.data.pop("kron_konect.pending")
    stored = json.loads(RELEASED)
    (record,) = stored["data"].values()
    hass_storage[stored["key"]] = stored | {"data": {bare.entry.entry_id: record}}
    bare.meter.settings.put_line(Line(19200, "8N2"))
    await bare.reload()
    assert hass_storage[stored["key"]]["data"] == {"21000": record}
    await finish(bare)
    assert bare.entry.data["baudrate"] == 19200


@RTU
async def test_the_form_says_what_else_must_change(rig):
    await rig.neighbour(21001, 1).add()
    said = (await open_group(rig, "serial"))["description_placeholders"]["sharing"]
    assert "shared with Konect 21001" in said
    assert ("gateway" in said) == (rig.transport != "serial")


@RTU
@pytest.mark.parametrize("power_cut", [False, True])
async def test_the_meters_of_a_line_change_together(rig, power_cut):
    other = await rig.neighbour(21001, 1).add()
    await change(rig, "serial", baudrate=19200)
    step = await rig.fix(repair_of(rig))
    assert "Konect 21001 to 19200" in step["description_placeholders"]["error"]
    with fails_with("others_must_follow"):
        await rig.use("restart", "press")
    assert rig.meter.restarts == 0
    await assert_reads(rig, other)

    await change(other, "serial", baudrate=19200)
    if power_cut:
        other.meter.restart()
        await asyncio.sleep(60)
    await finish(rig)
    await assert_back(other)
    assert not other.issue(repair_of(other))
    # Through a gateway, nothing shows that a power cut has been the restart.
    is_repeated = power_cut and rig.transport != "serial"
    assert (rig.meter.restarts, other.meter.restarts) == (1, 1 + is_repeated)


@RTU
async def test_a_silent_neighbour_is_not_left_behind(rig):
    other = await rig.neighbour(21001, 1).add()
    await change(rig, "serial", baudrate=19200)
    other.meter.power_off()
    step = await rig.fix(repair_of(rig))
    assert "no answer from Konect 21001" in step["description_placeholders"]["error"]
    assert rig.meter.restarts == 0
    await assert_reads(rig)


async def test_a_neighbour_that_is_slow_to_return_follows_later(rig):
    other = await rig.neighbour(21001, 1).add()
    other.meter.restart_seconds = 300
    for each in (rig, other):
        await change(each, "serial", baudrate=19200)
    step = await other.fix("meter_moving")
    assert step["description_placeholders"]["meters"] == "Konect 21001"
    await assert_back(rig)
    await asyncio.sleep(300)
    assert (await other.go_on(step))["type"] == "create_entry"
    await assert_reads(rig, other)


async def test_a_meter_that_keeps_its_old_speed_keeps_its_repair(rig):
    await change(rig, "serial", baudrate=19200)
    rig.meter.apply_settings = lambda: None
    step = await rig.fix("meter_moving")
    assert "still answers at the old" in step["description_placeholders"]["error"]
    assert rig.issue("meter_moving")
    await assert_reads(rig)


async def test_a_read_only_neighbour_holds_the_line_back(rig):
    await rig.neighbour(21001, 1, model=0xF2).add()
    await change(rig, "serial", baudrate=19200)
    with fails_with("others_must_follow"):
        await rig.use("restart", "press")


@GATEWAY
async def test_a_gateway_must_be_told_a_new_speed(rig):
    await change(rig, "serial", baudrate=19200)
    assert told(rig, "meter_may_move") == ["Speed: 19200", "Framing: 8N2"]
    await change(rig, "serial", baudrate=9600)
    assert not rig.issue("meter_may_move")
    await change(rig, "serial", baudrate=19200)
    await finish(rig)
    assert rig.meter.restarts == 1


@RTU
@pytest.mark.parametrize("address", [254, 7])
async def test_an_unconfirmed_address_is_looked_for_at_both(rig, address):
    rig.meter.faults.add("request_lost", match=0x42)
    with fails_with("outcome_unknown"):
        await rig.act("set_address", unit_id=7, confirm=True)
    rig.meter.unit_id = address
    assert (await rig.fix("meter_may_move"))["type"] == "create_entry"
    assert (rig.entry.data["unit_id"], rig.meter.restarts) == (address, 0)
    await assert_back(rig)


@TCP
async def test_a_network_change_is_put_in_force_before_it_is_called_safe(rig):
    await change(rig, "ethernet", dhcp=True)
    assert (await rig.fix("meter_may_move"))["type"] == "create_entry"
    assert rig.meter.restarts == 1
    await rig.reload()
    assert not rig.issue("meter_may_move")


@TCP
async def test_a_new_host_is_taken_only_when_the_meter_answers_there(bare):
    """Tests reach one address only, so the entry starts with a name for it."""
    rig = await bare.add(data={"host": "localhost"})
    rig.meter.settings.put(43101, IPv4Address("127.0.0.1"))
    await change(rig, "ethernet", subnet_mask="255.255.0.0")
    assert told(rig, "meter_moving") == ["Host: 127.0.0.1"]
    rig.meter.power_off()
    step = await rig.fix("meter_moving")
    assert (step["step_id"], rig.entry.data["host"]) == ("silent", "localhost")
    rig.meter.power_on()
    assert (await rig.go_on(step))["type"] == "create_entry"
    assert rig.entry.data["host"] == "127.0.0.1"
    await assert_back(rig)
