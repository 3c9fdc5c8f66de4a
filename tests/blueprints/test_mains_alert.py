"""The blueprint that tells of bad mains."""

import asyncio

from homeassistant.util.yaml import load_yaml_dict
import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from power_lab.paths import BLUEPRINTS
from power_lab.simulators import (
    AcfSimulator,
    KonectMeter,
    RtuBus,
    SdaSimulator,
)
from tests.blueprints.support import ACF, KONECT, MINUTE, SDA, minutes, restart, shown

PROBLEM, OVER = "ACF Ground fault: Problem", "ACF Ground fault: OK"
# Bits of a meter's error word.
PHASE, BATTERY = 0x01, 0x40


async def test_it_tells_the_start_and_the_end(hass, add, automate, notifications):
    sda, acf = SdaSimulator(moving=False), AcfSimulator(moving=False)
    sensors = [
        (await add(SDA, sda))["mains_problem"],
        (await add(ACF, acf))["ground_fault"],
    ]
    await automate("mains_alert", sensors=[sensor.entity_id for sensor in sensors])

    for change in (
        acf.power_off,
        acf.power_on,
        lambda: setattr(sda, "voltage", 150),
        lambda: setattr(acf, "ground_fault", True),
        lambda: setattr(sda, "voltage", 127),
    ):
        change()
        await asyncio.sleep(MINUTE)

    assert notifications == [
        "SDA Mains problem: Problem. Mains: Overvoltage",
        "ACF Ground fault: Problem",
        "SDA Mains problem: OK",
    ]


@pytest.fixture
async def acf(add):
    """Return an ACF, and its ground fault and wiring fault sensors."""
    device = AcfSimulator(moving=False)
    entities = await add(ACF, device)
    return device, [entities[key].entity_id for key in ("ground_fault", "wiring_fault")]


async def lose_the_ground(device):
    device.ground_fault = True
    await minutes(1)


async def test_it_tells_of_an_end_during_a_silence(acf, automate, notifications):
    device, sensors = acf
    await automate("mains_alert", sensors=sensors)
    await lose_the_ground(device)

    device.power_off()
    await minutes(2)
    device.ground_fault = False
    device.power_on()
    await minutes(1)

    assert notifications == [PROBLEM, OVER]


async def test_it_tells_once_of_a_long_silence_and_then_of_its_end(
    hass, acf, automate, notifications
):
    device, sensors = acf
    await automate("mains_alert", sensors=sensors)

    device.power_off()
    await minutes(7)
    (message,) = notifications
    assert message.startswith("ACF stopped answering at")

    device.power_on()
    await minutes(1)
    assert shown(hass) == ["ACF answers again."]


async def test_it_tells_of_a_device_that_is_silent_from_the_start(hass, acf, automate):
    device, sensors = acf
    await automate("mains_alert", sensors=[*sensors, "binary_sensor.gone"])

    await restart(hass, device.power_off)
    await minutes(6)
    assert [message.partition(" Until")[0] for message in shown(hass)] == [
        "ACF does not answer.",
        r"binary\_sensor.gone does not answer.",
    ]

    device.power_on()
    await minutes(1)
    assert shown(hass)[0] == "ACF answers again."


async def test_it_tells_of_a_problem_that_began_during_a_restart(
    hass, acf, automate, notifications
):
    device, sensors = acf
    await automate("mains_alert", sensors=sensors)

    await restart(hass, lambda: setattr(device, "ground_fault", True))
    await minutes(1)

    assert notifications == [PROBLEM]


async def test_it_posts_the_message_if_the_owners_actions_fail(
    acf, automate, failing_actions, notifications
):
    await automate("mains_alert", sensors=acf[1], notify_actions=failing_actions)

    await lose_the_ground(acf[0])
    assert notifications == [PROBLEM]

    acf[0].ground_fault = False
    await minutes(2)
    assert notifications == [PROBLEM, OVER]


async def test_a_phone_that_is_gone_does_not_stop_one_in_parallel(
    hass, acf, automate, notifications
):
    calls = async_mock_service(hass, "notify", "new_phone")
    phones = [
        {"action": f"notify.{phone}", "data": {"message": "{{ message }}"}}
        for phone in ("old_phone", "new_phone")
    ]
    await automate("mains_alert", sensors=acf[1], notify_actions=[{"parallel": phones}])

    await lose_the_ground(acf[0])

    assert [call.data["message"] for call in calls] == notifications == [PROBLEM]


async def test_slow_actions_leave_no_notification(hass, acf, automate):
    await automate("mains_alert", sensors=acf[1], notify_actions=[{"delay": 90}])

    await lose_the_ground(acf[0])
    assert shown(hass) == [PROBLEM]
    await minutes(1)
    assert shown(hass) == []


