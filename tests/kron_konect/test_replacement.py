"""A new meter takes over an entry: its device, its entities and its live totals."""

import asyncio
from copy import deepcopy
from datetime import timedelta

from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.helpers import device_registry as dr
import pytest

from custom_components.kron_konect.const import DOMAIN

from .rig import READ_FUNCTIONS, Rig, every_transport, fails_with
from .swaps import EXPORT, IMPORT, replace, spare, swap
from .test_config_flow import answer, submit
from .test_energy_dashboard import notices
from .test_options_flow import choose

TOTAL = "active_energy_import"
ROSTER = f"{DOMAIN}.roster"


@pytest.fixture
async def rig(bare):
    bare.meter.totals.update({IMPORT: 5000.1, EXPORT: 70})
    return await bare.add()


async def install(rig, *args, **options):
    """Take the meter out, put a new one in, and let Home Assistant notice."""
    rig.meter.power_off()
    await rig.poll(4)
    old = swap(rig, spare(rig, *args, **options))
    await rig.poll(2)
    return old


async def restart(rig):
    """Load the entry with only what the roster's file holds."""
    await rig.unload()
    await rig.settle()
    del rig.hass.data[ROSTER]
    rig.hass.config.components.remove(DOMAIN)
    await rig.hass.config_entries.async_setup(rig.entry.entry_id)
    await rig.settle()


async def add_by_form(rig):
    """Add a rig's meter as an owner would."""
    rig.entry = None
    step = await submit(rig)
    rig.entry = (await answer(rig.hass, step, {"sync_history": False}))["result"]
    await rig.settle()
    return rig


def numbers(states):
    found = [float(s) for s in states if s not in ("unavailable", "unknown")]
    return list(dict.fromkeys(found))


def ids(rig):
    return {key: (one.id, one.entity_id) for key, one in rig.entities().items()}


@every_transport
async def test_the_device_and_the_entities_stay(hass, rig):
    await rig.act("set_tariff", price=0.9)
    device, entities, tariffs = rig.device, ids(rig), await rig.act("get_tariffs")
    await install(rig, firmware="6.8")
    assert rig.issue("wrong_meter")

    assert await replace(rig) == {
        "old_serial_number": 21000,
        "new_serial_number": 21999,
        "logger_needs_setup": False,
        "ratios_differ": False,
    }
    assert (rig.device.id, ids(rig)) == (device.id, entities)
    assert (rig.device.serial_number, rig.device.sw_version) == ("21999", "6.8")
    assert rig.device.name == rig.entry.title == "Konect 21999"
    assert rig.device.connections
    assert rig.device.connections.isdisjoint(device.connections)
    assert await rig.act("get_tariffs") == tariffs
    assert rig.state("voltage_l1") == "127.0"
    assert not rig.issue("wrong_meter")
    assert {request.function for request in rig.meter.requests} <= READ_FUNCTIONS


async def test_a_name_that_the_owner_gave_stays(hass, rig):
    hass.config_entries.async_update_entry(rig.entry, title="Loja")
    await install(rig)
    await replace(rig)
    assert rig.entry.title == "Loja"


@pytest.mark.parametrize("total", [0, 12.3, 4900, 5000.1, 5100, 90000.5])
async def test_a_live_total_goes_on_without_a_step(rig, total):
    states = rig.watch(TOTAL)
    await install(rig, total=total)
    await replace(rig)
    await rig.poll(8)
    rig.meter.totals[IMPORT] += 2
    await rig.poll()
    await restart(rig)
    rig.meter.totals[IMPORT] += 1
    await rig.poll()
    assert numbers(states) == [5000.1, 5002.1, 5003.1]
    assert float(rig.state("active_energy_export")) == 70
    attributes = rig.hass.states.get(rig.entity_id(TOTAL)).attributes
    assert attributes.get("offset", 0) == pytest.approx(5000.1 - total)


@pytest.mark.parametrize("glitch", ["dip_energy", "spike_energy"])
async def test_a_passing_reading_is_not_taken_for_the_new_total(rig, glitch):
    states = rig.watch(TOTAL)
    await install(rig, total=90000)
    rig.meter.logger.log()
    getattr(rig.meter, glitch)(8)
    await replace(rig)
    await rig.poll(8)
    assert numbers(states) == [5000.1]


@pytest.mark.parametrize("total", [100, 90000])
async def test_a_reset_shows_as_one_and_a_small_fall_does_not(rig, total):
    await install(rig, total=total)
    await replace(rig)
    states = rig.watch(TOTAL)
    rig.meter.totals[IMPORT] *= 0.75
    await rig.poll(8)
    rig.meter.totals[IMPORT] += 1
    await rig.poll()
    await rig.act("reset_counter", counter=TOTAL, confirm=True)
    await restart(rig)
    rig.meter.totals[IMPORT] += 3
    await rig.poll()
    assert numbers(states) == [5000.1, 5001.1, 0, 3]


