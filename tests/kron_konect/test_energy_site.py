"""An inverter's meter, and a whole site, in the Energy dashboard."""

from homeassistant.components.energy.data import ENERGY_SOURCE_SCHEMA
from homeassistant.helpers import entity_registry as er
import pytest

from . import swaps
from .history.sites import member
from .history.support import log, sync
from .rig import fails_with
from .test_config_flow import answer, submit
from .test_energy_dashboard import (
    EXPORT,
    GAS,
    IMPORT,
    LIVE,
    LIVE_EXPORT,
    POWER,
    added,
    device,
    grid,
    notices,
    solar,
    store,
    stored,
)
from .test_options_flow import choose, give

GENERATED = "sensor.konect_21000_generated_power"
FORECAST = {"config_entry_solar_forecast": ["abc"]}


def count(rig, imported, exported):
    rig.meter.totals.update({swaps.IMPORT: imported, swaps.EXPORT: exported})


async def add(rig, role):
    await rig.act("add_to_energy_dashboard", role=role)


async def has(hass, sources, devices=()):
    assert await stored(hass) == (ENERGY_SOURCE_SCHEMA(sources), list(devices))
    return True


def energy(rig, way="import"):
    return f"kron_konect:{rig.entry.unique_id}_active_energy_{way}"


@pytest.mark.parametrize(
    ("totals", "watts", "source"),
    [
        ((900, 4), 3000, solar(IMPORT, stat_rate=POWER)),
        ((4, 900), -3000, solar(EXPORT, stat_rate=GENERATED)),
        ((0, 1.5), -3000, solar(EXPORT, stat_rate=GENERATED)),
    ],
)
async def test_generation_is_positive_either_way(hass, rig, totals, watts, source):
    count(rig, *totals)
    rig.meter.pin(30035, watts)
    for _ in range(2):
        await add(rig, "solar")
        await rig.poll()
        assert await has(hass, [source])
        assert float(hass.states.get(source["stat_rate"]).state) == 3000
        await rig.reload()
    assert ("active_power_inverted" in rig.entities()) == (watts < 0)
    assert not rig.issue("counted_twice")


@pytest.mark.parametrize("totals", [(0, 0), (0.06, 0), (500, 400)])
async def test_it_says_when_the_wiring_cannot_be_told(hass, rig, totals):
    count(rig, *totals)
    await store(hass, [GAS])
    with fails_with("solar_unclear") as caught:
        await add(rig, "solar")
    assert "`Konect 21000`" in str(caught.value)
    step = await give(
        rig, await choose(rig, configure="energy_dashboard"), role="solar"
    )
    assert "hours of sun" in step["description_placeholders"]["error"]
    assert await has(hass, [GAS])

    # The owner knows.
    await store(hass, [solar(LIVE_EXPORT)])
    await add(rig, "solar")
    assert await has(hass, [solar(EXPORT, stat_rate=GENERATED)])


async def test_the_recent_history_outweighs_an_earlier_wiring(hass, build):
    rig = await build(quantities=[swaps.IMPORT, swaps.EXPORT])
    log(rig, *((9000, step) for step in range(20)))
    count(rig, 9000, 20)
    await sync(await rig.add())
    await add(rig, "solar")
    assert await has(hass, [solar(EXPORT, stat_rate=GENERATED)])


async def test_so_does_what_a_new_meter_has_counted_here(hass, rig):
    await rig.unload()
    swaps.swap(rig, swaps.spare(rig))
    count(rig, 9000, 0)
    await swaps.replace(rig)
    count(rig, 9000.1, 20)
    await add(rig, "solar")
    (source,), _ = await stored(hass)
    assert source["stat_energy_from"] == EXPORT


async def test_what_the_owner_gave_a_solar_source_stays(hass, rig):
    count(rig, 4, 900)
    own = {"name": "Telhado", "stat_rate": "sensor.inverter", **FORECAST}
    await store(hass, [solar(LIVE, **own), GAS], [device(LIVE_EXPORT)])
    await add(rig, "solar")
    assert await has(hass, [solar(EXPORT, **own), GAS])

    await add(rig, "device")
    assert await has(hass, [GAS], [device(IMPORT, name="Telhado")])
    await add(rig, "grid")
    assert await has(hass, [GAS, added(IMPORT, EXPORT, name="Telhado")])
    await rig.reload()
    await add(rig, "solar")
    assert await has(hass, [GAS, solar(EXPORT, **own)])
    await add(rig, "grid")
    assert await has(hass, [GAS, added(IMPORT, EXPORT, name="Telhado")])


