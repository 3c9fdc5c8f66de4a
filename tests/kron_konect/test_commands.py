"""Buttons, counters, the clock, and who may call what."""

from datetime import datetime, timedelta

from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
import pytest

from .rig import READ_FUNCTIONS, every_transport, fails_with

GUARDED = {
    "set_settings": {"group": "measurement", "settings": {"current_ratio": 40}},
    "configure_logging": {"interval": 5},
    "reset_counter": {"counter": "all"},
    "erase_mass_memory": {},
    "factory_reset": {},
    "set_address": {"unit_id": 7},
}


def coil(command):
    return f"05 00 {command - 1:02X} FF 00"


@pytest.mark.parametrize(
    ("key", "commands"),
    [
        ("restart", [6]),
        ("sync_demand", [7]),
        ("reset_min_max", [53]),
        ("reset_peak_demands", [3, 4]),
    ],
)
async def test_button(bare, key, commands):
    await bare.add(enable=[f"button.{key}"])
    await bare.use(key, "press")
    assert bare.written() == [coil(command) for command in commands]


@pytest.mark.parametrize(
    ("counter", "command"),
    [
        ("active_demand", 1),
        ("apparent_demand", 2),
        ("active_demand_max", 3),
        ("apparent_demand_max", 4),
        ("active_energy_import", 5),
        ("pulse_count_1", 21),
        ("pulse_count_2", 22),
        ("pulse_count_3", 23),
        ("all", 40),
        ("reactive_energy_import", 50),
        ("active_energy_export", 51),
        ("reactive_energy_export", 52),
        ("hour_meter", 62),
    ],
)
async def test_reset_counter(rig, counter, command):
    await rig.act("reset_counter", counter=counter, confirm=True)
    assert rig.written() == [coil(command)]


async def test_an_unknown_counter_is_answered_with_the_valid_ones(rig):
    with fails_with("invalid_setting", ServiceValidationError) as caught:
        await rig.act("reset_counter", counter="energy", confirm=True)
    assert "active_energy_import, active_energy_export" in str(caught.value)


async def test_old_firmware_has_no_hour_meter_to_reset(build):
    rig = await (await build(firmware="5.1")).add()
    with fails_with("needs_firmware", ServiceValidationError):
        await rig.act("reset_counter", counter="hour_meter", confirm=True)
    assert not rig.requests(5)


@every_transport
async def test_a_reset_whose_reply_is_lost_is_sent_once(rig):
    rig.meter.faults.add("reply_lost", match=5)
    with fails_with("outcome_unknown"):
        await rig.act("reset_counter", counter="all", confirm=True)
    await rig.poll(3)
    assert len(rig.requests(5)) == 1


@every_transport
@pytest.mark.parametrize("seconds", [6, 22, 39])
async def test_a_restart_need_not_be_echoed(build, seconds):
    rig = await (await build(restart_echo=False)).add(enable=["button.restart"])
    rig.meter.restart_seconds = seconds
    voltages = rig.watch("voltage_l1")
    await rig.use("restart", "press")
    await rig.poll(3)
    assert (rig.meter.restarts, voltages) == (1, ["127.0"])


async def test_a_restart_from_which_the_meter_does_not_return_is_an_error(rig):
    rig.meter.restart_seconds = 600
    with fails_with("no_answer"):
        await rig.use("restart", "press")


async def test_a_restart_that_was_lost_is_an_error(bare):
    await bare.add(enable=["button.restart"])
    bare.meter.faults.add("request_lost", match=5)
    with fails_with("outcome_unknown"):
        await bare.use("restart", "press")
    assert bare.meter.restarts == 0


async def test_setting_the_clock(bare):
    bare.meter.clock.drift = timedelta(seconds=-100)
    await bare.add(enable=["button.set_clock"])
    assert int(bare.state("clock_drift")) == pytest.approx(-100, abs=5)
    assert not bare.issue("clock_drift")
    await bare.use("set_clock", "press")
    assert [write[:17] for write in bare.written()] == ["10 07 D0 00 04 08"]
    assert int(bare.state("clock_drift")) == pytest.approx(0, abs=5)


@pytest.mark.parametrize("interval", [0xD002, 0], ids=["sntp", "sntp_stopped"])
async def test_the_clock_is_compared_in_its_own_zone(bare, interval):
    bare.meter.settings[40007] |= 1 << 12
    bare.meter.settings.update({43201: 0x0200, 43202: interval})
    bare.meter.apply_settings()
    await bare.add()
    assert int(bare.state("clock_drift")) == pytest.approx(0, abs=5)


async def test_a_wrong_clock_raises_a_repair_that_sets_it(bare):
    bare.meter.clock.time = datetime(2000, 1, 1)
    await bare.add()
    assert not bare.written()
    assert (await bare.fix("clock_drift"))["type"] == "create_entry"
    assert abs(bare.meter.clock.drift) < timedelta(seconds=5)
    assert not bare.issue("clock_drift")


async def test_an_impossible_clock_raises_the_repair_too(bare):
    garbage = b"\x03\x08" + b"\xff" * 8
    bare.meter.faults.add("replaced", match=b"\x03\x07\xd0", data=garbage)
    await bare.add()
    assert bare.state("clock_drift") == "unknown"
    assert bare.issue("clock_drift")


async def test_a_failed_fix_keeps_the_repair(bare):
    bare.meter.clock.drift = timedelta(hours=1)
    await bare.add()
    bare.meter.faults.add("request_lost", match=16)
    assert (await bare.fix("clock_drift"))["reason"] == "failed"
    await bare.unload()
    assert (await bare.fix("clock_drift"))["reason"] == "not_loaded"
    assert bare.issue("clock_drift")


@pytest.mark.parametrize("action", [*GUARDED, "get_settings"])
async def test_only_an_administrator_may_call(rig, hass_read_only_user, action):
    data = (
        {**GUARDED[action], "confirm": True} if action in GUARDED else {"group": "wifi"}
    )
    rig.meter.requests.clear()
    with pytest.raises(Unauthorized):
        await rig.act(action, context=Context(user_id=hass_read_only_user.id), **data)
    assert not rig.meter.requests


@pytest.mark.parametrize("action", GUARDED)
@pytest.mark.parametrize("confirmation", [{}, {"confirm": False}])
async def test_nothing_is_sent_without_confirmation(rig, action, confirmation):
    rig.meter.requests.clear()
    with fails_with("not_confirmed", ServiceValidationError):
        await rig.act(action, **GUARDED[action], **confirmation)
    assert not rig.meter.requests


@every_transport
async def test_set_up_reload_and_reconnection_only_read(build, all_entities_enabled):
    rig = await build()
    rig.meter.logger.fill(20)
    await rig.add(sync_history=True)
    await rig.reload()
    rig.meter.power_off()
    await rig.poll(5)
    rig.meter.power_on()
    await rig.poll(5)
    assert {request.function for request in rig.meter.requests} <= READ_FUNCTIONS
