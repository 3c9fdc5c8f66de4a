"""Bills from the paper's own figures, with no records at all."""

from homeassistant.core import Context
import pytest

from tests.kron_konect.rig import fails_with

from .bills import COPEL, REAL, RGE, RGE_SOLAR, amounts, bill, month, quantities, says
from .support import content

PLAIN = {"te": 0.3, "tusd": 0.5}
WHITE = PLAIN | {
    "peak_te": 0.6,
    "peak_tusd": 1,
    "peak_start": "18:00",
    "shoulder_te": 0.3,
    "shoulder_tusd": 0.7,
}
GREEN = {"price": 0, "contracted_demand": 400, "demand_price": 31.53}
MARCH = month(3)


@pytest.fixture
async def rig(hass, bare):
    await hass.config.async_update(currency="BRL", country="BR")
    return await bare.add()


async def close(rig, number, **printed):
    return await bill(rig, month(number, 2020), "close_bill", printed=printed)


@pytest.mark.parametrize("is_stored", [True, False])
@pytest.mark.parametrize("name", REAL)
async def test_a_real_bill(rig, name, is_stored):
    tariff, dates, printed, lines, total = REAL[name]
    if is_stored:
        await rig.act("set_tariff", **tariff)
    found = await bill(
        rig,
        dates,
        printed=printed | {"total": total},
        tariff={} if is_stored else tariff,
    )
    assert sorted((line["kind"], line["amount"]) for line in found["lines"]) == [
        (kind, pytest.approx(amount, abs=0.031)) for kind, amount in sorted(lines)
    ]
    assert found["total"] == pytest.approx(total, abs=0.05)
    assert found["total"] == round(sum(line["amount"] for line in found["lines"]), 2)
    assert found["comparison"]["cause"] == "none"
    assert found["credit"] == (1343 if name == "rge_solar" else 0)


async def test_a_real_overrun(rig):
    tariff = COPEL | {"demand_price": 20.78, "icms": 19, "pis": 1.65, "cofins": 7.6}
    found = await bill(rig, MARCH, tariff=tariff, printed={"demand": 308.33})
    assert amounts(found, "overrun") == [pytest.approx(2732.49, abs=0.05)]


@pytest.mark.parametrize(
    ("demand", "total"), [(399, 400), (420, 420), (420.01, 420.01 + 2 * 20.01)]
)
async def test_the_tolerance_of_a_contract(rig, demand, total):
    tariff = GREEN | {"demand_price": 1}
    found = await bill(rig, MARCH, tariff=tariff, printed={"demand": demand})
    assert found["total"] == round(total, 2)


async def test_the_blue_tariff_has_two_contracts(rig):
    tariff = GREEN | {"peak_price": 0, "peak_start": "18:00", "demand_price": 10}
    tariff |= {"peak_contracted_demand": 100, "peak_demand_price": 30}
    printed = {"demand": 380, "peak_demand": 110}
    found = await bill(rig, MARCH, tariff=tariff, printed=printed)
    assert [(x["kind"], x["period"], x["amount"]) for x in found["lines"]] == [
        ("demand", "peak", 3300),
        ("overrun", "peak", 600),
        ("demand", "off_peak", 3800),
        ("unused_demand", "off_peak", 200),
    ]


async def test_the_best_contract(rig):
    """The months are from lappis-unb/mec-energia-api."""
    demands = [328.86, 335.16, 419.5, 415.8, 375.48, 349.02]
    demands += [244.44, 284.76, 454.86, 471.24, 506.52, 454.86]
    await rig.act("set_tariff", **GREEN)
    bills = [
        await close(rig, n + 1, demand=kw, off_peak=1) for n, kw in enumerate(demands)
    ]
    assert sum(one["total"] for one in bills) == pytest.approx(179_649.74, abs=0.05)
    advice = await rig.act("get_advice")
    assert (advice["cycles"], advice["contracted_demand"]) == (12, 434)
    assert advice["demand_saving"] == pytest.approx(179_649.74 - 175_905.87, abs=0.05)


async def test_what_people_type(hass, rig):
    await hass.config.async_update(language="pt-BR")
    typed = {"TE": "R$ 0,29020", "tusd": "0,44925", "icms": "18%", "flags": "sim"}
    await rig.act("set_tariff", **typed, pis="0,67 %", cofins="3,05", lighting="12,35")
    printed = {"import": "2.387 kWh", "total": "R$ 2.289,30"}
    found = await bill(rig, ("09/09/2026", "8/10/2026"), printed=printed)
    assert found["total"] == 2289.3
    assert says(found, "confere")
    found = await bill(rig, MARCH, printed={"import": "386,000", "credit": "0.500"})
    assert found["printed"] == {"import": 386, "credit": 0.5}


async def test_a_change_of_tariff_is_weighted_by_days(rig):
    await rig.act("set_tariff", **PLAIN)
    await rig.act("set_tariff", te=0.6, tusd=0.5, since="2025-04-21")
    found = await bill(rig, month(4), printed={"import": 300})
    assert amounts(found, "te") == [200 * 0.3 + 100 * 0.6]
    assert says(found, "weighted by days")


