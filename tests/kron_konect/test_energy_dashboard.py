"""A meter enters the Energy dashboard in one step, and counts once."""

from copy import deepcopy

from homeassistant.components import persistent_notification
from homeassistant.components.energy.data import (
    DEVICE_CONSUMPTION_SCHEMA,
    ENERGY_SOURCE_SCHEMA,
    async_get_manager,
)
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers import entity_registry as er
import pytest

from .rig import fails_with
from .test_config_flow import answer, submit
from .test_options_flow import choose, give

IMPORT, EXPORT = (f"kron_konect:21000_active_energy_{d}" for d in ("import", "export"))
LIVE, LIVE_EXPORT = (
    f"sensor.konect_21000_active_energy_{d}" for d in ("import", "export")
)
COST = f"{IMPORT}_cost"
POWER = "sensor.konect_21000_active_power"
GAS = {"type": "gas", "stat_energy_from": "sensor.gas", "number_energy_price": 7.0}


def grid(source=None, to=None, **rest):
    named = {"stat_energy_from": source, "stat_energy_to": to}
    return {"type": "grid", "cost_adjustment_day": 0.0, **named, **rest}


def added(*args, **rest):
    """A grid source that has been given the meter's live power."""
    return grid(*args, stat_rate=POWER, **rest)


def solar(source, **rest):
    return {"type": "solar", "stat_energy_from": source, **rest}


def device(source, **rest):
    return {"stat_consumption": source, **rest}


async def store(hass, sources=(), devices=()):
    manager = await async_get_manager(hass)
    update = {"energy_sources": list(sources), "device_consumption": list(devices)}
    await manager.async_update(deepcopy(update))


async def stored(hass):
    """The sources and the devices, as the Energy dashboard would save them."""
    data = (await async_get_manager(hass)).data
    devices = list(map(DEVICE_CONSUMPTION_SCHEMA, data["device_consumption"]))
    return ENERGY_SOURCE_SCHEMA(data["energy_sources"]), devices


def notices(hass):
    posted = hass.data.get(persistent_notification.DOMAIN, {})
    return " ".join(notice["message"] for notice in posted.values())


# What is there, the role, and what must be there afterwards.
CASES = {
    "empty": (([], []), "grid", ([added(IMPORT, EXPORT)], [])),
    "empty, device": (([], []), "Device", ([], [device(IMPORT)])),
    "others stay": (
        ([GAS, grid("sensor.other", number_energy_price=1)], [device("sensor.tv")]),
        "grid",
        (
            [GAS, grid("sensor.other", number_energy_price=1), added(IMPORT, EXPORT)],
            [device("sensor.tv")],
        ),
    ),
    "sensors are replaced in place": (
        ([grid(LIVE, LIVE_EXPORT, name="Rua", stat_rate="sensor.w"), GAS], []),
        "grid",
        ([grid(IMPORT, EXPORT, name="Rua", stat_rate="sensor.w"), GAS], []),
    ),
    "another meter's export and the owner's cost stay": (
        ([grid(LIVE, "sensor.sold", stat_cost="sensor.bill")], []),
        "grid",
        ([added(IMPORT, "sensor.sold", stat_cost="sensor.bill")], []),
    ),
    "export alone is completed": (
        ([grid(to=LIVE_EXPORT)], []),
        "grid",
        ([added(IMPORT, EXPORT)], []),
    ),
    "export beside another meter's import": (
        ([grid("sensor.other", LIVE_EXPORT)], []),
        "grid",
        ([grid("sensor.other", EXPORT), added(IMPORT)], []),
    ),
    "export that is counted as solar": (
        ([solar(LIVE_EXPORT), solar(EXPORT)], []),
        "grid",
        ([solar(EXPORT), added(IMPORT)], []),
    ),
    "twice in the grid": (
        ([grid(IMPORT), grid(LIVE, LIVE_EXPORT), grid(to=EXPORT)], []),
        "grid",
        ([added(IMPORT), grid(to=EXPORT)], []),
    ),
    "a device keeps its name and its children": (
        ([], [device(LIVE, name="Oficina"), device("sensor.a", included_in_stat=LIVE)]),
        "device",
        (
            [],
            [
                device(IMPORT, name="Oficina"),
                device("sensor.a", included_in_stat=IMPORT),
            ],
        ),
    ),
    "twice among the devices": (
        ([], [device(IMPORT, included_in_stat=LIVE), device(LIVE)]),
        "device",
        ([], [device(IMPORT)]),
    ),
    "from device to grid": (
        ([], [device(LIVE), device("sensor.a", included_in_stat=LIVE)]),
        "grid",
        ([added(IMPORT, EXPORT)], [device("sensor.a")]),
    ),
    "a power that the owner gave a source of its own is not shown twice": (
        ([grid(power_config={"stat_rate": POWER})], []),
        "grid",
        ([added(power_config={"stat_rate": POWER}), grid(IMPORT, EXPORT)], []),
    ),
    "a device's power leaves the grid": (
        ([added(IMPORT, "sensor.sold")], []),
        "device",
        ([grid(to="sensor.sold")], [device(IMPORT)]),
    ),
    "from grid to device": (
        ([grid(IMPORT, EXPORT, stat_cost=COST), grid(LIVE, "sensor.sold")], []),
        "device",
        ([grid(to="sensor.sold")], [device(IMPORT)]),
    ),
}


