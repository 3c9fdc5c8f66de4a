"""The energy sensor. The simulated rack draws 220 W."""

import asyncio
from copy import deepcopy
from unittest.mock import patch

from homeassistant.const import (
    EVENT_HOMEASSISTANT_FINAL_WRITE,
    EVENT_HOMEASSISTANT_STOP,
)
from homeassistant.core import CoreState
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError
import pytest

from tests.conditioners.rack import ENTRY_ID, until

STORE = f"power_conditioner_sda.{ENTRY_ID}.energy"


def kwh(rack):
    return float(rack.state("sensor.energy"))


def used(seconds, watts=220):
    """What the sensor may show: it is up to 35 s behind."""
    return pytest.approx(watts * (seconds - 15) / 3.6e6, abs=watts * 25 / 3.6e6)


def never_falls(states):
    numbers = [float(state) for state in states if state != "unavailable"]
    return len(numbers) > 1 and numbers == sorted(numbers)


async def set_options(rack, **options):
    rack.hass.config_entries.async_update_entry(rack.entry, options=options)
    await rack.reload(probing_time=0)


@pytest.mark.parametrize("options", [{}, {"current_scale": 1}, {"power_scale": 0}])
async def test_no_energy_without_the_powers_scale(rack, options):
    await rack.start(**options)
    assert "energy" not in rack.keys


@pytest.mark.parametrize(("scale", "interval"), [(1, 5), (10, 1), (0.1, 20)])
async def test_an_hour(hass, rack, scale, interval):
    await rack.start(3600, power_scale=scale, scan_interval=interval)
    assert kwh(rack) == pytest.approx(0.22 * scale, rel=0.015)
    attributes = hass.states.get("sensor.sda_energy").attributes
    assert attributes["device_class"] == "energy"
    assert attributes["state_class"] == "total_increasing"
    assert attributes["unit_of_measurement"] == "kWh"
    assert rack.written == []


async def test_it_follows_the_load_at_the_longest_interval(rack):
    await rack.start(1800, power_scale=1, scan_interval=3600)
    rack.device.blocks[1].on = False
    await asyncio.sleep(5500)
    assert kwh(rack) == pytest.approx((0.22 + 0.13) / 2 + 0.13, abs=0.001)


@pytest.mark.parametrize("silence", [12, 20, 3600])
async def test_silence_counts_nothing(hass, rack, hass_storage, silence):
    await rack.start(600, power_scale=1)
    for _ in range(5):
        rack.device.power_off()
        await asyncio.sleep(silence)
        rack.device.power_on()
        await asyncio.sleep(60)
    await hass.config_entries.async_unload(ENTRY_ID)
    # Each silence also costs the time from a poll to it, and from it to a poll.
    assert 800 < hass_storage[STORE]["data"]["kwh"] * 3.6e6 / 220 <= 900


async def test_a_poll_by_hand_does_not_fill_the_time_before_it(hass, rack):
    await rack.add_entry(power_scale=1)
    hass.config_entries.async_update_entry(rack.entry, pref_disable_polling=True)
    await rack.reload(3600)
    await rack.entry.runtime_data.async_refresh()
    await asyncio.sleep(60)
    assert kwh(rack) == 0


async def test_time_unloaded_counts_nothing_and_loses_nothing(hass, rack):
    states = rack.watch("sensor.energy")
    await rack.start(600, power_scale=1)
    await hass.config_entries.async_unload(ENTRY_ID)
    await asyncio.sleep(3600)
    await rack.reload(600)
    assert kwh(rack) == used(1200)
    assert never_falls(states)


async def test_stopping_saves_what_is_not_yet_shown(hass, rack, hass_storage):
    await rack.start(80, power_scale=10)
    shown = kwh(rack)
    hass.set_state(CoreState.stopping)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await asyncio.sleep(1)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_FINAL_WRITE)
    await asyncio.sleep(1)
    assert hass_storage[STORE]["data"]["kwh"] > shown + 0.003


@pytest.mark.parametrize("seconds", [40, 61, 77, 94])
async def test_a_crash_never_takes_it_back(hass, rack, hass_storage, seconds):
    await rack.start(seconds, power_scale=10)
    on_disk, shown = deepcopy(hass_storage[STORE]), kwh(rack)
    await hass.config_entries.async_unload(ENTRY_ID)
    hass_storage[STORE] = on_disk
    states = rack.watch("sensor.energy")
    await rack.reload(0)
    assert kwh(rack) == shown > 0
    await asyncio.sleep(60)
    assert never_falls(states)


async def test_what_cannot_be_saved_is_shown_only_once_it_is(rack):
    await rack.start(100, power_scale=1)
    shown = kwh(rack)
    with patch.object(Store, "_async_write_data", side_effect=WriteError):
        await asyncio.sleep(200)
    assert kwh(rack) == shown
    await asyncio.sleep(60)
    assert kwh(rack) == used(360)


async def test_a_new_scale_counts_from_then_on(rack):
    states = rack.watch("sensor.energy")
    await rack.start(1800, power_scale=10)
    await set_options(rack)
    await asyncio.sleep(1800)
    assert rack.state("sensor.energy") == "unavailable"
    await set_options(rack, power_scale=1)
    await asyncio.sleep(1800)
    assert kwh(rack) == pytest.approx(1.1 + 0.11, abs=0.007)
    assert never_falls(states)


async def test_a_new_entity_id_keeps_the_total(hass, rack, entity_registry):
    await rack.start(300, power_scale=1)
    entity_registry.async_update_entity(
        "sensor.sda_energy", new_entity_id="sensor.sda_used"
    )
    await asyncio.sleep(300)
    assert float(rack.state("sensor.used")) == used(600)


async def test_a_file_of_a_newer_release_is_left_alone(hass, rack, hass_storage):
    hass_storage[STORE] = {"version": 99, "key": STORE, "data": {"other": 1}}
    await rack.start(100, power_scale=1)
    assert rack.state("sensor.energy") == "unavailable"
    await hass.config_entries.async_unload(ENTRY_ID)
    assert hass_storage[STORE]["data"] == {"other": 1}


async def test_the_total_goes_with_the_entry(hass, rack, hass_storage):
    await rack.start(power_scale=1)
    await until(lambda: STORE in hass_storage)
    await hass.config_entries.async_remove(ENTRY_ID)
    assert not [key for key in hass_storage if ENTRY_ID in key]