async def test_an_unknown_flag_is_said(rig):
    tariff = PLAIN | {"flags": True}
    found = await bill(rig, month(1, 2031), tariff=tariff, printed={"import": 100})
    assert (found["total"], says(found, "2031-01 is unknown")) == (80, True)


@pytest.mark.parametrize(
    ("tariff", "printed", "total"),
    [
        (PLAIN, {"import": 20}, 40),
        (PLAIN, {"import": 0}, 40),
        (PLAIN, {"import": 51}, 40.8),
        (WHITE | {"other_prices": {"price": 0.9}}, {"peak": 5, "off_peak": 10}, 45),
    ],
)
async def test_the_minimum(rig, tariff, printed, total):
    found = await bill(rig, MARCH, tariff=tariff | {"minimum": 50}, printed=printed)
    assert found["total"] == total


async def test_gd2_pays_the_year_s_share_of_fio_b(rig):
    tariff = PLAIN | {"net_metering": "gd2", "fio_b": 0.25, "minimum": 50}
    printed = {"import": 500, "export": 600}
    found = await bill(rig, month(3, 2026), tariff=tariff, printed=printed)
    assert (found["total"], found["credit"]) == (500 * 0.25 * 0.6, 100)
    # Here that would be less than the minimum, so fewer kWh are compensated.
    printed = {"import": 180, "export": 600}
    found = await bill(rig, month(3, 2026), tariff=tariff, printed=printed)
    assert (found["total"], found["credit"]) == (40, 600 - 130 * 0.8 / 0.65)


async def test_a_surplus_goes_to_another_period_by_the_ratio_of_tes(rig):
    printed = {"off_peak": 100, "peak": 100, "shoulder": 0, "export": 160}
    tariff = WHITE | {"net_metering": "gd1"}
    found = await bill(rig, MARCH, tariff=tariff, printed=printed)
    assert sorted(set(quantities(found, "credit"))) == [30, 100]
    assert found["total"] == 112


async def test_credits_are_carried_oldest_first_until_they_lapse(rig):
    await rig.act("set_tariff", **PLAIN, net_metering="gd1")
    assert (await close(rig, 1, off_peak=100, export=400))["credit"] == 300
    assert (await close(rig, 2, off_peak=100, export=150))["credit"] == 350
    assert (await close(rig, 3, off_peak=200, export=0))["credit"] == 150
    printed = {"import": 10, "export": 10}
    assert (await bill(rig, month(61, 2020), printed=printed))["credit"] == 150
    found = await bill(rig, month(62, 2020), printed=printed)
    assert (found["credit"], says(found, "100 kWh of credit lapsed")) == (50, True)


async def test_a_closed_bill_stays_until_it_is_reopened(rig):
    await rig.act("set_tariff", **RGE_SOLAR)
    _, dates, printed, *_ = REAL["rge_solar"]
    closed = await bill(rig, dates, "close_bill", printed=printed)
    await rig.act("set_tariff", price=5, since="2020-01-01")
    await rig.reload()
    assert await bill(rig, dates) == closed
    assert (await rig.act("get_bills"))["bills"] == [closed]
    what_if = await bill(rig, dates, tariff={"price": 1}, printed={"import": 7})
    assert (what_if["total"], what_if["closed"]) == (7, False)

    await rig.act("reopen_bill", reading=dates[1])
    assert (await rig.act("get_bills"))["bills"] == []
    assert (await bill(rig, dates, printed={"import": 7}))["total"] == 35


@pytest.mark.parametrize(
    ("data", "key", "name"),
    [
        ({"reading": "2025-02-01"}, "dates_reversed", "reading"),
        ({"reading": "2026-03-31"}, "cycle_too_long", "reading"),
        ({"previous_reading": "2025-02-27"}, "cycle_closed", "previous_reading"),
        ({"printed": {"icms": 100}}, "impossible_taxes", "icms"),
        ({"printed": {"pis": 96}}, "impossible_taxes", "cofins"),
        ({"printed": {"import": 5, "off_peak": 50}}, "periods_disagree", "import"),
        ({"printed": {"import": 50}, "tariff": WHITE}, "needs_field", "peak"),
        ({"printed": {}}, "nothing_to_bill", "printed"),
    ],
)
async def test_a_bad_bill_is_not_closed(rig, data, key, name):
    await rig.act("set_tariff", **RGE)
    await bill(rig, month(2), "close_bill", printed={"import": 1})
    dates = {"previous_reading": MARCH[0], "reading": MARCH[1]}
    with fails_with(key) as caught:
        await rig.act("close_bill", **dates | {"printed": {"import": 1}} | data)
    assert caught.value.translation_placeholders["name"] == name
    assert len((await rig.act("get_bills"))["bills"]) == 1