async def test_the_meter_counts_once_and_all_else_stays(hass, rig):
    for name, (before, role, (sources, devices)) in CASES.items():
        await store(hass, *before)
        for _ in range(2):
            await rig.act("add_to_energy_dashboard", role=role)
            assert await stored(hass) == (ENERGY_SOURCE_SCHEMA(sources), devices), name
        assert not rig.issue("counted_twice"), name


async def test_a_price_adds_the_cost(hass, bare):
    rig = await bare.add(energy_price=0.9, sync_history=True)
    await store(hass, [grid(LIVE, number_energy_price=0.8)])
    await rig.act("add_to_energy_dashboard", role="grid")
    (found,), _ = await stored(hass)
    assert (found["stat_cost"], found["number_energy_price"]) == (COST, None)
    assert not notices(hass)


async def test_the_cost_and_the_compensation_follow_the_tariffs(hass, rig):
    async def costs():
        (found,), _ = await stored(hass)
        return found["stat_cost"], found["stat_compensation"]

    await rig.act("add_to_energy_dashboard", role="grid")
    await rig.act("set_tariff", price=0.9)
    assert await costs() == (COST, None)
    await rig.act("set_tariff", price=0.9, export_price=0.5)
    assert await costs() == (COST, f"{EXPORT}_compensation")
    for tariff in (await rig.act("get_tariffs"))["tariffs"]:
        await rig.act("remove_tariff", tariff_id=tariff["tariff_id"])
    assert await costs() == (None, None)
    await rig.reload(energy_price=1)
    assert await costs() == (COST, None)

    # The owner's own choice stands.
    await store(hass, [grid(IMPORT, EXPORT)])
    await rig.reload()
    assert await costs() == (None, None)


@pytest.mark.parametrize(
    "before", [[], [grid(LIVE, LIVE_EXPORT)], [grid(IMPORT, EXPORT)]]
)
@pytest.mark.parametrize(
    ("logger", "expected"),
    [
        ({"quantities": [30201]}, added(IMPORT, LIVE_EXPORT)),
        ({"quantities": [30011]}, added(LIVE, LIVE_EXPORT)),
        ({"interval": 0}, added(LIVE, LIVE_EXPORT)),
    ],
)
async def test_a_total_that_is_not_logged_keeps_its_sensor(
    hass, build, before, logger, expected
):
    rig = await (await build(**logger)).add()
    await store(hass, before)
    await rig.act("add_to_energy_dashboard", role="grid")
    assert await stored(hass) == (ENERGY_SOURCE_SCHEMA([expected]), [])
    assert ("does not log" in notices(hass)) == (LIVE in expected.values())


@pytest.mark.parametrize(
    ("model", "given", "on_device"),
    [
        (0xB0, {"stat_rate": "sensor.w", "stat_cost": "sensor.bill"}, "sensor.w"),
        (0xB0, {"power_config": {"stat_rate": "sensor.w"}}, "sensor.w"),
        (0xB0, {"power_config": {"stat_rate_inverted": "sensor.w"}}, None),
        (0xF2, {"number_energy_price": 0.8, "entity_energy_price_export": "a.b"}, None),
    ],
)
async def test_a_change_of_role_keeps_what_the_owner_gave(
    hass, build, model, given, on_device
):
    rig = await (await build(model=model)).add()
    ids = [rig.entity_id(f"active_energy_{d}") for d in ("import", "export")]
    ids = [IMPORT, EXPORT] if model == 0xB0 else ids
    await store(hass, [grid(*ids, name="Rua", **given)])
    before = await stored(hass)
    await rig.act("add_to_energy_dashboard", role="device")
    rate = {"stat_rate": on_device} if on_device else {}
    assert await stored(hass) == ([], [device(ids[0], name="Rua", **rate)])
    assert ("is kept" in notices(hass)) == (model == 0xF2)
    await rig.reload()
    await rig.act("add_to_energy_dashboard", role="grid")
    before[0][0].setdefault("stat_rate", rig.entity_id("active_power"))
    assert await stored(hass) == before