async def test_a_battery_keeps_its_meter(hass, rig):
    count(rig, 4, 900)
    battery = {"type": "battery", "stat_energy_from": EXPORT, "stat_energy_to": IMPORT}
    await store(hass, [battery])
    with fails_with("other_energy_source"):
        await add(rig, "solar")
    assert "active_power_inverted" not in rig.entities()


async def test_a_disabled_power_is_not_used(hass, rig):
    er.async_get(hass).async_update_entity(
        POWER, disabled_by=er.RegistryEntryDisabler.USER
    )
    await add(rig, "grid")
    assert await has(hass, [grid(IMPORT, EXPORT)])
    assert "power sensor is disabled" in notices(hass)


async def test_solar_at_set_up(hass, bare):
    count(bare, 4, 900)
    await answer(hass, await submit(bare), {"energy_role": "solar"})
    await bare.settle()
    assert await has(hass, [solar(EXPORT, stat_rate=GENERATED)])


@pytest.fixture
async def site(rig):
    """The main meter, two shops, and an inverter that generates as export."""
    shop, other, roof = [await rig.neighbour(21000 + n, n).add() for n in (1, 2, 3)]
    count(roof, 3, 700)
    members = [member(shop), member(other), member(roof, "solar")]
    await rig.act("set_site", members=members)
    return rig, shop, other, roof


def panels(roof, **rest):
    power = roof.entity_id("active_power_inverted")
    return solar(energy(roof, "export"), stat_rate=power, **rest)


async def test_one_step_adds_a_site(hass, site):
    main, shop, other, roof = site
    step = await choose(main, configure="energy_dashboard", energy_price=0.9)
    assert (await give(main, step))["type"] == "create_entry"
    await main.settle()
    for _ in range(2):
        assert await has(
            hass,
            [panels(roof), added(IMPORT, EXPORT, stat_cost=f"{IMPORT}_cost")],
            [device(energy(shop)), device(energy(other))],
        )
        await add(main, "Site")


async def test_members_leave_the_roles_that_they_had(hass, site):
    main, shop, other, roof = site
    await store(
        hass,
        [
            grid(LIVE, energy(roof, "export"), name="Rua"),
            grid(shop.entity_id("active_energy_import"), name="Padaria"),
            grid(to=energy(other, "export")),
            solar(energy(other)),
            solar(LIVE_EXPORT),
            GAS,
        ],
        [device(energy(roof), name="Telhado"), device(IMPORT), device("sensor.tv")],
    )
    await add(main, "site")
    assert await has(
        hass,
        [added(IMPORT, EXPORT, name="Rua"), GAS, panels(roof, name="Telhado")],
        [
            device("sensor.tv"),
            device(energy(shop), name="Padaria"),
            device(energy(other)),
        ],
    )
    assert not any(one.issue("counted_twice") for one in site)


async def test_one_refusal_leaves_all_as_it_was(hass, site):
    main, shop, _, roof = site
    before = [device(f"{energy(shop)}_peak")]
    await store(hass, [], before)
    with fails_with("counted_by_period") as caught:
        await add(main, "site")
    assert "Konect 21001" in str(caught.value)
    count(roof, 0, 0)
    with fails_with("solar_unclear") as caught:
        await add(main, "site")
    assert "Konect 21003" in str(caught.value)
    assert await has(hass, [], before)


async def test_a_member_that_is_not_loaded_is_named(hass, site):
    main, shop, other, _ = site
    await shop.unload()
    await add(main, "site")
    assert (await stored(hass))[1] == [device(energy(other))]
    assert "`Konect 21001`. Add the site again" in notices(hass)


async def test_a_tenants_own_tenants_are_a_part_of_it(hass, site):
    main, floor, other, roof = site
    room = await main.neighbour(21009, 9).add()
    await floor.act("set_site", members=[member(room)])
    await add(floor, "site")
    await add(main, "site")
    assert await has(
        hass,
        [panels(roof), added(IMPORT, EXPORT)],
        [
            device(energy(room), included_in_stat=energy(floor)),
            device(energy(floor), stat_rate=floor.entity_id("active_power")),
            device(energy(other)),
        ],
    )
    with fails_with("energy_inner_site"):
        await add(floor, "site")
