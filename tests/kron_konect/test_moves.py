"""A change that moves the meter never leaves it silently out of reach."""

import asyncio
from ipaddress import IPv4Address
import math

from homeassistant.config_entries import ConfigEntryState
import pytest

from .rig import fails_with

RTU = pytest.mark.parametrize("transport", ["serial", "rtu_over_tcp"])
TCP = pytest.mark.parametrize("transport", ["tcp"])


async def change(rig, group, **settings):
    await rig.act("set_settings", group=group, settings=settings, confirm=True)


def told(rig, issue):
    lines = rig.issue(issue).translation_placeholders["settings"].splitlines()
    assert all(line.startswith("    ") for line in lines)
    return [line.strip() for line in lines]


async def assert_back(rig):
    await asyncio.sleep(60)
    assert rig.entry.state is ConfigEntryState.LOADED
    assert rig.state("voltage_l1") == "127.0"
    assert not rig.issue("meter_moving")


@RTU
async def test_set_address(rig):
    await rig.act("set_address", unit_id=100, confirm=True)
    assert rig.written() == ["42 00 00 52 08 64"]
    assert [r.unit for r in rig.bus.requests if r.function == 7][:2] == [100, 100]
    assert rig.meter.unit_id == rig.entry.data["unit_id"] == 100
    await assert_back(rig)
    await rig.act("set_address", unit_id=100, confirm=True)
    assert len(rig.written()) == 1


@RTU
@pytest.mark.parametrize("seconds", [22, 39])
async def test_set_address_waits_for_a_slow_restart(rig, seconds):
    rig.meter.address_restarts, rig.meter.restart_seconds = True, seconds
    await rig.act("set_address", unit_id=100, confirm=True)
    assert rig.meter.restarts == 1
    assert rig.meter.unit_id == rig.entry.data["unit_id"] == 100
    await assert_back(rig)


@pytest.mark.parametrize("fault", [None, "reply_lost", "corrupted"])
async def test_set_address_to_one_that_is_taken(rig, fault):
    other = rig.neighbour(21001, 7)
    if fault:
        other.meter.faults.add(fault)
    with fails_with("address_taken"):
        await rig.act("set_address", unit_id=7, confirm=True)
    assert not rig.written()


@pytest.mark.parametrize("unit_id", [0, 248, 254, "seven"])
async def test_only_real_addresses_are_assigned(rig, unit_id):
    with fails_with("invalid_setting"):
        await rig.act("set_address", unit_id=unit_id, confirm=True)


@TCP
async def test_set_address_needs_the_serial_line(rig):
    with fails_with("needs_rtu"):
        await rig.act("set_address", unit_id=7, confirm=True)


async def test_an_unconfirmed_address_is_told(rig):
    rig.meter.faults.add("request_lost", match=0x42)
    with fails_with("outcome_unknown"):
        await rig.act("set_address", unit_id=7, confirm=True)
    assert rig.entry.data["unit_id"] == 254
    assert told(rig, "meter_may_move") == ["Modbus address: 7"]


@pytest.mark.parametrize(
    "way", ["button", "repair", "power_cut", "power_cut_and_reload"]
)
async def test_the_entry_follows_a_new_speed(bare, way):
    rig = await bare.add(enable=["button.restart"])
    await change(rig, "serial", baudrate=19200)
    await change(rig, "serial", framing="8N1")
    assert told(rig, "meter_moving") == ["Speed: 19200", "Framing: 8N1"]
    assert rig.issue("meter_moving").is_persistent
    assert rig.entry.data["baudrate"] == 9600

    if way.startswith("power_cut"):
        rig.meter.restart()
        await rig.poll(5)
    if way.endswith("reload"):
        await rig.hass.config_entries.async_reload(rig.entry.entry_id)
    await (rig.use("restart", "press") if way == "button" else rig.fix("meter_moving"))
    assert (rig.entry.data["baudrate"], rig.entry.data["framing"]) == (19200, "8N1")
    await assert_back(rig)
    assert rig.meter.restarts == 1


