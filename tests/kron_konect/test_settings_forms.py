"""The forms for the meter's settings and its logger."""

import asyncio
import json
import math
from unittest.mock import ANY

from homeassistant.helpers import config_validation as cv
from probatio import to_field_list
import pytest

from custom_components.kron_konect.device.meter import RESTART_TIME
from custom_components.kron_konect.device.quantities import QUANTITIES
from custom_components.kron_konect.device.settings_table import SETTINGS
from power_lab.paths import INTEGRATIONS

from .history.support import ENERGY, VOLTAGE, archived, log, sync
from .test_energy_dashboard import notices
from .test_options_flow import choose, give

HARDWARE = ("ethernet", "wifi", "bluetooth", "lora", "solar")
STRINGS = json.loads((INTEGRATIONS / "kron_konect/translations/en.json").read_text())
# The meter can send it over MQTT, but cannot log it.
TEMPERATURE = 30001 + QUANTITIES["temperature"].address
ERASE = "05 00 4F FF 00"


def fields(step):
    """The form as the frontend gets it, checked against its strings."""
    texts = STRINGS["options"]["step"][step["step_id"]]
    found = to_field_list(step["data_schema"], custom_serializer=cv.custom_serializer)
    json.dumps(found, allow_nan=False)
    helps = [texts["data_description"][field["name"]] for field in found]
    errors = [STRINGS["options"]["error"][key] for key in step["errors"].values()]
    for text in (texts.get("description", texts["title"]), *helps, *errors):
        assert text.format_map(step["description_placeholders"])
    return {field["name"]: field for field in found}


def shown(step):
    return {
        name: field.get("description", {}).get("suggested_value", field.get("default"))
        for name, field in fields(step).items()
    }


async def fetch(rig, step):
    return await rig.hass.config_entries.options.async_configure(step["flow_id"])


async def open_group(rig, group, **options):
    menu = await choose(rig, configure="settings", **options)
    return await give(rig, menu, next_step_id=group)


async def outcome(rig, step, **answers):
    assert (await give(rig, step, **answers))["type"] == "progress"
    step = await fetch(rig, step)
    await rig.settle()
    return step


@pytest.mark.parametrize("firmware", ["5.1", "6.7"])
async def test_each_group_shows_the_meter_and_sent_back_writes_nothing(build, firmware):
    rig = await (await build(hardware=HARDWARE, firmware=firmware)).add()
    groups = [group for group in SETTINGS if firmware == "6.7" or group != "wifi"]
    menu = await choose(rig, configure="settings")
    assert menu["menu_options"] == [*groups, "logger"]
    for group in groups:
        step = await open_group(rig, group)
        values, held = shown(step), await rig.act("get_settings", group=group)
        assert values.pop("confirm") is False
        assert values.keys() == held.keys()
        for name in held.keys() - {"clock"}:
            assert str(values[name]) == str(held[name])
        await asyncio.sleep(30)
        await fetch(rig, step)
        step = await give(rig, step, **values, confirm=True)
        assert step["type"] == "create_entry"
    assert not rig.written()


@pytest.mark.parametrize("absent", ["refused", "unanswered"])
@pytest.mark.parametrize(
    ("hardware", "groups"),
    [
        ((), []),
        (("ethernet",), ["ethernet", "time", "mqtt"]),
        (("lora", "bluetooth"), ["bluetooth", "lora"]),
        (("solar",), ["solar"]),
    ],
)
async def test_only_fitted_modules_are_offered(build, absent, hardware, groups):
    rig = await (await build(hardware=hardware, absent=absent)).add()
    menu = await choose(rig, configure="settings")
    assert menu["menu_options"] == ["measurement", "serial", *groups, "logger"]


async def test_a_meter_that_goes_silent_in_a_form_loses_nothing_typed(rig):
    step = await open_group(rig, "measurement", scan_interval=5)
    rig.meter.power_off()
    step = await give(rig, step, current_ratio="200/5", confirm=True)
    assert step["errors"] == {"base": "no_answer"}
    assert rig.entry.options["scan_interval"] == 5
    rig.meter.power_on()
    assert (await give(rig, step, **shown(step)))["type"] == "create_entry"
    assert rig.meter.settings.number(40003) == 40


@pytest.mark.parametrize(
    ("kept", "unread", "said"),
    [
        (0, 0, "The memory is empty"),
        (5, 0, "**5**. The archive already has them all"),
        # Looking at a new memory archives one record, by which it is known later.
        (0, 3, "**3**. Already in the archive, which keeps them: **1**"),
        (5, 3, "**8**. Already in the archive, which keeps them: **5**"),
        (5, 3, "Not yet copied: **3**"),
    ],
)
async def test_the_logger_says_what_the_archive_has_kept(build, kept, unread, said):
    rig = await (await build(quantities=[ENERGY])).add()
    later = log(rig, *range(kept))
    await sync(rig)
    log(rig, *range(kept, kept + unread), start=later)
    step = await choose(rig, configure="logger")
    step = await give(rig, step, quantities=["voltage_l1"])
    assert said in step["description_placeholders"]["loss"]
    changes = step["description_placeholders"]["changes"]
    assert "No longer logs: Active energy import" in changes
    assert not rig.written()


