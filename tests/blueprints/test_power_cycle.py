"""The blueprint that resets a hung router."""

import asyncio

import pytest

from power_lab.simulators import (
    AcfSimulator,
    SdaSimulator,
)
from tests.blueprints.support import ACF, MINUTE, SDA, minutes, restart

PING = "binary_sensor.router"
GAVE_UP = "Router did not recover after 3 power cycles."


@pytest.fixture(params=[SDA, ACF])
async def conditioner(request, hass, add):
    """Return a simulator, the router's outlet on it, and that outlet's entity."""
    if request.param == SDA:
        device, key = SdaSimulator(moving=False), "block_2"
        outlet = device.blocks[2]
    else:
        device, key = AcfSimulator(moving=False), "bank_2"
        outlet = device.banks[2]
    entities = await add(request.param, device)
    hass.states.async_set(PING, "on", {"friendly_name": "Router"})
    return device, outlet, entities[key].entity_id


@pytest.fixture
async def router_outlet(conditioner, automate):
    """Watch a router with the defaults: 3 minutes hung, 10 to cool down, 3 tries."""
    _, outlet, entity_id = conditioner
    await automate("power_cycle", sensor=PING, outlet=entity_id)
    return outlet


async def ping(hass, state, count):
    hass.states.async_set(PING, state, {"friendly_name": "Router"})
    await minutes(count)


async def test_it_gives_up_after_its_tries(hass, router_outlet, notifications):
    await ping(hass, "off", 2.5)
    for tries in (0, 1, 2, 3):
        assert (router_outlet.resets, notifications) == (tries, [])
        await asyncio.sleep(10 * MINUTE)

    await asyncio.sleep(15 * MINUTE)
    assert (router_outlet.resets, router_outlet.on) == (3, True)
    assert notifications == [GAVE_UP]


async def test_it_cools_down_before_the_next_hang(hass, router_outlet):
    await ping(hass, "off", 4)
    await ping(hass, "on", 1)
    await ping(hass, "off", 7)
    assert router_outlet.resets == 1

    await ping(hass, "off", 2)
    await ping(hass, "on", 15)
    assert router_outlet.resets == 2


async def test_it_needs_a_lasting_hang_on_a_live_outlet(hass, router_outlet):
    await ping(hass, "off", 2)
    await ping(hass, "unavailable", 5)
    router_outlet.on = False
    await ping(hass, "off", 5)

    assert (router_outlet.resets, router_outlet.on) == (0, False)


async def test_it_makes_all_its_tries_from_behind_the_router(
    hass, conditioner, router_outlet, notifications
):
    device = conditioner[0]
    await ping(hass, "off", 0)

    for tries in (1, 2, 3):
        async with asyncio.timeout(15 * MINUTE):
            while router_outlet.resets < tries:  # noqa: ASYNC110
                await asyncio.sleep(1)
        await asyncio.sleep(2)
        # The router takes longer to start than the cool-down lasts.
        device.power_off()
        await minutes(12)
        device.power_on()

    assert (router_outlet.resets, router_outlet.on) == (3, True)
    assert notifications == [GAVE_UP]


async def test_it_tells_of_a_conditioner_that_never_answers(
    hass, conditioner, router_outlet, notifications
):
    conditioner[0].power_off()

    await ping(hass, "off", 35)

    assert router_outlet.resets == 0
    (message,) = notifications
    assert "after 0 power cycles. Of 3 tries, 3 failed" in message


async def test_it_goes_on_after_a_reset_that_fails(
    hass, conditioner, router_outlet, notifications
):
    await ping(hass, "off", 2.99)
    conditioner[0].power_off()
    await minutes(1)
    conditioner[0].power_on()

    await minutes(35)

    assert router_outlet.resets == 2
    (message,) = notifications
    assert "after 2 power cycles. Of 3 tries, 1 failed" in message


async def test_a_sensor_that_drops_out_has_not_recovered(
    hass, router_outlet, notifications
):
    await ping(hass, "off", 4)
    await ping(hass, "unavailable", 2)
    await ping(hass, "off", 45)

    assert (router_outlet.resets, notifications) == (3, [GAVE_UP])


async def test_it_starts_again_after_a_restart(hass, router_outlet, notifications):
    await ping(hass, "off", 4)
    await restart(hass)
    await minutes(2.5)
    assert router_outlet.resets == 1

    await minutes(35)
    assert (router_outlet.resets, notifications) == (4, [GAVE_UP])