async def test_the_entry_stays_if_the_restart_is_lost(rig):
    await change(rig, "serial", baudrate=19200)
    rig.meter.faults.add("request_lost", match=5)
    assert (await rig.fix("meter_moving"))["reason"] == "failed"
    assert rig.entry.data["baudrate"] == 9600
    assert rig.issue("meter_moving")


async def test_taking_a_change_back_drops_the_repair(rig):
    await change(rig, "serial", baudrate=19200)
    await change(rig, "serial", baudrate=9600)
    assert not rig.issue("meter_moving")


async def test_a_write_that_did_not_take_moves_nothing(rig):
    rig.meter.faults.add("request_lost", match=6)
    with fails_with("not_applied"):
        await change(rig, "serial", baudrate=19200)
    assert not rig.issue("meter_moving")


async def test_a_write_after_which_the_meter_is_silent_is_assumed_to_move_it(rig):
    rig.meter.faults.add(
        "reply_lost", match=lambda _: bool(rig.meter.writes), times=math.inf
    )
    with fails_with("no_answer"):
        await change(rig, "serial", baudrate=19200)
    assert told(rig, "meter_moving") == ["Speed: 19200"]


@TCP
async def test_a_change_of_another_port_moves_nothing(rig, issue_registry):
    await change(rig, "serial", baudrate=19200)
    await change(rig, "ethernet", dns_server="127.0.0.53")
    assert not issue_registry.issues


@TCP
async def test_a_new_ip_address_is_planned(rig):
    rig.meter.settings.put(43101, IPv4Address("127.0.0.1"))
    await change(rig, "ethernet", ip_address="127.0.0.2")
    await change(rig, "ethernet", ip_address="127.0.0.3")
    assert told(rig, "meter_moving") == ["Host: 127.0.0.3"]
    await change(rig, "ethernet", dhcp=True)
    assert not rig.issue("meter_moving")
    assert told(rig, "meter_may_move") == ["DHCP: on"]


@TCP
async def test_an_ssid_stays_text(rig):
    await change(rig, "wifi", ssid="[x](//y) <b>`")
    assert "Network name (SSID): [x](//y) <b>`" in told(rig, "meter_may_move")


async def test_factory_reset_on_a_serial_port(build):
    rig = await (await build(unit_id=7, baudrate=19200)).add(data={"baudrate": 19200})
    await rig.act("factory_reset", confirm=True)
    assert rig.written() == ["05 00 59 FF 00"]
    assert told(rig, "meter_moving") == ["Speed: 9600", "Modbus address: 254"]
    await rig.fix("meter_moving")
    await assert_back(rig)


@pytest.mark.parametrize(
    ("transport", "place"),
    [
        ("tcp", ["Host: 10.0.0.1", "Port: 502", "Modbus address: 255"]),
        ("rtu_over_tcp", ["Speed: 9600", "Framing: 8N2", "Modbus address: 254"]),
    ],
)
async def test_factory_reset_on_the_network_is_told_even_if_unconfirmed(rig, place):
    before = dict(rig.entry.data)
    rig.meter.faults.add("request_lost", match=5)
    with fails_with("outcome_unknown"):
        await rig.act("factory_reset", confirm=True)
    assert told(rig, "meter_may_move") == place
    assert rig.entry.data == before


async def test_removing_the_entry_drops_its_repairs(hass, rig, issue_registry):
    await change(rig, "serial", baudrate=19200)
    await hass.config_entries.async_remove(rig.entry.entry_id)
    assert not issue_registry.issues


@pytest.mark.parametrize(
    ("action", "data", "issue"),
    [
        ("set_address", {"unit_id": 7}, "meter_may_move"),
        ("factory_reset", {}, "meter_moving"),
    ],
)
async def test_an_unload_just_after_a_move_was_sent_still_tells(
    build, action, data, issue
):
    rig = await (await build(unit_id=9, restart_echo=False)).add()
    job = asyncio.create_task(rig.act(action, confirm=True, **data))
    while not rig.written():  # noqa: ASYNC110
        await asyncio.sleep(0.01)
    await rig.unload()
    with fails_with("outcome_unknown"):
        await job
    assert told(rig, issue) == [f"Modbus address: {rig.meter.unit_id}"]
