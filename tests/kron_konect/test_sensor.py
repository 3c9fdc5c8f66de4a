"""Readings: every register, and only those that are wanted."""

import asyncio
import math

from homeassistant.helpers import entity_registry as er
import pytest

from custom_components.kron_konect.device.quantities import QUANTITIES

from . import manual
from .rig import every_transport

EVERYTHING = ("ethernet", "wifi", "bluetooth", "lora", "solar")


def input_reads(rig):
    return [(r.address, r.count) for r in rig.requests(4)]


async def enable_only(rig, keys):
    registry = er.async_get(rig.hass)
    for key, entity in rig.entities().items():
        disabled_by = None if key in keys else er.RegistryEntryDisabler.USER
        registry.async_update_entity(entity.entity_id, disabled_by=disabled_by)
    await asyncio.sleep(31)
    await rig.reload()
    rig.meter.requests.clear()


@every_transport
async def test_every_register_has_its_own_sensor(build, all_entities_enabled):
    rig = await build(hardware=EVERYTHING)
    numbers = {
        key: 101 + index for index, key in enumerate(manual.PLAIN | manual.IN_TENTHS)
    }
    # The float order is checked against these two.
    assert 10 < numbers["frequency_l1"] < 500
    for key, address in (manual.PLAIN | manual.IN_TENTHS).items():
        rig.meter.pin(address, numbers[key])
    rig.meter.pin_words(39511, 0x0203, 0x0104)
    rig.meter.pin_words(39701, 0x2512, 0x2620, 0x1219)
    await rig.add()

    expected = {
        **{key: numbers[key] for key in manual.PLAIN},
        **{key: numbers[key] / 10 for key in manual.IN_TENTHS},
        "solar_days_elapsed": 12,
        "solar_days_remaining": 19,
    }
    assert {key: float(rig.state(key)) for key in expected} == expected
    assert rig.state("wifi_firmware") == "2.3.1.4"
    assert rig.state("solar_date") == "2026-12-25"
    sensors = {key for key, e in rig.entities().items() if e.domain == "sensor"}
    assert sensors & QUANTITIES.keys() == {*expected, "wifi_firmware", "solar_date"}
    assert not any(request.exception for request in rig.meter.requests)


@pytest.mark.parametrize(
    ("words", "date", "days"),
    [
        ((0x0103, 0x2027, 0x0102), "2027-03-01", "1"),
        ((0x3102, 0x2620, 0xFFFF), "unknown", "unknown"),
    ],
)
async def test_solar_dates(build, words, date, days):
    rig = await build(hardware=["solar"])
    rig.meter.pin_words(39701, *words)
    await rig.add(enable=["sensor.solar_date", "sensor.solar_days_elapsed"])
    assert (rig.state("solar_date"), rig.state("solar_days_elapsed")) == (date, days)


@pytest.mark.parametrize(
    ("connection", "present", "absent"),
    [
        (0, {"voltage_l3", "current_l3", "active_power_l3"}, {"voltage_l1_l2"}),
        (1, {"voltage_l2", "current_l2"}, {"voltage_l3", "current_l3"}),
        (2, {"voltage_l1", "current_l1"}, {"voltage_l2", "current_l2", "voltage_l3"}),
        (3, {"voltage", "current_l1"}, {"current_l2"}),
        (48, {"voltage_l1_l2", "current_l3"}, {"voltage_l1"}),
    ],
)
async def test_default_entities_fit_the_wiring(build, connection, present, absent):
    rig = await (await build(connection=connection)).add()
    enabled = {key for key, entity in rig.entities().items() if not entity.disabled}
    assert present <= enabled
    assert not absent & enabled
    tools = {"scan_bus", "create_report", "supply_events", "create_complaint"}
    tools |= {"complaint_first_day", "complaint_last_day"}
    assert tools <= enabled
    assert 20 <= len(enabled - tools) <= 30
    assert not [key for key in enabled if rig.state(key) == "unavailable"]


async def test_an_unknown_wiring_gets_all_phases(bare):
    bare.meter.settings[40006] = 0x4F0F
    await bare.add()
    assert not bare.entities()["voltage_l3"].disabled


