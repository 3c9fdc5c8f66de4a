"""Tariffs: the actions, the option, the statistics and the sensors."""

from datetime import datetime
from unittest.mock import patch

from freezegun import freeze_time
from homeassistant.components.recorder import statistics
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers.entity_component import async_update_entity
from homeassistant.util import dt as dt_util
import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from tests.kron_konect.rig import fails_with
from tests.kron_konect.test_options_flow import choose

from .recorded import (
    IMPORT,
    WITH_RECORDER,
    bars,
    drawn,
    metadata,
    noting_writes,
    statistic_id,
)
from .support import ENERGY, EXPORT, log, sync
from .weeks import BRANCA, DAY, HOUR, MONDAY, log_one_kilowatt
from .world import ORIGIN

pytestmark = WITH_RECORDER
COST = f"{IMPORT}_cost"


async def total(rig, key):
    return round(sum((await drawn(rig, key)).values()), 2)


async def tariffs(rig):
    return (await rig.act("get_tariffs"))["tariffs"]


async def test_the_first_tariff_prices_all_history(rig):
    log_one_kilowatt(rig)
    await sync(rig)
    await rig.act("set_tariff", **BRANCA)
    assert await total(rig, COST) == 129.93
    for period, energy in (("off_peak", 143), ("shoulder", 10), ("peak", 15)):
        assert await total(rig, f"{IMPORT}_{period}") == energy
    (stored,) = await tariffs(rig)
    assert stored.items() >= (BRANCA | {"since": None}).items()
    await rig.reload()
    assert await tariffs(rig) == [stored]


async def test_a_peak_that_begins_within_an_hour(rig):
    await rig.act("set_tariff", price=1, peak_price=3, peak_start="17:30")
    log(rig, 100, 100, 108, 110, 110, start=MONDAY + 17 * HOUR)
    assert await bars(rig, COST, MONDAY) == {17: 8 + 2 * 3}
    assert await drawn(rig, f"{IMPORT}_peak", MONDAY) == {17: 2}


async def test_a_later_tariff_applies_from_its_start_until_it_is_removed(hass, rig):
    log_one_kilowatt(rig)
    await rig.act("set_tariff", price=1)
    await sync(rig)
    await rig.act("set_tariff", price=50)
    assert await total(rig, COST) == 168

    await rig.act("set_tariff", **BRANCA, since=MONDAY + 4 * DAY + HOUR / 2)
    branca = 66.5 * 0.66447 + 2 * 1.05341 + 3 * 1.62479
    assert await total(rig, COST) == round(96.5 + branca, 2)
    _, mistaken, _ = await tariffs(rig)
    assert mistaken["since"] == "2026-03-06T00:30:00-03:00"

    await rig.act("remove_tariff", tariff_id=mistaken["tariff_id"])
    assert await total(rig, COST) == 168
    assert set(await metadata(hass)) == {IMPORT, COST}
    with fails_with("unknown_tariff"):
        await rig.act("remove_tariff", tariff_id=mistaken["tariff_id"])
    for tariff in await tariffs(rig):
        await rig.act("remove_tariff", tariff_id=str(tariff["tariff_id"]))
    assert set(await metadata(hass)) == {IMPORT}
    assert rig.state("tariff_price") == "unknown"


async def test_exported_energy_is_compensated(build):
    rig = await (await build(quantities=[ENERGY, EXPORT])).add()
    await rig.act("set_tariff", price=1, export_price=0.25)
    log(rig, *((100 + n, 20 + 2 * n) for n in range(5)))
    assert await bars(rig, "active_energy_export_compensation") == {0: 2}


async def test_the_price_option_is_a_flat_tariff_that_an_action_can_replace(rig):
    log_one_kilowatt(rig)
    await rig.reload(energy_price=0.5)
    await sync(rig)
    assert [tariff["price"] for tariff in await tariffs(rig)] == [0.5]
    await rig.act("set_tariff", price=2, since=MONDAY + 6 * DAY)
    await rig.reload()
    await sync(rig)
    assert await total(rig, COST) == 144 * 0.5 + 24 * 2
    assert rig.state("tariff_price") == "2.0"


async def prices(rig):
    return [tariff["price"] for tariff in await tariffs(rig)]


async def test_the_next_tariff_takes_over_all_history_from_a_removed_first(rig):
    log_one_kilowatt(rig)
    await rig.act("set_tariff", price=10)
    await rig.act("set_tariff", price=1)
    await rig.act("remove_tariff", tariff_id=(await tariffs(rig))[0]["tariff_id"])
    await rig.act("set_tariff", price=2, since=MONDAY + 6 * DAY)
    await sync(rig)
    assert await total(rig, COST) == 144 + 24 * 2
    assert rig.state("tariff_price") == "2.0"


async def test_tariffs_can_be_given_from_the_newest_back(rig):
    log_one_kilowatt(rig)
    await rig.act("set_tariff", price=2, since=MONDAY + 6 * DAY)
    await rig.act("set_tariff", price=1, since=MONDAY + DAY)
    await sync(rig)
    assert await total(rig, COST) == 144 + 24 * 2


