"""The blueprint that powers a rack up and down."""

import asyncio

import pytest

from power_lab.simulators import (
    AcfSimulator,
    SdaSimulator,
)
from tests.blueprints.support import ACF, MINUTE, SDA, minutes, restart

TOGGLE = "input_boolean.rack"
STOPPED = "The rack's sequence stopped: it could not switch on ACF Bank 1."


@pytest.fixture
async def rack(hass, add, automate):
    """Sequence an SDA block, an ACF bank and another SDA block, all off."""
    sda, acf = SdaSimulator(moving=False), AcfSimulator(moving=False)
    outlets = [sda.blocks[3], acf.banks[1], sda.blocks[2]]
    for outlet in outlets:
        outlet.on = False
    entities = await add(SDA, sda) | await add(ACF, acf)
    hass.states.async_set(TOGGLE, "off")
    order = [entities[key].entity_id for key in ("block_3", "bank_1", "block_2")]
    await automate("rack_sequence", control=TOGGLE, outlets=order, pause=10)
    return outlets, acf


async def watch(outlets):
    """Return which outlets are on in the middle of three pauses."""
    seen = []
    for seconds in (5, 10, 10):
        await asyncio.sleep(seconds)
        seen.append("".join("1" if outlet.on else "0" for outlet in outlets))
    return seen


async def test_it_goes_up_in_order_and_down_in_reverse(hass, rack):
    outlets, _ = rack

    hass.states.async_set(TOGGLE, "on")
    assert await watch(outlets) == ["100", "110", "111"]
    hass.states.async_set(TOGGLE, "off")
    assert await watch(outlets) == ["110", "100", "000"]


async def test_it_stays_put_when_its_toggle_only_returns(hass, rack):
    hass.states.async_set(TOGGLE, "unavailable")
    hass.states.async_set(TOGGLE, "on")

    assert await watch(rack[0]) == ["000"] * 3


async def test_it_stops_at_an_outlet_that_is_away(hass, rack, notifications):
    outlets, acf = rack
    acf.power_off()
    await asyncio.sleep(MINUTE)

    hass.states.async_set(TOGGLE, "on")

    assert await watch(outlets) == ["100"] * 3
    assert notifications == [STOPPED]


async def test_it_stops_at_an_outlet_that_fails(hass, rack, notifications):
    outlets, acf = rack
    hass.states.async_set(TOGGLE, "on")
    await asyncio.sleep(9)

    acf.power_off()
    await minutes(1)
    acf.power_on()

    assert await watch(outlets) == ["100"] * 3
    assert notifications == [STOPPED]


async def test_a_restart_halfway_moves_nothing_and_says_so(hass, rack, notifications):
    hass.states.async_set(TOGGLE, "on")
    await asyncio.sleep(5)

    await restart(hass)

    assert await watch(rack[0]) == ["100"] * 3
    (message,) = notifications
    assert "only partly on. The next outlet in its sequence is ACF Bank 1." in message


async def test_a_restart_at_rest_says_nothing(hass, rack, notifications):
    await restart(hass)

    assert await watch(rack[0]) == ["000"] * 3
    assert notifications == []