async def test_a_default_poll_is_four_requests(rig):
    rig.meter.requests.clear()
    await rig.poll()
    assert [(r.function, r.address, r.count) for r in rig.meter.requests] == [
        (4, 10, 34),
        (4, 50, 10),
        (4, 200, 8),
        (2, 0, 1),
    ]


async def test_48_readings_take_four_reads(rig):
    await enable_only(rig, manual.INSTANTANEOUS | manual.ENERGIES_AND_DEMANDS)
    await rig.poll()
    assert input_reads(rig) == [(2, 34), (36, 34), (70, 12), (200, 16)]


async def test_only_enabled_entities_are_read(rig):
    await enable_only(rig, {"thd_current_l2"})
    await asyncio.sleep(700)
    assert {(r.function, r.address, r.count) for r in rig.meter.requests} == {
        (4, 3004, 1)
    }


async def test_a_meter_with_nothing_to_read_is_still_watched(rig):
    await enable_only(rig, {"harmonics"})
    rig.meter.power_off()
    await rig.poll(4)
    assert rig.state("harmonics") == "unavailable"


async def test_slow_values_are_read_once_a_minute(bare):
    await bare.add(enable=["sensor.voltage_l1_max"])
    bare.meter.requests.clear()
    await asyncio.sleep(605)
    assert input_reads(bare).count((200, 8)) == 60
    assert input_reads(bare).count((2010, 2)) == 10
    assert [r.address for r in bare.requests(3)].count(2000) == 1


async def test_exported_energy_is_positive(build):
    rig = await (await build(negative_export=True)).add()
    assert rig.state("active_energy_export") == "87.5"
    assert rig.state("reactive_energy_export") == "12.75"


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
async def test_what_is_no_number_is_unknown(rig, value):
    rig.meter.pin(30035, value)
    rig.meter.pin(30201, value)
    await rig.poll()
    assert rig.state("active_power") == rig.state("active_energy_import") == "unknown"
    assert rig.state("voltage_l1") == "127.0"


async def test_old_firmware_has_only_its_own_entities(build, all_entities_enabled):
    rig = await (await build(firmware="5.1")).add()
    assert rig.device.sw_version == "5.1"
    assert (
        not {"hour_meter", "pulse_width_1", "load_status", "wifi_firmware"}
        & rig.entities().keys()
    )
    assert rig.state("voltage_l1") == "127.0"


@pytest.mark.parametrize("absent", ["refused", "unanswered"])
async def test_absent_hardware_costs_only_its_own_entities(build, absent):
    rig = await build(hardware=(), absent=absent)
    await rig.add(enable=["sensor.solar_energy_import", "sensor.tcp_connections"])
    voltages = rig.watch("voltage_l1")
    await asyncio.sleep(60)
    rig.meter.requests.clear()
    await asyncio.sleep(900)
    assert (
        rig.state("solar_energy_import")
        == rig.state("tcp_connections")
        == "unavailable"
    )
    assert voltages == ["127.0"]
    assert not [address for address, _ in input_reads(rig) if address in (9600, 3500)]
    assert not rig.device.connections


async def test_a_block_that_stops_answering_goes_and_comes_back(rig):
    rig.meter.faults.add("replaced", match=b"\x04\x00\xc8", data=b"\x84\x04", times=3)
    await rig.poll(2)
    assert rig.state("active_energy_import") == "1234.5"
    await rig.poll()
    assert rig.state("active_energy_import") == "unavailable"
    assert rig.state("voltage_l1") == "127.0"
    await rig.poll(7)
    assert rig.state("active_energy_import") == "1234.5"


@pytest.mark.parametrize("code", [4, 6])
@pytest.mark.parametrize("request_start", [b"\x03\x0b\x54", b"\x04\x00\xc8"])
async def test_one_failure_is_not_absence(bare, code, request_start):
    refusal = bytes([request_start[0] | 0x80, code])
    bare.meter.faults.add("replaced", match=request_start, data=refusal)
    await bare.add()
    await bare.poll()
    states = bare.watch("active_energy_import")
    bare.meter.float_order = 0x0123
    await bare.poll(3)
    assert states == ["1234.5"]
