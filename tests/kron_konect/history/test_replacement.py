"""A new meter goes on with the history, and brings none of its own."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
import random

from homeassistant.util import dt as dt_util
import pytest

from custom_components.kron_konect.history.archive.replacements import tenures

from ..rig import Rig
from ..swaps import replace, spare, swap
from ..test_energy_dashboard import notices
from ..test_replacement import add_by_form
from .bills import bill, says
from .recorded import IMPORT, WITH_RECORDER, drawn
from .sites import member, meter, text
from .support import CURRENT_RATIO, ENERGY, archive_path, exported, sync
from .world import DAY, HOUR, ORIGIN

pytestmark = WITH_RECORDER


@pytest.fixture
async def world(world, build):
    """A day of the first meter, all of it in the archive."""
    await world.install(build, total=500)
    await world.rig.add(energy_price=2)
    world.live(24)
    await world.rig.reload()
    await sync(world.rig)
    return world


def take_out(world, hours):
    """Let the site go on for some hours, with no meter to count it."""
    world.meter.power_off()
    world.live(hours)


def shelved(world, *args, worked=0, watts=9000, **options):
    """A spare that is switched off now, after some hours of work elsewhere."""
    meter = spare(world.rig, *args, **options)
    meter.site.load_watts = watts
    meter.logger.backfill(worked * HOUR)
    meter.power_off()
    return meter


async def put_in(world, meter, *, is_seen=True):
    """Connect a meter, which logs at once. Home Assistant may be off meanwhile."""
    await world.rig.unload()
    swap(world.rig, meter)
    world.meter = meter
    meter.power_on()
    meter.logger.log()
    if is_seen:
        await world.rig.reload()


async def is_true(world):
    """Compare the hours and the costs with what was really used."""
    assert await world.bars() == pytest.approx(world.truth, abs=0.05)
    costs = await drawn(world.rig, f"{IMPORT}_cost", ORIGIN)
    assert costs == pytest.approx({h: 2 * v for h, v in world.truth.items()}, abs=0.1)
    assert not world.rig.issue("doubtful_step")
    return True


async def meters(world):
    archive = world.rig.entry.runtime_data.history.archive
    zone = dt_util.get_default_time_zone()
    return await archive.read(tenures, zone, world.meter.serial_number)


@pytest.mark.parametrize("is_seen", [True, False])
@pytest.mark.parametrize(
    ("total", "worked", "drift"),
    [
        (0, 0, 0 * DAY),
        (545, 0, -3 * HOUR),
        (300, 40, 0 * DAY),
        (900, 40, 400 * DAY),
        (20, 40, datetime(2000, 1, 1, tzinfo=UTC) - ORIGIN),
    ],
)
async def test_no_step_and_no_earlier_life(world, total, worked, drift, is_seen):
    take_out(world, 5)
    # It was still at work elsewhere when the old meter died.
    new = shelved(world, total=total, worked=worked)
    world.live(3)
    new.clock.drift = drift
    await put_in(world, new, is_seen=is_seen)
    world.live(6)
    await replace(world.rig)
    assert await is_true(world)
    world.live(4)
    assert await is_true(world)

    _, *rows = await exported(world.rig)
    assert len(rows) == (4 * 24 + 1) + (4 * 10 + 1)
    assert rows == sorted(rows)


async def test_a_long_earlier_life_is_not_even_read(world):
    new = shelved(world, total=300, worked=40 * 24, watts=400)
    take_out(world, 2)
    await put_in(world, new)
    world.live(3)
    await replace(world.rig)
    assert await sync(world.rig) < 2 * 24 * 4
    assert await is_true(world)
    assert world.rig.state("sync_progress") == "100.0"


async def test_a_power_cut_is_crossed_once_the_meter_was_seen(world):
    new = shelved(world, total=300, worked=10)
    take_out(world, 2)
    await put_in(world, new)
    world.live(3)
    world.cut_power(4)
    world.live(3)
    await replace(world.rig)
    assert await is_true(world)


@pytest.mark.parametrize(
    ("without", "counted"), [(2, [26, 27, 28, 33, 34, 35]), (50, [81, 82, 83])]
)
async def test_before_that_a_late_one_could_be_the_move(world, without, counted):
    new = shelved(world, total=300)
    take_out(world, without)
    await put_in(world, new, is_seen=False)
    world.live(3)
    world.cut_power(4)
    world.live(3)
    await replace(world.rig)
    bars = await world.bars()
    assert [hour for hour in bars if hour >= 24] == counted


async def test_an_answer_before_the_old_meter_came_back_is_forgotten(world):
    old, new = world.meter, spare(world.rig, total=300)
    new.site.load_watts = 9000
    await put_in(world, new)
    await put_in(world, old)
    await sync(world.rig)
    take_out(world, 4)
    new.power_off()
    world.live(2)
    await put_in(world, new)
    world.live(2)
    await replace(world.rig)
    assert await is_true(world)


async def test_a_log_with_no_sign_of_the_move_counts_from_the_first_answer(world):
    take_out(world, 6)
    await put_in(world, shelved(world, total=300, worked=20))
    world.live(3)
    await replace(world.rig)
    assert await is_true(world)


async def test_the_old_meter_counts_up_to_its_last_live_reading(world):
    world.live(5)
    await world.rig.reload()
    new = shelved(world, total=700)
    take_out(world, 2)
    await put_in(world, new)
    await replace(world.rig)
    world.live(2)
    bars = await world.bars()
    assert list(bars) == list(world.truth)
    assert sum(bars.values()) == pytest.approx(sum(world.truth.values()), abs=0.05)


async def test_a_logger_that_is_set_up_later_loses_nothing(world):
    new = shelved(world, total=300, worked=30)
    new.logger.interval = 0
    take_out(world, 2)
    await world.rig.unload()
    swap(world.rig, new)
    world.meter = new
    new.power_on()
    await replace(world.rig)
    assert await is_true(world)
    world.live(4, 2)
    await world.rig.act("configure_logging", interval=5, confirm=True)
    world.live(2, 2)
    assert await is_true(world)


async def test_other_ratios_are_no_rescale(hass, world):
    new = shelved(world, total=4 * world.meter.totals[ENERGY])
    new.settings.put(CURRENT_RATIO, 4.0)
    take_out(world, 1)
    await put_in(world, new)
    assert (await replace(world.rig))["ratios_differ"]
    assert "multiply by 4, and the old meter's by 1" in notices(hass)
    world.live(1)
    world.stop_logger(3, 2)
    world.live(1, 2)
    bars = await world.bars()
    assert sum(bars.values()) == pytest.approx(sum(world.truth.values()), abs=0.1)
    assert not world.rig.issue("doubtful_step")


async def test_a_bill_spans_the_change_and_says_so(world):
    rig, last = world.rig, world.meter.totals[ENERGY]
    new = shelved(world, total=300, worked=10)
    take_out(world, 5)
    first, installed = new.totals[ENERGY], world.now
    await put_in(world, new)
    world.live(10)
    await replace(rig)
    world.live(28 * 24 - 39)
    found = await bill(rig, ("2026-03-01", "2026-03-29"))
    used = sum(world.truth.values())
    assert found["measured"]["import"] == pytest.approx(used, abs=0.05)
    assert says(found, "5 h of this cycle were measured by neither")
    report = await rig.act("create_report", start="2026-03-02", end="2026-03-05")
    assert "neither measured this time" in Path(report["path"]).read_text()

    old, new = await meters(world)
    assert (old.serial_number, new.serial_number) == (21000, 21999)
    assert new.first.time == installed.timestamp()
    assert (old.last.value, new.first.value) == pytest.approx((last, first), abs=0.02)


async def test_a_statement_that_spans_it_shows_both_meters(world, build):
    main = await meter(
        build, 50, 10, start=datetime(2026, 3, 2), end=datetime(2026, 3, 5)
    )
    await main.act("set_tariff", price=1)
    await main.act("set_site", members=[member(world.rig, name="Bar")])
    main.meter.logger.interval, last = 0, world.meter.totals[ENERGY]
    take_out(world, 6)
    await put_in(world, shelved(world, total=7000))
    world.live(3)
    await replace(world.rig)
    world.live(40)

    async def statement(previous_reading, reading):
        found = await bill(main, (previous_reading, reading), "split_bill")
        return found["shares"][0], text(found["shares"][0])

    share, page = await statement("2026-03-01", "2026-03-04")
    used = sum(energy for hour, energy in world.truth.items() if hour < 72)
    assert (share["name"], share["energy"]) == ("Bar", pytest.approx(used, abs=0.3))
    assert f"21000 2 Mar 2026, 00:00 500.0 kWh 3 Mar 2026, 00:00 {last:.1f} kWh" in page
    assert "21999 3 Mar 2026, 06:00 7,000.0 kWh 5 Mar 2026, 00:00" in page
    assert says(share, "neither measured for 6 h")
    for start, end, serial_numbers in (
        (2, 3, "21000"),
        (2, 5, "21000, 21999"),
        (4, 5, "21999"),
    ):
        days = {"start": f"2026-03-0{start}", "end": f"2026-03-0{end}"}
        complaint = text(await world.rig.act("create_complaint", **days))
        assert f"Konect no. {serial_numbers}. Time" in complaint
    assert "21999" not in (await statement("2026-03-01", "2026-03-02"))[1]
    assert "21000" not in (await statement("2026-03-03", "2026-03-04"))[1]


async def test_a_lost_archive_still_knows_where_the_meter_began(world):
    new = shelved(world, total=300, worked=40)
    take_out(world, 2)
    await put_in(world, new)
    world.live(3)
    await replace(world.rig)
    await sync(world.rig)
    archive_path(world.rig).unlink()
    world.live(2)
    assert await is_true(world)
    await world.rig.act("rebuild_statistics", confirm=True)
    assert await is_true(world)


async def test_the_old_meter_does_not_take_this_history_elsewhere(hass, world, build):
    old, new = world.meter, shelved(world)
    take_out(world, 2)
    await put_in(world, new)
    await replace(world.rig)
    world.live(3)
    elsewhere: Rig = await build()
    swap(elsewhere, old)
    old.power_on()
    await add_by_form(elsewhere)
    world.live(2)
    assert len(await exported(elsewhere)) == 1 + 4 * 2
    assert await is_true(world)


@pytest.mark.parametrize("seed", range(4))
async def test_one_meter_after_another(world, seed):
    chance, serials, taken_out = random.Random(seed), [21000], []
    for serial_number in (22001, 22002, 22003):
        await world.rig.reload()
        await sync(world.rig)
        if taken_out and chance.random() < 0.4:
            new = taken_out.pop()
        else:
            total, worked = chance.uniform(0, 400), chance.choice((0, 30))
            new = shelved(world, serial_number, total=total, worked=worked)
            new.clock.drift = timedelta(hours=chance.choice((0, -5, 2, 9000)))
        taken_out.append(world.meter)
        take_out(world, chance.randint(1, 6))
        await put_in(world, new, is_seen=chance.random() < 0.5)
        world.live(chance.randint(0, 5))
        await replace(world.rig)
        serials.append(new.serial_number)
        world.live(chance.randint(1, 5))
    assert await is_true(world)
    assert [one.serial_number for one in await meters(world)] == serials