async def test_a_second_replacement_and_the_first_meter_back(rig):
    states, entities = rig.watch(TOTAL), ids(rig)
    first = await install(rig, total=10)
    await replace(rig)
    rig.meter.totals[IMPORT] += 5
    await rig.poll()
    await install(rig, 22000, total=70000)
    assert (await replace(rig))["old_serial_number"] == 21999
    rig.meter.totals[IMPORT] += 5
    await rig.poll()

    rig.meter.power_off()
    await rig.poll(4)
    swap(rig, first)
    first.power_on()
    await rig.poll(2)
    placeholders = rig.issue("wrong_meter").translation_placeholders
    assert placeholders == {"serial": "22000", "found": "21000"}
    await rig.fix("wrong_meter")
    first.totals[IMPORT] += 5
    await rig.poll()
    assert numbers(states) == [5000.1, 5005.1, 5010.1, 5015.1]
    assert (ids(rig), rig.device.serial_number) == (entities, "21000")


async def test_refusals_change_nothing(hass, hass_storage, rig):
    states = rig.watch("voltage_l1")
    with fails_with("not_confirmed"):
        await rig.act("replace_meter")
    with fails_with("same_meter"):
        await replace(rig)
    assert states == ["127.0"]

    rig.meter.power_off()
    with fails_with("no_answer"):
        await replace(rig)
    await install(rig, model=0xF2)
    with fails_with("successor_read_only"):
        await replace(rig)

    other = await rig.neighbour(21001, 7).add()
    dr.async_get(hass).async_update_device(other.device.id, name_by_user="Loja `3`")
    rig.bus.meters.remove(rig.meter)
    other.meter.unit_id = 254
    with fails_with("successor_has_entry") as caught:
        await replace(rig)
    assert "21001, already has an entry of its own: `Loja '3'`" in str(caught.value)

    device_id = rig.device.id
    await hass.config_entries.async_set_disabled_by(
        rig.entry.entry_id, ConfigEntryDisabler.USER
    )
    with fails_with("disabled"):
        await replace(rig)
    assert dr.async_get(hass).async_get(device_id).serial_number == "21000"
    assert hass_storage[ROSTER]["data"]["handovers"] == []


async def test_a_meter_that_falls_silent_halfway_is_not_taken(rig):
    await install(rig, total=90000)
    rig.meter.logger.log()
    rig.meter.dip_energy(30)
    asyncio.get_running_loop().call_later(10, rig.meter.power_off)
    with fails_with("no_answer"):
        await replace(rig)
    assert rig.entry.state is ConfigEntryState.LOADED
    assert rig.device.serial_number == "21000"


async def test_an_entry_that_is_not_loaded(rig):
    await rig.unload()
    swap(rig, spare(rig))
    await replace(rig)
    assert rig.state(TOTAL) == "5000.1"


async def test_the_repair_of_an_entry_that_never_loaded(bare):
    bare.meter.power_off()
    rig = await bare.add()
    swap(rig, spare(rig, total=8))
    await asyncio.sleep(30)
    assert rig.entry.state is ConfigEntryState.SETUP_RETRY
    assert (await rig.fix("wrong_meter"))["type"] == "create_entry"
    assert (rig.state(TOTAL), rig.device.serial_number) == ("8.0", "21999")


async def test_a_read_only_model_is_replaced_by_its_like(build):
    rig = await build(model=0xF2)
    rig.meter.totals[IMPORT] = 300
    await rig.add()
    await install(rig, total=4, model=0xF2)
    assert not (await replace(rig))["logger_needs_setup"]
    assert float(rig.state(TOTAL)) == 300


async def test_the_repair_takes_only_the_meter_that_it_named(rig):
    await install(rig)
    _, step = await rig.start_fix("wrong_meter")
    assert step["description_placeholders"]["found"] == "21999"
    await install(rig, 22000)
    step = await rig.go_on(step)
    assert "22000" in step["description_placeholders"]["error"]
    assert rig.device.serial_number == "21000"
    assert (await rig.fix("wrong_meter"))["type"] == "create_entry"
    assert rig.device.serial_number == "22000"


