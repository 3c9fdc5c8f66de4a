"""The scales of current and power: their options and their repair."""

import asyncio

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.helpers import device_registry as dr, issue_registry as ir
from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.conditioners.rack import ENTRY_ID

ISSUE = f"confirm_scales_{ENTRY_ID}"


def is_open(rack):
    return ir.async_get(rack.hass).async_get_issue(rack.domain, ISSUE) is not None


def readings(rack):
    return float(rack.state("sensor.current")), float(rack.state("sensor.power"))


async def open_fix(rack):
    await async_setup_component(rack.hass, "repairs", {})
    flows = repairs_flow_manager(rack.hass)
    return await flows.async_init(rack.domain, data={"issue_id": ISSUE})


async def fix(rack, **panel):
    form = await open_fix(rack)
    flows = repairs_flow_manager(rack.hass)
    result = await flows.async_configure(form["flow_id"], panel)
    await asyncio.sleep(5)
    return result


async def set_options(hass, **options):
    form = await hass.config_entries.options.async_init(ENTRY_ID)
    await hass.config_entries.options.async_configure(form["flow_id"], options)
    await hass.async_block_till_done()


@pytest.mark.parametrize(
    ("amps", "watts", "panel", "expected"),
    [
        (1, 1, {"current": 1.8, "power": 220}, (2, 220)),
        (0.1, 10, {"current": 1.83, "power": 223}, (1.8, 220)),
        (0.05, 4, {"current": 1.8, "power": 220}, (1.8, 220)),
    ],
)
async def test_fix_works_out_the_scales(rack, amps, watts, panel, expected):
    rack.device.amps_per_count, rack.device.watts_per_count = amps, watts
    await rack.start(scan_interval=7)
    assert is_open(rack)
    await fix(rack, **panel)
    scales = {"current_scale": amps, "power_scale": watts}
    assert rack.entry.options == {"scan_interval": 7, **scales}
    assert readings(rack) == expected
    assert not is_open(rack)


async def test_fix_without_a_load_leaves_the_repair_open(rack):
    await rack.start(scan_interval=3600)
    for block in rack.outlets.values():
        block.on = False
    assert (await fix(rack, current=1, power=100))["reason"] == "no_load"
    assert is_open(rack)


async def test_fix_with_a_full_byte_leaves_the_repair_open(rack):
    rack.outlets[1].watts = 900
    await rack.start()
    assert (await fix(rack, current=8.5, power=1030))["reason"] == "too_much_load"
    assert is_open(rack)


async def test_fix_without_the_conditioner_leaves_the_repair_open(hass, rack):
    await rack.start()
    rack.device.power_off()
    assert (await fix(rack, current=1, power=100))["reason"] == "unavailable"
    await hass.config_entries.async_unload(ENTRY_ID)
    assert (await open_fix(rack))["reason"] == "unavailable"
    assert is_open(rack)


async def test_options_correct_the_scales(hass, rack):
    await rack.start()
    await set_options(hass, scan_interval=10)
    assert is_open(rack)
    await set_options(hass, current_scale=0.1, power_scale=10)
    assert readings(rack) == (0.2, 2200)
    assert not is_open(rack)
    await set_options(hass)
    assert readings(rack) == (2, 220)
    assert is_open(rack)


async def test_repair_goes_with_the_entry(hass, rack):
    await rack.start()
    await hass.config_entries.async_remove(ENTRY_ID)
    assert not is_open(rack)


async def test_fetching_the_fix_again_does_nothing(hass, rack):
    await rack.start()
    form = await open_fix(rack)
    again = await repairs_flow_manager(hass).async_configure(form["flow_id"])
    assert again["step_id"] == "panel"
    assert is_open(rack)
    assert rack.entry.options == {}


@pytest.mark.parametrize(
    ("current", "power", "error"),
    [
        (0.01, 1, "load_too_small"),
        (0, 0, "load_too_small"),
        (0.01, 220, "readings_disagree"),
        (0, 220, "readings_disagree"),
        (18, 220, "readings_disagree"),
        (1.8, 2200, "readings_disagree"),
    ],
)
async def test_fix_refuses_what_no_panel_shows(hass, rack, current, power, error):
    rack.device.amps_per_count = 0.1
    await rack.start()
    form = await fix(rack, current=current, power=power)
    assert form["errors"] == {"base": error}
    assert (rack.entry.options, is_open(rack)) == ({}, True)

    panel = {"current": "1,8 A", "power": "220"}
    await repairs_flow_manager(hass).async_configure(form["flow_id"], panel)
    await hass.async_block_till_done()
    assert rack.entry.options == {"current_scale": 0.1, "power_scale": 1}


async def test_fix_stores_no_scale_that_the_options_refuse(rack):
    rack.device.amps_per_count = 0.008
    await rack.start()
    form = await fix(rack, current=0.2, power=25)
    assert form["errors"] == {"base": "impossible_scale"}


async def test_an_impossible_scale_that_is_stored_counts_as_not_set(hass, rack):
    await rack.start(current_scale=0.000556, power_scale=10)
    assert (readings(rack), is_open(rack)) == ((2, 2200), True)
    form = await hass.config_entries.options.async_init(ENTRY_ID)
    fields = form["data_schema"].schema
    filled = {str(f): f.description["suggested_value"] for f in fields if f.description}
    assert filled == {"power_scale": 10}


async def test_a_repair_names_its_own_conditioner(hass, rack):
    def names():
        issues = ir.async_get(hass).issues.values()
        return [issue.translation_placeholders["name"] for issue in issues]

    await rack.start()
    assert names() == ["SDA"]
    place = await rack.serve(rack.simulator(), "tcp")
    other = MockConfigEntry(domain=rack.domain, title="SDA", data=place)
    other.add_to_hass(hass)
    assert await hass.config_entries.async_setup(other.entry_id)
    assert names() == [
        f"SDA ({rack.entry.data['device']})",
        f"SDA ({place['host']}:{place['port']})",
    ]
    dr.async_get(hass).async_update_device(rack.device_entry.id, name_by_user="Sala")
    assert names() == ["Sala", "SDA"]
    hass.config_entries.async_update_entry(other, title="Cinema")
    assert names() == ["Sala", "Cinema"]
    assert (await open_fix(rack))["description_placeholders"] == {"name": "Sala"}
