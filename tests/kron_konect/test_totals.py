"""A total never dips or spikes, and a real step is believed."""

import asyncio

from homeassistant.core import State
import pytest
from pytest_homeassistant_custom_component.common import (
    mock_restore_cache_with_extra_data,
)

from .rig import every_transport

ENERGY = "active_energy_import"


@every_transport
async def test_a_dip_is_never_published(rig):
    states = rig.watch(ENERGY)
    rig.meter.dip_energy(55)
    rig.meter.totals[30201] = 1234.6
    await rig.poll(7)
    assert states == ["1234.5", "1234.6"]


@every_transport
@pytest.mark.parametrize("high", [7.5e8, 12345.0, 2470.0, 3e38])
async def test_a_spike_is_never_published(rig, high):
    states = rig.watch(ENERGY)
    rig.meter.pin(30201, high)
    await rig.poll()
    rig.meter.pin(30201, 1234.6)
    await rig.poll(7)
    assert states == ["1234.5", "1234.6"]


@pytest.mark.parametrize("is_known", [False, True])
async def test_a_spike_at_set_up_is_not_published(bare, is_known):
    if is_known:
        await bare.add()
    bare.meter.faults.add("energy_spike", seconds=1e-3, match=b"\x04\x00\xc8")
    await (bare.reload() if is_known else bare.add())
    states = bare.watch(ENERGY)
    await bare.poll(4)
    assert bare.meter.faults.injected["energy_spike"]
    assert set(states) <= {"unknown", "1234.5"}
    assert states[-1] == "1234.5"


async def test_a_leap_is_believed_once_later_readings_confirm_it(rig):
    rig.meter.totals[30201] = 49380.0
    await rig.poll()
    assert rig.state(ENERGY) == "1234.5"
    await rig.poll(2)
    assert rig.state(ENERGY) == "49380.0"


@pytest.mark.parametrize("low", [0.0, 1200.0])
async def test_a_fall_is_believed_once_it_has_lasted_a_minute(rig, low):
    rig.meter.totals[30201] = low
    await rig.poll(6)
    assert rig.state(ENERGY) == "1234.5"
    await rig.poll(2)
    assert rig.state(ENERGY) == str(low)


async def test_a_dip_within_a_fall_is_not_published(rig):
    states = rig.watch(ENERGY)
    rig.meter.totals[30201] = 500
    await rig.poll(5)
    rig.meter.dip_energy(35)
    await rig.poll(10)
    assert states == ["1234.5", "500.0"]


async def test_dips_on_both_sides_of_an_outage_are_two_dips(rig):
    states = rig.watch(ENERGY)
    rig.meter.dip_energy(15)
    await rig.poll()
    rig.meter.power_off()
    await asyncio.sleep(600)
    rig.meter.power_on()
    rig.meter.dip_energy(45)
    await rig.poll(9)
    assert states == ["1234.5", "unavailable", "1234.5"]


@pytest.mark.parametrize("counter", [ENERGY, "all"])
async def test_a_reset_sent_from_here_shows_at_once(rig, counter):
    await rig.act("reset_counter", counter=counter, confirm=True)
    assert rig.state(ENERGY) == "0.0"
    assert rig.state("active_energy_export") == ("0.0" if counter == "all" else "87.5")


@pytest.mark.parametrize("before", [0, 1234.5])
async def test_a_reset_explains_only_the_first_reading(bare, before):
    bare.meter.totals[30201] = before
    rig = await bare.add()
    await rig.act("reset_counter", counter=ENERGY, confirm=True)
    rig.meter.totals[30201] = 0.5
    await rig.poll()
    rig.meter.dip_energy(25)
    await rig.poll(2)
    assert rig.state(ENERGY) == "0.5"


async def test_a_dip_during_a_reload_is_not_published(rig):
    states = rig.watch(ENERGY)
    rig.meter.dip_energy(25)
    await rig.reload()
    await rig.poll(4)
    assert set(states) == {"1234.5", "unavailable"}


async def test_a_dip_at_a_restart_is_not_published(hass, bare):
    state = State("sensor.konect_21000_active_energy_import", "unavailable")
    stored = {"native_value": 1234.0, "native_unit_of_measurement": "kWh"}
    mock_restore_cache_with_extra_data(hass, [(state, stored)])
    bare.meter.dip_energy(25)
    await bare.add()
    states = bare.watch(ENERGY)
    await bare.poll(4)
    assert states == ["1234.0", "1234.5"]


async def test_a_dip_at_the_very_first_reading_is_not_published(bare):
    bare.meter.dip_energy(25)
    await bare.add()
    states = bare.watch(ENERGY)
    await bare.poll(4)
    assert states == ["unknown", "1234.5"]


async def test_a_meter_that_never_exported_shows_zero_at_once(bare):
    bare.meter.totals[30205] = 0
    await bare.add()
    assert bare.state("active_energy_export") == "0.0"


async def test_totals_can_be_read_without_their_entities(build):
    rig = await (await build(negative_export=True, float_order=0x1230)).add()
    rig.meter.pin(30095, 42)
    rig.meter.pin(30203, float("nan"))
    keys = [ENERGY, "active_energy_export", "reactive_energy_import", "pulse_count_1"]
    assert await rig.entry.runtime_data.meter.read_totals(keys) == {
        ENERGY: 1234.5,
        "active_energy_export": 87.5,
        "pulse_count_1": 42,
    }
