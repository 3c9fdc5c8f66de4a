"""The scales of current and power: their options and their repair."""

import asyncio

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component
import pytest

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