async def test_the_sources_of_2026_12_are_left_whole(hass, rig):
    manager = await async_get_manager(hass)
    home = {"type": "home", "stat_energy_to": LIVE, "name": "Casa"}
    battery = {
        "type": "battery",
        "stat_energy_from_grid": "sensor.charge",
        "stat_energy_to_grid": LIVE_EXPORT,
    }
    await store(hass, [home, battery])
    await rig.act("add_to_energy_dashboard", role="grid")
    *others, new = manager.data["energy_sources"]
    assert (others, [new]) == ([home, battery], ENERGY_SOURCE_SCHEMA([added(IMPORT)]))
    assert not rig.issue("counted_twice")

    await store(hass, [battery | {"stat_energy_from_grid": LIVE}])
    with fails_with("other_energy_source"):
        await rig.act("add_to_energy_dashboard", role="grid")


async def test_the_owner_is_told_what_keeps_the_dashboard_from_filling(hass, rig):
    await store(hass, [grid(LIVE, number_energy_price=0.8)])
    await rig.act("add_to_energy_dashboard", role="grid")
    assert await stored(hass) == (ENERGY_SOURCE_SCHEMA([added(IMPORT, EXPORT)]), [])
    assert "`0.8`" in notices(hass)
    assert "Keep history up to date" in notices(hass)


async def test_refusals_change_nothing(hass, rig, hass_read_only_user):
    manager = await async_get_manager(hass)
    for source, role, reason in [
        (solar(LIVE), "grid", "other_energy_source"),
        (solar(LIVE), "device", "other_energy_source"),
        (grid(LIVE, cost_adjustment_day="x"), "grid", "energy_refused"),
        (grid(f"{IMPORT}_peak"), "grid", "counted_by_period"),
        (grid(LIVE), "battery", "invalid_setting"),
        (grid(LIVE), "site", "energy_no_site"),
    ]:
        await store(hass, [source])
        with fails_with(reason, ServiceValidationError):
            await rig.act("add_to_energy_dashboard", role=role)
        assert manager.data["energy_sources"] == [source]
    context = Context(user_id=hass_read_only_user.id)
    with pytest.raises(Unauthorized):
        await rig.act("add_to_energy_dashboard", role="grid", context=context)


async def test_the_repair_follows_the_dashboard(hass, bare):
    await store(hass, [grid(IMPORT), grid(LIVE)])
    rig = await bare.add()
    assert rig.issue("counted_twice")
    await store(hass, [grid(IMPORT, LIVE_EXPORT)])
    assert not rig.issue("counted_twice")

    er.async_get(hass).async_update_entity(LIVE, new_entity_id="sensor.casa")
    await store(hass, [], [device("sensor.casa"), device(IMPORT)])
    flows, step = await rig.start_fix("counted_twice")
    await flows.async_configure(step["flow_id"])
    assert len((await stored(hass))[1]) == 2
    await rig.fix("counted_twice")
    assert await stored(hass) == ([], [device(IMPORT)])
    assert not rig.issue("counted_twice")


async def test_the_offer_at_set_up(hass, bare):
    await answer(hass, await submit(bare), {"energy_role": "grid"})
    await bare.settle()
    assert await stored(hass) == (ENERGY_SOURCE_SCHEMA([added(IMPORT, EXPORT)]), [])


async def test_set_up_leaves_the_dashboard_alone_by_default(hass, bare):
    await answer(hass, await submit(bare), {})
    await bare.settle()
    assert (await async_get_manager(hass)).data is None


async def test_a_refusal_at_set_up_is_told(hass, bare):
    await store(hass, [solar(IMPORT)])
    step = await answer(hass, await submit(bare), {"energy_role": "grid"})
    await bare.settle()
    assert step["type"] == "create_entry"
    assert "solar panels" in notices(hass)


async def test_the_offer_in_the_options_uses_the_new_price(hass, rig):
    await store(hass, [solar(IMPORT)])
    step = await choose(rig, configure="energy_dashboard", energy_price=0.9)
    assert (await give(rig, step))["errors"] == {"base": "other_energy_source"}
    await store(hass)
    await hass.config_entries.options.async_configure(step["flow_id"])
    assert await stored(hass) == ([], [])
    assert (await give(rig, step, role="grid"))["type"] == "create_entry"
    assert (await stored(hass))[0][0]["stat_cost"] == COST


async def test_a_read_only_model_counts_by_its_live_sensors(hass, build):
    rig = await (await build(model=0xF2)).add()
    live, sold = (rig.entity_id(f"active_energy_{d}") for d in ("import", "export"))
    await store(hass, [grid(live, number_energy_price=0.8)])
    await rig.act("add_to_energy_dashboard", role="grid")
    power = rig.entity_id("active_power")
    source = grid(live, sold, number_energy_price=0.8, stat_rate=power)
    expected = ENERGY_SOURCE_SCHEMA([source])
    assert await stored(hass) == (expected, [])
    assert not notices(hass)