@pytest.mark.parametrize(
    ("terms", "key", "name"),
    [
        ({"te": 1}, "needs_field", "tusd"),
        (PLAIN | {"price": 1}, "excludes_field", "price"),
        (PLAIN | {"icms": "100%"}, "impossible_taxes", "icms"),
        (PLAIN | {"pis": 50, "cofins": 50}, "impossible_taxes", "cofins"),
        (PLAIN | {"demand_price": 20}, "needs_field", "contracted_demand"),
        (PLAIN | {"net_metering": "gd2"}, "needs_field", "fio_b"),
        (PLAIN | {"net_metering": "gd3"}, "invalid_setting", "net_metering"),
        (PLAIN | {"other_prices": {"te": 1, "peak_price": 2}}, "needs_field", "tusd"),
        (GREEN | {"other_prices": {"price": 1}}, "needs_field", "demand_price"),
        (PLAIN | {"reading_day": 32}, "invalid_setting", "reading_day"),
    ],
)
async def test_bad_terms_are_not_stored(rig, terms, key, name):
    with fails_with(key) as caught:
        await rig.act("set_tariff", **terms)
    assert caught.value.translation_placeholders["name"] == name
    assert (await rig.act("get_tariffs"))["tariffs"] == []


async def test_what_is_not_there_is_said(rig):
    for action in ("get_bill", "get_advice"):
        with fails_with("no_tariff"):
            await rig.act(action)
    await rig.act("set_tariff", **COPEL)
    with fails_with("unknown_bill"):
        await rig.act("reopen_bill", reading=MARCH[1])
    with fails_with("cycle_running"):
        await rig.act("close_bill")
    found = await bill(rig, MARCH)
    assert all(says(found, what) for what in ("imported", "demand", "reactive"))
    assert (await rig.act("get_advice"))["cycles"] == 0


async def test_the_page(hass, rig):
    await hass.config.async_update(language="pt-BR", location_name="<b>Casa</b>")
    tariff, dates, printed, *_ = REAL["rge_solar"]
    await rig.act("set_tariff", **tariff)
    page = content(await bill(rig, dates, "print_bill", printed=printed)).decode()
    for text in ("88,7", "1.343,0", "Energia injetada · TE", "&lt;b&gt;Casa"):
        assert text in page


async def test_the_list_says_what_its_caller_may_do(rig, hass_read_only_user):
    assert (await rig.act("get_bills"))["may_control"]
    context = Context(user_id=hass_read_only_user.id)
    assert not (await rig.act("get_bills", context=context))["may_control"]


RATES = {"icms": 17, "pis": 0.91, "cofins": 4.15}
UNTAXED = {"te": RGE["te"], "tusd": RGE["tusd"]}
GROSS = {"price": 0.88726}


@pytest.mark.parametrize(
    ("first", "second", "rates"),
    [(UNTAXED, RGE, RATES), (RGE, UNTAXED, RATES), (GROSS, RGE, {}), (RGE, GROSS, {})],
)
async def test_one_price_written_two_ways_costs_the_same(rig, first, second, rates):
    await rig.act("set_tariff", **first)
    await rig.act("set_tariff", **second, since="2025-04-20")
    found = await bill(rig, month(4), printed={"import": 386} | rates)
    assert found["total"] == pytest.approx(342.49, abs=0.03)


async def test_a_move_from_an_export_price_to_net_metering(rig):
    printed = {"import": 426, "export": 278}
    alone = await bill(rig, month(4), tariff=RGE_SOLAR, printed=printed)
    await rig.act("set_tariff", **GROSS, export_price=0.8)
    await rig.act("set_tariff", **RGE_SOLAR, since="2025-04-03")
    found = await bill(rig, month(4), printed=printed)
    assert found["total"] == pytest.approx(alone["total"], abs=0.03)
    assert amounts(await bill(rig, MARCH, printed=printed), "credit") == [-222.4]


async def test_equal_credits_are_both_kept(rig):
    await rig.act("set_tariff", **PLAIN, net_metering="gd1")
    await close(rig, 3, off_peak=0, export=100)
    found = await close(rig, 4, off_peak=150, export=0, credit=200)
    assert (found["total"], found["credit"]) == (0, 50)


async def test_a_what_if_keeps_the_cycle_and_its_closed_figures(rig):
    await rig.act("set_tariff", **PLAIN, reading_day=10)
    assert (await rig.act("get_bill", tariff={"price": 1}))["reading"].endswith("-10")
    await bill(rig, MARCH, "close_bill", printed={"import": 90, "total": 72})
    found = await bill(rig, MARCH, tariff={"price": 1})
    assert (found["total"], found["comparison"]) == (90, None)
    with fails_with("cycle_running"):
        await rig.act("close_bill", printed={"import": 90})


async def test_green_against_blue_from_closed_bills(rig):
    green = {"price": 0.3, "peak_price": 1.3, "demand_price": 20}
    blue = green | {"peak_price": 0.5, "peak_demand_price": 40}
    terms = {"peak_start": "18:00", "contracted_demand": 100, "other_prices": blue}
    await rig.act("set_tariff", **green, **terms)
    await close(rig, 3, peak=5000, off_peak=1, demand=100, peak_demand=50)
    assert (await rig.act("get_advice"))["modalities"]["saving"] == 4000 - 2000
