"""Each blueprint, run against the real integrations and the simulators."""

import asyncio
from contextlib import AsyncExitStack
from datetime import datetime
from pathlib import Path
import shutil
from zoneinfo import ZoneInfo

from homeassistant.components import persistent_notification
from homeassistant.core import callback
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
import pytest

from power_lab.paths import BLUEPRINTS
from power_lab.simulators import (
    AcfSimulator,
    KonectMeter,
    PtyServer,
    RtuBus,
    SdaSimulator,
)
from tests.flows import add_entry

SDA, ACF, KONECT = "power_conditioner_sda", "power_conditioner_acf", "kron_konect"
PING, TOGGLE = "binary_sensor.router", "input_boolean.rack"
MINUTE = 60
ACTIVE_POWER = 30035


@pytest.fixture
async def add(hass, enable_custom_integrations):
    """Add a simulated device, and return its registry entries by key."""
    async with AsyncExitStack() as stack:

        async def add_device(domain, endpoint):
            port = await stack.enter_async_context(PtyServer(endpoint))
            entry = await add_entry(hass, domain, port)
            stack.push_async_callback(hass.config_entries.async_unload, entry.entry_id)
            entities = er.async_entries_for_config_entry(
                er.async_get(hass), entry.entry_id
            )
            return {entity.unique_id.partition("_")[2]: entity for entity in entities}

        yield add_device


@pytest.fixture
async def automate(add, hass):
    """Create an automation from a blueprint."""
    shutil.copytree(BLUEPRINTS, hass.config.path("blueprints"))

    async def create(name, **inputs):
        automation = {"use_blueprint": {"path": f"{name}.yaml", "input": inputs}}
        assert await async_setup_component(
            hass, "automation", {"automation": automation}
        )
        assert [state.state for state in hass.states.async_all("automation")] == ["on"]

    yield create
    await hass.services.async_call("automation", "turn_off", {"entity_id": "all"}, True)


@pytest.fixture
async def notifications(hass):
    """Collect the messages of the notifications."""
    messages = []

    def collect(_, added):
        messages.extend(notification["message"] for notification in added.values())

    await async_setup_component(hass, "persistent_notification", {})
    persistent_notification.async_register_callback(hass, callback(collect))
    return messages


@pytest.fixture(params=[SDA, ACF])
async def router_outlet(request, hass, add, automate):
    """Watch a router with the defaults: 3 minutes hung, 10 to cool down, 3 tries."""
    if request.param == SDA:
        device, key = SdaSimulator(moving=False), "block_2"
        outlet = device.blocks[2]
    else:
        device, key = AcfSimulator(moving=False), "bank_2"
        outlet = device.banks[2]
    entities = await add(request.param, device)
    hass.states.async_set(PING, "on", {"friendly_name": "Router"})
    await automate("power_cycle", sensor=PING, outlet=entities[key].entity_id)
    return outlet


async def ping(hass, state, minutes):
    hass.states.async_set(PING, state, {"friendly_name": "Router"})
    await asyncio.sleep(minutes * MINUTE)


async def test_power_cycle_gives_up_after_its_tries(hass, router_outlet, notifications):
    await ping(hass, "off", 2.5)
    for tries in (0, 1, 2, 3):
        assert (router_outlet.resets, notifications) == (tries, [])
        await asyncio.sleep(10 * MINUTE)

    await asyncio.sleep(15 * MINUTE)
    assert (router_outlet.resets, router_outlet.on) == (3, True)
    assert notifications == ["Router did not recover after 3 power cycles."]


async def test_power_cycle_cools_down_before_the_next_hang(hass, router_outlet):
    await ping(hass, "off", 4)
    await ping(hass, "on", 1)
    await ping(hass, "off", 7)
    assert router_outlet.resets == 1

    await ping(hass, "off", 2)
    await ping(hass, "on", 15)
    assert router_outlet.resets == 2


async def test_power_cycle_needs_a_lasting_hang_on_a_live_outlet(hass, router_outlet):
    await ping(hass, "off", 2)
    await ping(hass, "unavailable", 5)
    router_outlet.on = False
    await ping(hass, "off", 5)

    assert (router_outlet.resets, router_outlet.on) == (0, False)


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


async def test_rack_goes_up_in_order_and_down_in_reverse(hass, rack):
    outlets, _ = rack

    hass.states.async_set(TOGGLE, "on")
    assert await watch(outlets) == ["100", "110", "111"]
    hass.states.async_set(TOGGLE, "off")
    assert await watch(outlets) == ["110", "100", "000"]


async def test_rack_stays_put_when_its_toggle_only_returns(hass, rack):
    hass.states.async_set(TOGGLE, "unavailable")
    hass.states.async_set(TOGGLE, "on")

    assert await watch(rack[0]) == ["000"] * 3


async def test_rack_stops_at_an_outlet_that_is_away(hass, rack):
    outlets, acf = rack
    acf.power_off()
    await asyncio.sleep(MINUTE)

    hass.states.async_set(TOGGLE, "on")

    assert await watch(outlets) == ["100"] * 3


async def test_mains_alert_tells_the_start_and_the_end(
    hass, add, automate, notifications
):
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


@pytest.mark.parametrize("shed_state", ["off", "on"])
async def test_shed_load_keeps_its_hysteresis_and_its_rest(add, automate, shed_state):
    meter = KonectMeter(moving=False)
    meter.outputs[1] = running = shed_state == "off"
    entities = await add(KONECT, RtuBus(meter))
    await automate(
        "shed_load",
        sensor=entities["active_power"].entity_id,
        output=entities["output_1"].entity_id,
        limit=3000,
        hysteresis=500,
        shed_state=shed_state,
    )

    for watts, minutes, connected in (
        (2900, 1, True),
        (3100, 1, False),
        (2000, 3, False),  # still resting
        (2000, 2, True),
        (3100, 6, False),
        (2600, 1, False),  # within the hysteresis
        (float("nan"), 1, False),
        (2400, 1, True),
    ):
        meter.pin(ACTIVE_POWER, watts)
        await asyncio.sleep(minutes * MINUTE)
        assert (meter.outputs[1] == running) is connected, watts
    assert len(meter.writes) == 4


@pytest.mark.parametrize(
    ("day", "expected"),
    [("2027-01-01", [["2026-12-01T00:00", "2026-12-31T23:45"]]), ("2027-01-02", [])],
)
async def test_monthly_export_takes_last_month_on_the_first(
    hass, add, automate, notifications, freezer, day, expected
):
    zone = ZoneInfo(hass.config.time_zone)
    freezer.move_to(datetime.fromisoformat(f"{day}T05:59").replace(tzinfo=zone))
    meter = KonectMeter(moving=False, zone=zone, quantities=(30201,))
    for time in ("2026-11-30T23:45", "2026-12-01", "2026-12-31T23:45", "2027-01-01"):
        meter.logger.log(datetime.fromisoformat(time))
    entities = await add(KONECT, RtuBus(meter))
    await automate("monthly_export", meter=entities["active_power"].device_id)

    freezer.tick(MINUTE + 1)
    await asyncio.sleep(2 * MINUTE)

    exports = list(Path(hass.config.cache_path()).rglob("*.csv"))
    assert [
        [row[:16] for row in export.read_text().splitlines()[1:]] for export in exports
    ] == expected
    for export, message in zip(exports, notifications, strict=True):
        assert "Download the 2 records of 2026-12" in message
        assert export.name in message