async def empty_the_option(rig):
    rig.hass.config_entries.async_update_entry(rig.entry, options={})
    await rig.reload()


@pytest.mark.parametrize("since", [{}, {"since": MONDAY}])
async def test_an_emptied_option_ends_its_price_and_no_other(rig, since):
    await rig.reload(energy_price=0.9)
    await empty_the_option(rig)
    assert await prices(rig) == [0.9, None]
    assert rig.state("tariff_price") == "unknown"
    await rig.act("set_tariff", price=2, **since)
    assert await prices(rig) == [0.9, 2]
    assert rig.state("tariff_price") == "2.0"


async def test_an_emptied_option_leaves_a_future_tariff(rig):
    await rig.reload(energy_price=0.9)
    await rig.act("set_tariff", price=2, since="2090-01-01")
    await empty_the_option(rig)
    assert await prices(rig) == [0.9, None, 2]
    await rig.act("remove_tariff", tariff_id=(await tariffs(rig))[0]["tariff_id"])
    assert await prices(rig) == [2]


async def test_a_changed_option_follows_a_tariff_of_the_same_hour(rig, freezer):
    freezer.move_to("2030-03-11 12:10:00+00:00")
    await rig.reload(energy_price=0.9)
    await rig.act("set_tariff", price=2)
    freezer.tick(60)
    await rig.reload(energy_price=3)
    assert await prices(rig) == [0.9, 2, 3]


async def test_a_change_of_currency_relabels_nothing_until_a_rebuild(hass, rig):
    time = log(rig, *range(100, 105))
    await rig.act("set_tariff", price=1)
    await sync(rig)
    await hass.config.async_update(currency="BRL")
    log(rig, *range(105, 109), start=time)
    assert await bars(rig, COST) == {0: 4, 1: 4}
    assert (await metadata(hass))[COST]["unit_of_measurement"] == "EUR"
    assert rig.issue("currency_changed").translation_placeholders["new"] == "BRL"
    await rig.act("rebuild_statistics", confirm=True)
    assert (await metadata(hass))[COST]["unit_of_measurement"] == "BRL"
    assert not rig.issue("currency_changed")


async def test_the_sensors_follow_the_periods_without_the_meter(hass, rig):
    assert "tariff_period" not in rig.entities()
    await rig.act("set_tariff", **BRANCA, surcharge=0.1)
    await hass.async_block_till_done()
    await rig.reload()
    rig.meter.power_off()
    for time, period, price in (
        ("2030-03-11 16:59", "off_peak", "0.76447"),
        ("2030-03-11 17:00", "shoulder", "1.15341"),
        ("2030-03-11 18:00", "peak", "1.72479"),
        ("2030-03-11 21:00", "shoulder", "1.15341"),
        ("2030-03-11 22:00", "off_peak", "0.76447"),
        ("2030-03-16 19:00", "off_peak", "0.76447"),
    ):
        now = dt_util.as_utc(datetime.fromisoformat(time))
        with freeze_time(now):
            async_fire_time_changed(hass, now)
            assert rig.state("tariff_period") == period
            assert rig.state("tariff_price") == price
    price = hass.states.get(rig.entity_id("tariff_price"))
    assert price.attributes["unit_of_measurement"] == "EUR/kWh"


async def test_a_months_flag_begins_by_the_zone_that_is_set_now(hass, rig):
    await rig.act("set_tariff", price=1, flags=True)
    await hass.async_block_till_done()
    await hass.config.async_update(time_zone="America/Manaus")
    # In São Paulo, May and its yellow flag begin an hour earlier.
    for time, price in (("2025-04-30 23:30", 1), ("2025-05-01 00:00", 1.01885)):
        now = dt_util.as_utc(datetime.fromisoformat(time))
        with patch.object(dt_util, "utcnow", return_value=now):
            await async_update_entity(hass, rig.entity_id("tariff_price"))
            assert float(rig.state("tariff_price")) == price


async def test_bad_input_names_its_field_and_stores_nothing(rig, hass_read_only_user):
    for data, field in (
        ({"price": -0.1}, "price"),
        ({"price": "nan"}, "price"),
        ({"price": "dear"}, "price"),
        ({"peak_price": 2}, "peak_start"),
        ({"peak_start": "18:00"}, "peak_price"),
        ({"shoulder_price": 2}, "peak_price"),
        (BRANCA | {"peak_start": "25:00"}, "peak_start"),
        (BRANCA | {"peak_start": "18:00:30"}, "peak_start"),
        (BRANCA | {"shoulder_minutes": 900}, "shoulder_minutes"),
        (BRANCA | {"shoulder_after": -1}, "shoulder_after"),
        ({"shoulder_before": 30}, "shoulder_price"),
        (BRANCA | {"holidays": "30/02"}, "holidays"),
        (BRANCA | {"holidays": ["25/01"] * 999}, "holidays"),
        ({"since": "yesterday"}, "since"),
        ({"since": "1900-01-01"}, "since"),
        ({"price": 1e308}, "price"),
    ):
        with pytest.raises(ServiceValidationError, match=field):
            await rig.act("set_tariff", **{"price": 1} | data)
    with pytest.raises(Unauthorized):
        await rig.act(
            "set_tariff", price=1, context=Context(user_id=hass_read_only_user.id)
        )
    assert await tariffs(rig) == []