async def test_a_restart_alone_resets_nothing(hass, router_outlet):
    await restart(hass, lambda: hass.states.async_set(PING, "off"))
    await minutes(2)
    await ping(hass, "on", 5)

    assert router_outlet.resets == 0


async def test_a_short_cool_down_costs_no_try(
    hass, conditioner, automate, notifications
):
    _, outlet, entity_id = conditioner
    await automate(
        "power_cycle", sensor=PING, outlet=entity_id, cool_down={"seconds": 1}
    )

    await ping(hass, "off", 8)

    assert (outlet.resets, notifications) == (3, [GAVE_UP])


async def test_it_posts_its_message_if_the_owners_actions_fail(
    hass, conditioner, automate, failing_actions, notifications
):
    await automate(
        "pt-BR/power_cycle",
        sensor=PING,
        outlet=conditioner[2],
        tries=1,
        give_up_actions=failing_actions,
    )

    hass.states.async_set(PING, "off", {"friendly_name": "*[a](b)* <i>"})
    await minutes(15)

    assert notifications == [r"\*\[a\](b)\* \<i\> não voltou depois de 1 reset."]


@pytest.mark.parametrize("blink", ["unavailable", "unknown"])
async def test_a_blink_does_not_start_the_wait_again(hass, router_outlet, blink):
    for _ in range(3):
        await ping(hass, "off", 0.9)
        await ping(hass, blink, 0.1)
    assert router_outlet.resets == 0

    await ping(hass, "off", 0.5)
    assert router_outlet.resets == 1


async def test_a_blink_does_not_start_the_tries_again(hass, router_outlet):
    await ping(hass, "off", 45)
    await ping(hass, "unavailable", 1)
    await ping(hass, "off", 45)
    assert router_outlet.resets == 3

    await ping(hass, "on", 1)
    await ping(hass, "off", 4)
    assert router_outlet.resets == 4


async def test_a_hang_after_a_blink_in_the_cool_down_is_cycled(hass, router_outlet):
    await ping(hass, "off", 4)
    await ping(hass, "on", 1)
    await ping(hass, "unavailable", 1)
    await ping(hass, "off", 8)

    assert router_outlet.resets == 2


@pytest.mark.parametrize("hung_for", [{"minutes": 2}, "00:02:00", 120])
async def test_it_cycles_what_hangs_when_it_is_saved(
    hass, conditioner, automate, hung_for
):
    _, outlet, entity_id = conditioner
    await ping(hass, "off", 1)

    await automate("power_cycle", sensor=PING, outlet=entity_id, hung_for=hung_for)

    await minutes(1.9)
    assert outlet.resets == 0
    await minutes(0.2)
    assert outlet.resets == 1


async def test_it_cycles_what_hangs_when_it_is_turned_on(hass, router_outlet):
    await hass.services.async_call("automation", "turn_off", {"entity_id": "all"}, True)
    await ping(hass, "off", 1)

    await hass.services.async_call("automation", "turn_on", {"entity_id": "all"}, True)
    await minutes(4)

    assert router_outlet.resets == 1


@pytest.mark.parametrize("at_start", ["off", "unknown", "unavailable"])
async def test_it_cycles_what_hangs_at_the_start(hass, router_outlet, at_start):
    await restart(hass, lambda: hass.states.async_set(PING, at_start))
    await minutes(0.5)

    await ping(hass, "off", 3.5)

    assert router_outlet.resets == 1


async def test_it_cycles_what_does_not_start_with_its_outlet(hass, router_outlet):
    router_outlet.on = False
    await ping(hass, "off", 10)

    router_outlet.on = True
    await minutes(2.9)
    assert router_outlet.resets == 0
    await minutes(1)
    assert router_outlet.resets == 1


@pytest.mark.parametrize(
    ("hung_state", "resets"), [("off", 0), ("off_or_unavailable", 1)]
)
async def test_a_sensor_that_never_loads_is_a_hang_if_the_owner_says_so(
    hass, conditioner, automate, hung_state, resets
):
    _, outlet, entity_id = conditioner
    await automate("power_cycle", sensor=PING, outlet=entity_id, hung_state=hung_state)

    await restart(hass, lambda: hass.states.async_set(PING, "unavailable"))
    await minutes(4)

    assert outlet.resets == resets
