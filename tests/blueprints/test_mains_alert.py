"""The blueprint that tells of bad mains."""

import asyncio

from homeassistant.components import persistent_notification
import pytest

from power_lab.simulators import (
    AcfSimulator,
    SdaSimulator,
)
from tests.blueprints.support import ACF, MINUTE, SDA, minutes, restart

PROBLEM, OVER = "ACF Ground fault: Problem", "ACF Ground fault: OK"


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
        "SDA Mains problem: Problem",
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


async def test_it_tells_once_of_a_long_silence(hass, acf, automate, notifications):
    device, sensors = acf
    await automate("mains_alert", sensors=sensors)

    device.power_off()
    await minutes(7)

    (shown,) = hass.data[persistent_notification.DOMAIN].values()
    assert shown["message"].startswith("ACF stopped answering at")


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