async def test_units_ranges_and_names(build):
    rig = await (await build(connection=49)).add()
    step = await open_group(rig, "measurement")
    found = {name: field.get("selector") for name, field in fields(step).items()}
    box = found["demand_interval"]["number"]
    assert (box["min"], box["max"], box["unit_of_measurement"]) == (0, 60, "min")
    assert found["hour_meter_threshold"]["text"]["suffix"] == "A"
    assert step["description_placeholders"]["current_ratio_range"] == "0.01 … 9999.99"
    assert {"value": "60", "label": "60 Hz"} in found["frequency"]["select"]["options"]
    wiring = found["connection_type"]["select"]
    named = STRINGS["selector"][wiring["translation_key"]]["options"]
    assert [option["value"] for option in wiring["options"]] == [*named, "49"]


async def test_only_what_was_edited_is_written(rig):
    step = await open_group(rig, "measurement", scan_interval=5)
    rig.meter.settings.put(40001, 3.0)
    typed = shown(step) | {"current_ratio": "200/5", "hour_meter_threshold": ""}
    step = await give(rig, step, **typed | {"confirm": True})
    assert step["type"] == "create_entry"
    assert rig.written() == ["10 00 02 00 02 04 00 00 20 42"]
    assert rig.entry.options == {"scan_interval": 5, "sync_history": False}


async def test_errors_keep_what_was_typed_and_write_nothing(hass, rig):
    hass.config.language = "pt-BR"
    step = await open_group(rig, "measurement")
    for typed, errors in [
        ({"current_ratio": "1.200"}, {"current_ratio": "ambiguous_number"}),
        ({"demand_interval": 61}, {"demand_interval": "invalid_setting"}),
        ({"current_ratio": "1,5", "confirm": False}, {"base": "not_confirmed"}),
    ]:
        step = await give(rig, step, **{"confirm": True, "frequency": 50} | typed)
        assert step["errors"] == errors
        assert typed.items() <= shown(step).items()
    assert (await fetch(rig, step))["type"] == "form"
    assert not rig.written()

    step = await give(rig, await open_group(rig, "time"), clock="31/02/2026 8h")
    assert step["errors"] == {"clock": "failed"}
    assert "não foi possível entender" in step["description_placeholders"]["error"]


async def test_too_many_quantities_are_refused_without_their_keys(build):
    rig = await (await build(firmware="5.1")).add()
    step = await open_group(rig, "mqtt")
    offered = fields(step)["quantities"]["selector"]["select"]["options"]
    assert set(offered) <= STRINGS["selector"]["quantity"]["options"].keys()
    step = await give(rig, step, quantities=offered[:11], confirm=True)
    assert (step["errors"], rig.written()) == ({"quantities": "quantity_count"}, [])


async def test_a_failed_write_can_be_taken_back(rig):
    step = await open_group(rig, "measurement")
    rig.meter.faults.add("request_lost", match=6)
    step = await give(rig, step, current_ratio=40, frequency="50", confirm=True)
    assert (step["errors"], rig.meter.settings.number(40003)) == (
        {"base": "failed"},
        40,
    )
    step = await give(rig, step, current_ratio=1, frequency="50", confirm=True)
    assert (step["type"], rig.meter.settings.number(40003)) == ("create_entry", 1)


async def test_the_history_sees_the_old_clock_before_a_new_one_is_set(build):
    rig = await (await build(quantities=[ENERGY])).add()
    log(rig, 1, 2)
    step = await open_group(rig, "time")
    rig.meter.requests.clear()
    await give(rig, step, clock="2026-03-02 08:00:00", confirm=True)
    functions = [request.function for request in rig.meter.requests]
    assert 20 in functions[: functions.index(16)]


async def test_the_owner_is_told_when_a_change_needs_a_restart(hass, rig):
    async def change(**typed):
        await give(rig, await open_group(rig, "measurement"), **typed, confirm=True)
        await rig.settle()
        return "Press Restart" in notices(hass)

    assert not await change(current_ratio=40)
    assert await change(frequency="50")
    await rig.use("restart", "press")
    assert not notices(hass)


async def test_a_new_speed_is_followed(rig):
    await give(rig, await open_group(rig, "serial"), baudrate="19200", confirm=True)
    start = rig.hass.loop.time()
    await rig.fix("meter_moving")
    # It does not wait for a meter that comes back at another speed.
    assert rig.hass.loop.time() - start < RESTART_TIME / 2
    assert rig.entry.data["baudrate"] == 19200


