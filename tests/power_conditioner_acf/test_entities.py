"""Which entities each model gets, and what they show."""

import asyncio

import pytest

from custom_components.power_conditioner_acf import PLATFORMS
from power_lab.simulators import AcfSimulator
from tests.conditioners.rack import assert_platform_snapshot

PER_DEVICE = {"voltage", "frequency", "mains", "led_dimming"}
PER_DEVICE |= {"mains_problem", "ground_fault", "wiring_fault", "supply_events"}
PER_BANK = (
    "",
    "_reset",
    "_off_time",
    "_overvoltage_protection",
    "_undervoltage_protection",
)


def keys_for(banks):
    numbers = range(1, banks + 1)
    return PER_DEVICE | {f"bank_{n}{key}" for n in numbers for key in PER_BANK}


@pytest.mark.parametrize("platform", PLATFORMS)
async def test_snapshot(rack, snapshot, platform):
    rack.device = AcfSimulator(2, reports_current=True, moving=False)
    await rack.start()
    assert_platform_snapshot(rack, platform, snapshot)


@pytest.mark.parametrize("banks", range(1, 10))
async def test_as_many_banks_as_the_device_reports(rack, banks):
    rack.device = AcfSimulator(banks, moving=False)
    await rack.start(probing_time=0)
    assert rack.keys == keys_for(banks)
    await rack.switch(banks, False)
    assert not rack.outlets[banks].on


async def test_number_of_banks_changes(rack):
    await rack.start()
    await rack.switch(4, False)
    fourth = rack.outlets.pop(4)
    await asyncio.sleep(10)
    assert rack.state("switch.bank_4") == "unavailable"
    rack.outlets.update({4: fourth, 5: fourth})
    await asyncio.sleep(10)
    assert rack.keys == keys_for(5)
    assert rack.state("switch.bank_4") == "off"


@pytest.mark.parametrize("filler", [b"000", b"\0\0\0", b"---", b"u\x05b", b"\n\xff "])
async def test_no_current_is_made_up(rack, filler):
    rack.device.current_filler = filler
    await rack.start()
    rack.device.faults.add("corrupted", position=8 * 12)
    await asyncio.sleep(30)
    assert rack.keys == keys_for(4)
    assert rack.state("switch.bank_1") == "on"


async def test_current_appears_once_a_bank_draws_some(rack):
    rack.device.reports_current = True
    rack.outlets[1].on = False
    await rack.start(probing_time=3, scan_interval=3600)
    assert rack.keys - keys_for(4) == {f"bank_{n}_current" for n in (2, 3, 4)}
    await rack.switch(1, True)
    await asyncio.sleep(6)
    assert rack.state("sensor.bank_1_current") == "0.7"
    await rack.switch(1, False)
    await rack.reload()
    assert rack.state("sensor.bank_1_current") == "0.0"
    rack.device.reports_current, rack.device.current_filler = False, b"---"
    await rack.reload()
    assert rack.state("sensor.bank_1_current") == "unknown"


@pytest.mark.parametrize(
    ("voltage", "mains"), [(139, "overvoltage"), (89, "undervoltage")]
)
async def test_bad_mains(rack, voltage, mains):
    await rack.start()
    await rack.call("switch.turn_off", f"switch.bank_2_{mains}_protection")
    rack.device.voltage = voltage
    await asyncio.sleep(10)
    assert rack.state("sensor.mains") == mains
    assert rack.state("binary_sensor.mains_problem") == "on"
    assert (rack.state("switch.bank_1"), rack.state("switch.bank_2")) == ("off", "on")


async def test_flipped_digit_is_outvoted_by_the_other_banks(rack):
    await rack.start()
    states = rack.watch("sensor.voltage")
    rack.device.faults.add("corrupted", position=8 * 7)
    await asyncio.sleep(30)
    assert states == []


@pytest.mark.parametrize(("banks", "model"), [(4, "ACF 2400 Serial"), (8, "ACF")])
async def test_device_page_shows_the_model(rack, banks, model):
    rack.device = rack.simulator(banks)
    await rack.start(probing_time=0)
    assert rack.device_entry.model == model
