"""A change that was cut off is finished by the next call, and none starts unasked."""

import asyncio
from datetime import timedelta
import json
import math
from pathlib import Path

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
import pytest

from .history.support import ENERGY, VOLTAGE, archived, log
from .rig import fails_with

ERASE = "05 00 4F FF 00"
STORE = "kron_konect.pending"
NEW_LIST = {"interval": 5, "quantities": ["voltage_l1"]}
RELEASED_MOVE = (Path(__file__).parent / "released_move.json").read_text()


@pytest.fixture
async def bare(build):
    return await build(quantities=[ENERGY])


async def configure(rig, **data):
    response = await rig.act("configure_logging", confirm=True, **data)
    return response["restart_required"]


async def change(rig, group, **settings):
    response = await rig.act(
        "set_settings", group=group, settings=settings, confirm=True
    )
    return response["restart_required"]


async def cut_off(rig, call, *, after_writes):
    """Let a call lose the link once the meter has taken so many more writes."""
    limit, is_cut = len(rig.meter.writes) + after_writes, True
    rig.meter.faults.add(
        "request_lost",
        match=lambda _: is_cut and len(rig.meter.writes) >= limit,
        times=math.inf,
    )
    with pytest.raises(HomeAssistantError):
        await call
    is_cut = False
    await asyncio.sleep(60)


async def restart_home_assistant(rig):
    """Drop all that is not stored."""
    await rig.unload()
    rig.hass.data.pop(STORE, None)
    assert await rig.hass.config_entries.async_setup(rig.entry.entry_id)
    await rig.settle()


@pytest.mark.parametrize("writes", [1, 4])
@pytest.mark.parametrize("between", [None, restart_home_assistant])
async def test_a_new_list_gets_its_erase(rig, between, writes):
    await cut_off(rig, configure(rig, **NEW_LIST), after_writes=writes)
    if between:
        await between(rig)
    log(rig, 127)
    logged = rig.meter.memory.records()
    assert ERASE not in rig.written()

    assert await configure(rig, **NEW_LIST) is False
    assert (rig.meter.logger.quantities, rig.written()[-1]) == ([VOLTAGE], ERASE)
    assert archived(rig) == logged
    assert rig.meter.memory.early_reads == 0

    done = rig.written()
    await configure(rig, **NEW_LIST)
    assert rig.written() == done


async def test_stopping_the_logger_does_not_send_an_owed_erase(rig):
    await cut_off(rig, configure(rig, **NEW_LIST), after_writes=4)
    await configure(rig, interval=0)
    assert ERASE not in rig.written()


async def test_no_erase_is_owed_for_a_list_that_never_arrived(rig):
    rig.meter.faults.add("request_lost", match=16, times=4)
    with fails_with("not_applied"):
        await configure(rig, **NEW_LIST)
    await configure(rig, interval=15, quantities=["active_energy_import"])
    assert not rig.written()


async def test_an_erase_by_hand_settles_it(rig):
    await cut_off(rig, configure(rig, **NEW_LIST), after_writes=4)
    await rig.act("erase_mass_memory", confirm=True)
    await configure(rig, **NEW_LIST)
    assert rig.written().count(ERASE) == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda rig: change(rig, "measurement", frequency=50),
        lambda rig: change(rig, "mqtt", broker="a-name-that-takes-two-requests"),
        lambda rig: configure(rig, interval=15, mode="linear"),
    ],
)
async def test_a_restart_is_required_until_it_is_done(rig, call, hass_storage):
    await cut_off(rig, call(rig), after_writes=1)
    await restart_home_assistant(rig)
    assert await call(rig) is True
    done = rig.written()
    assert await call(rig) is True
    assert rig.written() == done
    assert hass_storage[STORE]["version"] == 1

    await rig.use("restart", "press")
    await asyncio.sleep(60)
    assert await call(rig) is False
    assert hass_storage[STORE]["data"] == {}


async def test_a_move_outlasts_its_repair_and_a_restart(rig):
    await change(rig, "serial", baudrate=19200)
    assert rig.issue("meter_moving").data == {"entry_id": rig.entry.entry_id}
    ir.async_delete_issue(rig.hass, "kron_konect", "meter_moving_21000")
    await restart_home_assistant(rig)
    await rig.use("restart", "press")
    await rig.settle()
    assert rig.entry.data["baudrate"] == 19200


@pytest.mark.parametrize("way", ["repair", "button", "another_change"])
async def test_a_move_that_version_0_1_0_stored(rig, hass_storage, way):
    stored = json.loads(RELEASED_MOVE)
    stored["data"]["issues"][0]["data"]["entry_id"] = rig.entry.entry_id
    hass_storage[stored["key"]] = stored
    rig.hass.data.pop(ir.DATA_REGISTRY)
    ir.async_get.cache_clear()
    await ir.async_load(rig.hass)
    rig.meter.settings[40007] = rig.meter.settings[40007] & ~0x1F | 1

    if way == "another_change":
        await change(rig, "serial", framing="8N1")
    await (rig.use("restart", "press") if way == "button" else rig.fix("meter_moving"))
    await asyncio.sleep(60)
    assert (rig.entry.data["baudrate"], rig.entry.data["framing"]) == (19200, "8N1")
    assert rig.state("voltage_l1") == "127.0"
    assert not rig.issue("meter_moving")


@pytest.mark.parametrize(
    "issue", ["clock_drift", "meter_moving", "no_energy_logged", "meter_may_move"]
)
async def test_fetching_a_repair_s_form_fixes_nothing(build, issue):
    rig = await build(quantities=[VOLTAGE])
    rig.meter.advance(timedelta(hours=1))
    await rig.add(sync_history=True)
    await change(rig, "serial", baudrate=19200)
    rig.meter.faults.add("request_lost", match=0x42)
    with fails_with("outcome_unknown"):
        await rig.act("set_address", unit_id=7, confirm=True)
    before = rig.written()

    flows, step = await rig.start_fix(issue)
    for _ in range(2):
        again = await flows.async_configure(step["flow_id"])
        assert again["description_placeholders"] == step["description_placeholders"]
    await rig.settle()
    assert rig.written() == before
    assert rig.issue(issue)


async def test_a_fix_fails_in_home_assistant_s_language(hass, rig):
    hass.config.language = "pt-BR"
    await change(rig, "serial", baudrate=19200)
    rig.meter.faults.add("request_lost", match=5)
    step = await rig.fix("meter_moving")
    assert step["description_placeholders"]["error"].startswith("O comando")