async def test_a_new_meter_at_another_speed_and_address(rig):
    rig.meter.power_off()
    await rig.poll(4)
    swap(rig, spare(rig, unit_id=9, baudrate=19200))
    step = await submit(rig, baudrate=19200)
    assert step["reason"] == "unique_id_mismatch"
    await rig.poll()
    _, step = await rig.start_fix("wrong_meter")
    assert step["description_placeholders"]["unit_id"] == "9"
    await rig.go_on(step)
    assert (rig.entry.data["unit_id"], rig.entry.data["baudrate"]) == (9, 19200)
    assert rig.state(TOTAL) == "5000.1"


async def test_a_restart_just_after_the_roster_was_written(hass, rig):
    """The registries are saved later than the roster, and so still have the old."""
    await rig.act(
        "set_settings", group="serial", settings={"baudrate": 19200}, confirm=True
    )
    device, moving = rig.device, rig.issue("meter_moving")
    await install(rig, total=40)
    await replace(rig)
    dr.async_get(hass).async_update_device(
        device.id, serial_number="21000", new_connections=device.connections
    )
    hass.data["issue_registry"].issues[DOMAIN, moving.issue_id] = moving
    await restart(rig)
    assert rig.device.connections.isdisjoint(device.connections)
    assert not rig.issue("meter_moving")
    assert rig.state(TOTAL) == "5000.1"


async def test_the_old_meters_unfinished_changes_stay_with_it(hass, rig):
    await rig.act(
        "set_settings", group="serial", settings={"baudrate": 19200}, confirm=True
    )
    _, moving = await rig.start_fix("meter_moving")
    await choose(rig, configure="settings")
    data = deepcopy(dict(rig.entry.data))
    old = await install(rig)
    await replace(rig)

    assert not rig.issue("meter_moving")
    assert not hass.config_entries.options.async_progress()
    assert (await rig.go_on(moving))["reason"] == "failed"
    assert not rig.written()
    await rig.use("restart", "press")
    assert rig.entry.data == data

    old.unit_id, old.powered = 7, True
    rig.bus.meters.append(old)
    again = await add_by_form(Rig(hass, "serial", old, rig.server, rig.bus))
    assert again.issue("meter_moving")


async def test_the_old_meter_elsewhere_is_a_device_of_its_own(hass, rig):
    old = await install(rig, total=40)
    await replace(rig)
    old.unit_id = 7
    old.power_on()
    rig.bus.meters.append(old)
    await rig.act("scan_bus")
    await rig.settle()
    (offer,) = hass.config_entries.flow.async_progress()
    assert offer["context"]["title_placeholders"]["name"] == "Konect 21000"

    other = Rig(hass, "serial", old, rig.server, rig.bus)
    other.entry = (await answer(hass, offer, {"sync_history": False}))["result"]
    old.totals[IMPORT] += 1
    await rig.poll()
    assert other.device.id != rig.device.id
    assert (other.device.serial_number, rig.device.serial_number) == ("21000", "21999")
    assert (other.state(TOTAL), rig.state(TOTAL)) == ("5001.1", "5000.1")
    report = await other.act("create_report", start="2026-03-01", end="2026-03-02")
    assert "konect_21000_" in report["path"]


async def test_the_new_meter_finds_its_entry_and_its_past(hass, rig):
    await rig.act("set_tariff", price=0.9)
    entities = ids(rig)
    await install(rig, total=40)
    await replace(rig)
    entry, rig.entry = rig.entry, None
    rig.meter.unit_id = 9
    assert (await submit(rig))["reason"] == "already_configured"
    rig.entry = entry
    await rig.settle()
    assert (await submit(rig))["reason"] == "reconfigure_successful"
    await rig.settle()

    await hass.config_entries.async_remove(entry.entry_id)
    await add_by_form(rig)
    assert (ids(rig), rig.state(TOTAL)) == (entities, "5000.1")
    assert len((await rig.act("get_tariffs"))["tariffs"]) == 1


async def test_an_offer_of_the_new_meter_is_withdrawn(hass, rig):
    new = rig.neighbour(21999, 7).meter
    await rig.act("scan_bus")
    await rig.settle()
    assert hass.config_entries.flow.async_progress()
    rig.bus.meters.remove(rig.meter)
    new.unit_id = 254
    await replace(rig)
    assert not hass.config_entries.flow.async_progress()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"interval": 0}, "It does not log: Active energy import"),
        ({"quantities": [IMPORT, 30011]}, "Active energy export"),
        ({"interval": 60}, "every 60 minutes"),
    ],
)
async def test_the_owner_is_told_of_a_logger_to_set_up(hass, rig, options, said):
    rig.meter.logger.backfill(timedelta(hours=1))
    await rig.act("sync_mass_memory")
    await install(rig, **options)
    assert (await replace(rig))["logger_needs_setup"]
    assert said in notices(hass)
    assert not rig.written()
