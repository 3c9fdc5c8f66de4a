"""Which entities each firmware and model gets, and what they look like."""

import asyncio

import pytest

from custom_components.power_conditioner_sda import PLATFORMS
from tests.conditioners.rack import assert_platform_snapshot, until

from .events import BROWNOUT

BLOCKS = range(1, 5)
BASIC = {"master", "voltage", "current", "power", "frequency", "mains", "mains_problem"}
BASIC |= {f"block_{n}" for n in BLOCKS}
SINCE_1_19 = {"access_control", "protection_mode"} | {
    f"block_{n}_{key}"
    for n in BLOCKS
    for key in (
        "reset",
        "resetting",
        "off_time",
        "overvoltage_limit",
        "undervoltage_limit",
    )
}
OPTIONAL = {
    "sleep": {"sleep", "sleep_time"},
    "timers": {"power_on_timer", "power_on_time", "power_off_timer", "power_off_time"},
    "logs": {"mains_event", "event_count", "last_event", "supply_events"},
}
EVERYTHING = BASIC.union(SINCE_1_19, *OPTIONAL.values())


@pytest.mark.parametrize("platform", PLATFORMS)
async def test_snapshot(rack, snapshot, all_entities_enabled, platform):
    rack.device.log.add(BROWNOUT)
    await rack.start()
    assert_platform_snapshot(rack, platform, snapshot)


@pytest.mark.parametrize(
    ("firmware", "lacks", "missing"),
    [
        ("1.33", set(), set()),
        ("1.19", set(), set()),
        ("1.18", set(), SINCE_1_19),
        *(("1.33", {feature}, keys) for feature, keys in OPTIONAL.items()),
        ("1.18", set(OPTIONAL), EVERYTHING - BASIC),
    ],
)
async def test_only_what_the_device_supports(rack, firmware, lacks, missing):
    rack.device.firmware, rack.device.lacks = firmware, lacks
    await rack.start()
    assert rack.keys == EVERYTHING - missing
    assert rack.written == []
    assert rack.device.too_soon == 0
    assert rack.device_entry.sw_version == ("1.33" if firmware == "1.33" else None)


async def test_rarely_wanted_entities_are_disabled(hass, rack):
    await rack.start()
    shown = {state.object_id.removeprefix("sda_") for state in hass.states.async_all()}
    limits = {key for key in EVERYTHING if key.endswith("_limit")}
    assert EVERYTHING - shown == {"access_control", *limits}


@pytest.mark.parametrize("ascii_version", [False, True])
@pytest.mark.parametrize("model", ["SDACrystalEx", "SDA1300", "SDA2700", "SDA3000"])
async def test_model_and_firmware(rack, model, ascii_version):
    rack.device.model, rack.device.ascii_version = model, ascii_version
    await rack.start(probing_time=2)
    await rack.reload(probing_time=0)
    assert (rack.device_entry.model, rack.device_entry.sw_version) == (model, "1.33")


async def test_lost_probes_do_not_hide_a_feature(rack):
    rack.device.faults.add("reply_lost", match=0x04, times=2)
    await rack.start(probing_time=20)
    assert rack.keys == EVERYTHING


async def test_outage_during_probing_does_not_hide_a_feature(rack):
    await rack.start(probing_time=0)
    rack.device.power_off()
    await asyncio.sleep(300)
    rack.device.power_on()
    await asyncio.sleep(60)
    assert rack.keys == EVERYTHING


async def test_missing_feature_is_seldom_asked_for_and_can_still_be_found(rack):
    rack.device.lacks = {"sleep"}
    await rack.start(probing_time=400)
    assert [request.command for request in rack.device.requests].count(0x04) == 3
    rack.device.lacks = set()
    await asyncio.sleep(400)
    assert rack.keys == EVERYTHING


async def test_feature_that_falls_silent_costs_only_its_own_entities(rack):
    await rack.start()
    rack.device.lacks = {"sleep"}
    assert await until(lambda: rack.state("switch.sleep") == "unavailable") > 60
    assert rack.state("switch.power_on_timer") == "off"
    rack.device.lacks = set()
    await until(lambda: rack.state("switch.sleep") == "off", 40)


async def test_polling_can_be_turned_off(hass, rack):
    await rack.add_entry()
    hass.config_entries.async_update_entry(rack.entry, pref_disable_polling=True)
    await rack.reload()
    assert rack.keys == EVERYTHING
    sent = rack.device.request_count
    await asyncio.sleep(600)
    assert rack.device.request_count == sent
