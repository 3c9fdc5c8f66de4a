"""The blueprint that powers a rack up and down."""

import asyncio

import pytest

from power_lab.simulators import (
    AcfSimulator,
    SdaSimulator,
)
from tests.blueprints.support import ACF, MINUTE, SDA, minutes, restart, shown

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


async def test_a_whole_sequence_takes_back_that_one_stopped(hass, rack):
    rack[1].power_off()
    await minutes(1)
    hass.states.async_set(TOGGLE, "on")
    await minutes(1)
    assert shown(hass) == [STOPPED]

    rack[1].power_on()
    await minutes(1)
    hass.states.async_set(TOGGLE, "off")
    await minutes(1)
    assert shown(hass) == []


@pytest.fixture(params=[SDA, ACF])
async def kept_rack(request, hass, add, automate):
    """Sequence four outlets that are on. The second and the last are kept on."""
    is_sda = request.param == SDA
    device = SdaSimulator(moving=False) if is_sda else AcfSimulator(moving=False)
    word, outlets = ("block", device.blocks) if is_sda else ("bank", device.banks)
    entities = await add(request.param, device, keep_on=["2", "4"])
    hass.states.async_set(TOGGLE, "on")
    order = [entities[f"{word}_{number}"].entity_id for number in outlets]
    await automate("rack_sequence", control=TOGGLE, outlets=order, pause=10)
    return outlets.values(), "SDA Block" if is_sda else "ACF Bank"


async def test_it_skips_kept_outlets_and_says_so(hass, kept_rack, notifications):
    outlets, name = kept_rack

    hass.states.async_set(TOGGLE, "off")

    assert await watch(outlets) == ["1101", "0101", "0101"]
    assert notifications == [
        f"The rack's power-down skips what is set to be kept on: {name} 2, {name} 4."
    ]


@pytest.mark.parametrize(("seconds", "is_halfway"), [(5, True), (30, False)])
async def test_a_restart_allows_for_kept_outlets(
    hass, kept_rack, notifications, seconds, is_halfway
):
    hass.states.async_set(TOGGLE, "off")
    await asyncio.sleep(seconds)

    await restart(hass)
    await minutes(1)

    ending = f"sequence is {kept_rack[1]} 1."
    assert [message.endswith(ending) for message in notifications[1:]] == (
        [True] * is_halfway
    )


async def test_it_stops_at_a_block_that_bad_mains_keep_off(
    hass, add, automate, notifications
):
    sda = SdaSimulator(moving=False)
    entities = await add(SDA, sda)
    hass.states.async_set(TOGGLE, "off")
    order = [entities[key].entity_id for key in ("block_1", "block_2")]
    await automate("rack_sequence", control=TOGGLE, outlets=order)
    sda.voltage = 150
    await minutes(1)

    hass.states.async_set(TOGGLE, "on")
    await minutes(2)

    assert notifications == [STOPPED.replace("ACF Bank", "SDA Block")]