@pytest.mark.parametrize("form", ["measurement", "logger"])
async def test_a_form_that_cannot_be_filled_keeps_the_options(rig, form):
    rig.meter.faults.add("replaced", match=3, data=b"\x83\x02", times=math.inf)
    step = await fetch(rig, await open_group(rig, form, scan_interval=5))
    assert (step["step_id"], step["errors"]) == ("unreadable", {"base": "refused"})
    rig.meter.faults.clear()
    await give(rig, step)
    assert rig.entry.options["scan_interval"] == 5


@pytest.mark.parametrize("form", ["settings", "logger", "energy_dashboard"])
async def test_the_forms_need_the_meter(rig, form):
    await rig.unload()
    assert (await choose(rig, configure=form))["reason"] == "not_loaded"


async def test_secrets_come_before_the_chosen_form(rig):
    step = await choose(rig, set_secrets=True, configure="logger")
    assert (await fetch(rig, step))["step_id"] == "secrets"
    assert (await give(rig, step))["step_id"] == "logger"


async def test_the_logger_says_what_is_erased_and_how_long_it_lasts(build):
    rig = await (await build(quantities=[ENERGY])).add()
    log(rig, 1, 2, 3)
    before = rig.meter.memory.records()
    step = await choose(rig, configure="logger")
    assert shown(step) == {
        "interval": 15,
        "quantities": ["active_energy_import"],
        "mode": "circular",
        "preset": False,
    }
    # The manual: 209,695 records of one quantity, and 174,750 of two.
    assert step["description_placeholders"]["days"] == str(209_695 * 15 // 1440)

    step = await give(rig, step, quantities=[])
    assert step["errors"] == {"base": "quantity_count"}
    keys = ["active_energy_import", "voltage_l1"]
    step = await fetch(rig, await give(rig, step, interval=1, quantities=keys))
    assert (step["step_id"], [*fields(step)]) == (
        "logger_erase",
        ["discard_unread", "confirm"],
    )
    assert step["description_placeholders"] == {
        "changes": "- Starts to log: Voltage L1\n- The interval goes from 15 to 1 min",
        "loss": ANY,
        "records": "3",
        "minutes": "1",
        "days": str(174_750 // 1440),
    }
    assert (await give(rig, step))["errors"] == {"base": "not_confirmed"}
    assert not rig.written()

    assert (await outcome(rig, step, confirm=True))["type"] == "create_entry"
    assert (rig.meter.logger.interval, rig.meter.logger.quantities) == (
        1,
        [ENERGY, VOLTAGE],
    )
    assert archived(rig) == before


@pytest.mark.parametrize(
    ("typed", "step_id"),
    [({"interval": 0}, "logger_stop"), ({"mode": "linear"}, "logger_keep")],
)
async def test_a_change_of_the_logger_that_erases_nothing(build, typed, step_id):
    rig = await (await build(quantities=[ENERGY])).add()
    log(rig, 1, 2)
    unchanged = await give(rig, await choose(rig, configure="logger"))
    assert (unchanged["type"], rig.written()) == ("create_entry", [])
    step = await give(rig, await choose(rig, configure="logger"), **typed)
    assert (step["step_id"], [*fields(step)]) == (step_id, ["confirm"])
    await outcome(rig, step, confirm=True)
    assert (len(rig.written()), rig.meter.memory.count) == (1, 2)


@pytest.mark.parametrize("quantities", [[], [ENERGY, TEMPERATURE]])
async def test_an_untouched_list_is_not_rewritten(build, quantities):
    rig = await (await build(quantities=quantities)).add()
    step = await give(rig, await choose(rig, configure="logger"), interval=0)
    assert step["step_id"] == "logger_stop"
    await outcome(rig, step, confirm=True)
    assert rig.written() == ["06 08 34 00 00"]


async def test_a_new_form_finishes_a_change_that_was_cut_off(build):
    rig = await (await build(quantities=[ENERGY])).add()
    rig.meter.faults.add("request_lost", match=5)
    for typed in ({"quantities": ["voltage_l1"]}, {}):
        assert ERASE not in rig.written()
        step = await give(rig, await choose(rig, configure="logger"), **typed)
        assert step["step_id"] == "logger_erase"
        await outcome(rig, step, confirm=True)
    assert rig.written()[-1] == ERASE


async def test_the_logger_asks_about_a_feed_and_can_try_again(build):
    rig = await (await build(hardware=["lora"])).add()
    step = await choose(rig, configure="logger")
    step = await give(rig, step, quantities=["voltage_l1"])
    step = await give(rig, step, confirm=True)
    assert step["errors"] == {"change_feed": "feed_would_change"}

    rig.meter.faults.add("request_lost", match=5)
    step = await outcome(rig, step, confirm=True, change_feed=True)
    assert step["errors"] == {"base": "outcome_unknown"}
    assert ERASE not in rig.written()
    step = await outcome(rig, step, confirm=True, change_feed=True)
    assert (step["type"], rig.written()[-1]) == ("create_entry", ERASE)