async def test_a_price_changed_again_within_an_hour_is_a_correction(world, build):
    await world.install(build)
    world.live(4, 1)
    rig = await world.rig.add(energy_price=95)
    world.run(HOUR * 0.75, 1)
    await rig.reload(energy_price=0.95)
    assert await prices(rig) == [0.95]
    world.run(HOUR * 1.75, 1)
    await rig.reload(energy_price=7)
    # Across the hour's turn.
    world.run(HOUR * 0.75, 1)
    await rig.reload(energy_price=2)
    world.run(HOUR * 0.75, 1)
    assert await prices(rig) == [0.95, 2]
    await sync(rig)
    assert await total(rig, COST) == 6 * 0.95 + 2 * 2


async def test_the_option_never_replaces_a_time_of_use_tariff(rig):
    await rig.act("set_tariff", **BRANCA)
    stored = await tariffs(rig)
    step = await choose(rig, energy_price="0,9")
    assert step["errors"] == {"energy_price": "tariff_has_periods"}
    await rig.reload(energy_price=0.9)
    assert rig.issue("price_unused")
    await empty_the_option(rig)
    assert not rig.issue("price_unused")
    assert await tariffs(rig) == stored


@pytest.mark.parametrize("is_replaced", [False, True])
async def test_a_meter_that_is_added_again_keeps_its_price(hass, rig, is_replaced):
    await rig.reload(energy_price=0.9)
    if is_replaced:
        await rig.act("set_tariff", price=2)
    stored = await tariffs(rig)
    await hass.config_entries.async_remove(rig.entry.entry_id)
    await rig.add()
    await rig.reload()
    assert await tariffs(rig) == stored
    assert rig.entry.options.get("energy_price") == (None if is_replaced else 0.9)
    assert not rig.issue("archive_lost")


async def test_a_backdated_tariff_leaves_a_later_emptying(world, build):
    await world.install(build)
    rig = await world.rig.add(energy_price=0.5)
    world.live(4, 1)
    await rig.reload(energy_price=0.9)
    world.live(4, 1)
    await empty_the_option(rig)
    world.live(4, 1)
    await rig.act("set_tariff", price=2, since=ORIGIN + 2 * HOUR)
    await sync(rig)
    assert await prices(rig) == [0.5, 2, 0.9, None]
    assert await total(rig, COST) == 2 * 0.5 + 2 * 2 + 4 * 0.9


async def test_an_old_month_is_repriced_in_place(hass, world, build):
    await world.install(build, interval=240)
    world.run(150 * DAY, 1)
    rig = await world.rig.add()
    await rig.act("set_tariff", price=1)
    await rig.act("set_tariff", price=3, since=ORIGIN + 20 * DAY)
    await sync(rig)
    written = []
    with (
        noting_writes(lambda name, hours: written.extend([name] * len(hours))),
        patch.object(statistics, "clear_statistics", side_effect=AssertionError),
    ):
        await rig.act("set_tariff", price=2, since=ORIGIN + 10 * DAY)
        assert written == [statistic_id(COST)] * 240
        costs = list((await drawn(rig, COST)).values())
        assert costs == pytest.approx([1] * 240 + [2] * 240 + [3] * 3120, abs=0.1)

        # The periods begin with the month of the first tariff that has any.
        written.clear()
        await rig.act("set_tariff", **BRANCA, since="2026-07-20")
        assert len(written) == 10 * 24 + 3 * 29 * 24
        await rig.act("rebuild_statistics", confirm=True)
    parts = [
        await total(rig, f"{IMPORT}_{p}") for p in ("peak", "shoulder", "off_peak")
    ]
    assert sum(parts) == pytest.approx(29 * 24, abs=0.1)


async def test_a_tariff_backdated_to_just_before_an_emptying_ends_there(world, build):
    await world.install(build)
    rig = await world.rig.add(energy_price=0.5)
    world.live(8, 1)
    await empty_the_option(rig)
    world.live(4, 1)
    await rig.act("set_tariff", price=2, since=ORIGIN + 2 * HOUR)
    await sync(rig)
    assert await prices(rig) == [0.5, 2, None]
    assert await total(rig, COST) == 2 * 0.5 + 6 * 2


async def test_a_correction_may_go_by_way_of_an_empty_option(rig):
    await rig.reload(energy_price=9.5)
    await empty_the_option(rig)
    await rig.reload(energy_price=0.95)
    assert await prices(rig) == [0.95]
