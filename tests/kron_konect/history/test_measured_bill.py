"""Bills, sensors and advice from the meter's own records."""

from datetime import datetime, timedelta

import pytest

from .bills import COPEL, RGE, amounts, bill, month, quantities, says
from .support import ENERGY, EXPORT, POWER, log, sync
from .test_tariffs import COST, total
from .weeks import DAY, HOUR, log_one_kilowatt

INDUCTIVE, CAPACITIVE = 30203, 30207
# It has 21 working days.
SEPTEMBER, START = month(9, 2026), datetime(2026, 9, 1)
GREEN = {"price": 0.5, "peak_price": 2, "peak_start": "18:00"}
GREEN |= {"contracted_demand": 50, "demand_price": 20}


@pytest.fixture
def transport():
    return "tcp"


@pytest.fixture
async def rig(hass, bare):
    await hass.config.async_update(currency="BRL")
    return await bare.add()


async def site(build, keys, kilowatts, days=30, step=HOUR):
    """Log the totals of some loads, which are a function of the time."""
    rig = await build(quantities=keys)
    rows = [(0,) * len(keys)]
    for n in range(days * DAY // step):
        loads = zip(rows[-1], kilowatts(START + n * step), strict=True)
        rows.append(tuple(before + load * (step / HOUR) for before, load in loads))
    log(rig, *rows, start=START, minutes=step // timedelta(minutes=1))
    return await rig.add()


@pytest.mark.parametrize(
    ("printed", "cause", "difference"),
    [
        ({"total": 720, "import": 720}, "none", 0),
        ({"total": 750, "import": 750}, "measurement", 30),
        ({"total": 750, "import": 720}, "arithmetic", 30),
        ({"total": 700, "import": 750}, "both", -20),
        ({"total": 750}, "unknown", 30),
        ({"total": 750, "export": 1}, "unknown", 30),
    ],
)
async def test_why_the_paper_differs(build, printed, cause, difference):
    rig = await site(build, [ENERGY], lambda _: [1])
    found = await bill(rig, SEPTEMBER, tariff={"price": 1}, printed=printed)
    assert found["measured"]["import"] == 720
    assert found["total"] == printed.get("import", 720)
    comparison = found["comparison"]
    assert (comparison["cause"], comparison["difference"]) == (cause, difference)


async def test_a_solar_home_pays_its_minimum(build):
    def loads(time):
        return (0, 3) if 8 <= time.hour < 16 else (1, 0)

    rig = await site(build, [ENERGY, EXPORT], loads)
    await rig.act("set_tariff", price=1, net_metering="gd1", minimum=50)
    found = await bill(rig, SEPTEMBER, "close_bill")
    assert (found["total"], found["credit"], found["notes"]) == (50, 720 - 430, [])
    assert float(rig.state("credit_balance")) == 290


async def test_demand_is_of_quarters_and_by_period(build):
    spikes = {datetime(2026, 9, 8, 14, 15): 70, datetime(2026, 9, 9, 19): 45}
    rig = await site(build, [ENERGY], lambda t: [spikes.get(t, 4)], 10, HOUR / 4)
    found = await bill(rig, SEPTEMBER, tariff=GREEN)
    assert quantities(found, "overrun") == [pytest.approx(20, abs=0.1)]
    assert says(found, "no records of 480 h")
    blue = GREEN | {"peak_contracted_demand": 50, "peak_demand_price": 40}
    measured = (await bill(rig, SEPTEMBER, tariff=blue))["measured"]
    assert (measured["demand"], measured["peak_demand"]) == pytest.approx(
        (70, 45), abs=0.1
    )


async def test_reactive_excess_is_inductive_by_day_and_capacitive_by_night(build):
    # A power factor of 0.8 in four hours, of which two count.
    reactive = {2: (0, 3), 3: (3, 0), 12: (3, 0), 13: (0, 3)}
    keys = [ENERGY, INDUCTIVE, CAPACITIVE]
    rig = await site(build, keys, lambda t: (4, *reactive.get(t.hour, (0, 0))))
    await rig.act("set_tariff", **GREEN, reactive_price=0.25)
    found = await bill(rig, SEPTEMBER)
    excess = 30 * 2 * 4 * (0.92 / 0.8 - 1)
    assert found["measured"]["reactive_excess"] == pytest.approx(excess, abs=0.1)
    assert amounts(found, "reactive") == [pytest.approx(excess / 4, abs=0.03)]
    assert (await rig.act("get_advice"))["reactive_cost"] == amounts(found, "reactive")[
        0
    ]


async def test_the_advice_compares_modalities(build):
    rig = await site(build, [ENERGY], lambda _: [1], 45)
    await rig.act("set_tariff", price=1)
    assert says(await rig.act("get_advice"), "prices are not known")
    white = {"price": 0.5, "peak_price": 2}
    await rig.act("set_tariff", price=1, other_prices=white)
    advice = await rig.act("get_advice")
    assert (advice["cycles"], says(advice, "1 of 12")) == (1, True)
    assert advice["modalities"] == {
        "current": "conventional",
        "other": "white",
        "current_total": 720,
        "other_total": (720 - 63) * 0.5 + 63 * 2,
        "saving": 265.5,
    }
    await bill(rig, SEPTEMBER, "close_bill", printed={"import": 800})
    assert (await rig.act("get_advice"))["modalities"] == advice["modalities"]


async def test_the_running_bill_and_its_forecast(world, build):
    await world.install(build)
    rig = await world.rig.add()
    await rig.act("set_tariff", price=1, lighting=10, reading_day=1)
    assert "credit_balance" not in rig.entities()
    world.run(3 * DAY, 2)
    await sync(rig)
    await rig.settle()
    found = await rig.act("get_bill")
    assert (found["previous_reading"], found["reading"]) == ("2026-03-01", "2026-04-01")
    assert (
        float(rig.state("bill_so_far")) == found["total"] == pytest.approx(154, abs=0.1)
    )
    assert float(rig.state("bill_forecast")) == pytest.approx(31 * 48 + 10, abs=1)


async def test_the_demand_forecast(world, build):
    await world.install(build)
    rig = await world.rig.add()
    await rig.act("set_tariff", **GREEN)
    await rig.settle()
    states = []
    for minutes, kilowatts in ((0, 30), *[(1, 30)] * 5, (0, 60), *[(1, 60)] * 10):
        world.run(timedelta(minutes=minutes), kilowatts)
        rig.meter.pin(POWER, 1000 * kilowatts)
        await rig.poll()
        states.append(float(rig.state("demand_forecast")))
    assert (states[5], states[10], states[-1]) == (30, 50, 60)


@pytest.mark.real_time
@pytest.mark.usefixtures("recorder_mock")
async def test_the_cost_has_taxes_and_flags(rig):
    log_one_kilowatt(rig, START)
    await sync(rig)
    await rig.act("set_tariff", **RGE, flags=True)
    price = (0.26162 + 0.43754 + 0.01885) / 0.83 / (1 - 0.0506)
    assert await total(rig, COST) == round(168 * price, 2)


async def test_a_repair_says_what_is_not_logged_and_logs_it(rig):
    await rig.act("set_tariff", **RGE)
    await rig.settle()
    assert not rig.issue("not_logged")
    await rig.act("set_tariff", **COPEL)
    await rig.settle()
    missing = rig.issue("not_logged").translation_placeholders["missing"]
    assert missing.lower().count("reactive energy") == 2
    assert (await rig.fix("not_logged"))["type"] == "create_entry"
    await sync(rig)
    await rig.reload()
    assert not rig.issue("not_logged")