async def test_the_owners_actions_may_skip_the_end(acf, automate, notifications):
    device, sensors = acf
    actions = [
        {"condition": "template", "value_template": "{{ problem }}"},
        {
            "action": "persistent_notification.create",
            "data": {"message": "{{ trigger.to_state.state }}: {{ message }}"},
        },
    ]
    await automate("mains_alert", sensors=sensors, notify_actions=actions)

    await lose_the_ground(device)
    device.ground_fault = False
    await minutes(1)

    assert notifications == [f"on: {PROBLEM}"]


@pytest.mark.parametrize("pause", [0, 15])
@pytest.mark.parametrize(
    ("domain", "simulator"), [(SDA, SdaSimulator), (ACF, AcfSimulator)]
)
async def test_it_says_over_or_under(
    add, automate, notifications, domain, simulator, pause
):
    device = simulator(moving=False)
    sensor = (await add(domain, device))["mains_problem"]
    await automate("mains_alert", sensors=sensor.entity_id)

    for volts, seconds in ((150, 60), (127, pause), (80, 60), (127, 90)):
        device.voltage = volts
        await asyncio.sleep(seconds)

    assert [message[4:] for message in notifications] == [
        "Mains problem: Problem. Mains: Overvoltage",
        "Mains problem: Problem. Mains: Undervoltage",
        "Mains problem: OK",
    ]


async def test_it_tells_of_each_new_cause_in_a_meter(add, automate, notifications):
    meter = KonectMeter(moving=False)
    sensor = (await add(KONECT, RtuBus(meter)))["problem"]
    await automate("pt-BR/mains_alert", sensors=[sensor.entity_id])

    for word in (BATTERY, BATTERY | PHASE, BATTERY, 0):
        meter.pin_words(33901, word)
        await minutes(3)

    assert [message.partition(": ")[2] for message in notifications] == [
        "Problem. Bateria do relógio fraca",
        "Problem. Falta ou inversão de fase. Bateria do relógio fraca",
        "OK",
    ]


async def test_a_problem_that_goes_on_is_told_once(hass, acf, automate, notifications):
    device, sensors = acf
    await automate("mains_alert", sensors=sensors)
    await lose_the_ground(device)

    device.power_off()
    await minutes(2)
    device.power_on()
    await minutes(1)
    (entry,) = hass.config_entries.async_entries(ACF)
    await hass.config_entries.async_reload(entry.entry_id)
    await minutes(1)
    for is_faulty in (False, True) * 3:
        device.ground_fault = is_faulty
        await asyncio.sleep(20)
    assert notifications == [PROBLEM]

    device.ground_fault = False
    await minutes(1)
    await lose_the_ground(device)
    assert notifications == [PROBLEM, OVER, PROBLEM]


async def test_it_tells_of_a_problem_that_began_during_a_silence(
    acf, automate, notifications
):
    device, sensors = acf
    await automate("mains_alert", sensors=sensors)

    device.power_off()
    await minutes(2)
    device.power_on()
    await lose_the_ground(device)

    assert notifications == [PROBLEM]


async def test_it_tells_what_it_finds_when_saved_and_not_at_each_reload(
    acf, automate, notifications, freezer
):
    device, sensors = acf
    device.wiring_fault = True
    await lose_the_ground(device)

    for _ in range(2):
        await automate("mains_alert", sensors=sensors)
        await minutes(1)
        freezer.tick(MINUTE)

    assert notifications == [f"{PROBLEM}\nACF Wiring fault: Problem"]


async def test_it_offers_only_problems_and_keeps_a_stored_choice(
    hass, add, automate, notifications
):
    await add(SDA, SdaSimulator(moving=False))
    await minutes(1)
    form = load_yaml_dict(BLUEPRINTS / "automation/mains_alert.yaml")["blueprint"]
    filters = form["input"]["sensors"]["selector"]["entity"]["filter"]
    (offered,) = (f.get("device_class") for f in filters if f["integration"] == SDA)
    assert [
        state.name
        for state in hass.states.async_all("binary_sensor")
        if state.attributes.get("device_class") == offered
    ] == ["SDA Mains problem"]

    await automate("mains_alert", sensors=["binary_sensor.sda_block_2_resetting"])
    reset = {"entity_id": "button.sda_block_2_reset"}
    await hass.services.async_call("button", "press", reset, True)
    await minutes(1)

    assert notifications == ["SDA Block 2 resetting: Yes", "SDA Block 2 resetting: No"]
