"""get_summary: the sets of 1,008 readings, what they earn, and the nominal voltage."""

from datetime import datetime

import pytest

from tests.kron_konect.rig import fails_with
from tests.kron_konect.test_options_flow import choose, give

from .supply import MINUTE, events
from .support import ENERGY, VOLTAGE, log
from .test_report import report, words
from .weeks import DAY, HOUR, MONDAY, WEEK, summary

L2, THREE_PHASE = 30013, 30003
APRIL = datetime(2026, 4, 1)
TERMS = {"te": 0.3, "tusd": 0.4, "icms": 18}
BANDS = ("critical_below", "adequate_from", "adequate_to", "critical_above")


@pytest.fixture
def transport():
    return "tcp"


@pytest.fixture
def logged(build):
    async def add(rows, quantities=(VOLTAGE,), minutes=10, start=MONDAY):
        rig = await (await build(quantities=quantities, interval=minutes)).add()
        log(rig, *rows, start=start, minutes=minutes)
        return rig

    return add


def spans(voltage):
    return [(week["start"][5:16], week["end"][5:16]) for week in voltage["weeks"]]


def april(precarious, critical=0):
    """A month at 1.5 kW, or 1,080 kWh. The bad readings are in its second week."""
    volts = [127] * 1100 + [115] * precarious + [105] * critical + [127] * 4321
    return [(100 + n / 4, volts[n]) for n in range(4321)]


async def test_a_bad_week_shows_behind_a_good_month(logged):
    rig = await logged(april(90), (ENERGY, VOLTAGE), start=APRIL)
    voltage = (await summary(rig, APRIL, 30 * DAY))["voltage"]
    assert (voltage["drp"], voltage["within_limits"]) == (2.0833, True)
    assert [week["drp"] for week in voltage["weeks"]] == [0, 8.9286, 0, 0]
    assert voltage["weeks"][1] == {
        "start": "2026-04-08T00:00:00-03:00",
        "end": "2026-04-15T00:00:00-03:00",
        "readings": 1008,
        "drp": 8.9286,
        "drc": 0,
        "within_limits": False,
    }
    assert voltage["unfinished_week"]["readings"] == 288
    assert voltage["notes"][0].endswith("beyond the limits: 1 of 4.")
    assert voltage["compensation"] is None
    page = words(await report(rig, APRIL, 30 * DAY))
    assert "worst week Beyond limits 8 Apr to 14 Apr DRP 8.93%" in page
    assert "needs the TUSD" in page


@pytest.mark.parametrize(
    ("precarious", "critical", "is_within"),
    [(30, 5, True), (31, 5, False), (30, 6, False)],
)
async def test_each_share_is_its_worst_phases(logged, precarious, critical, is_within):
    rows = [
        (201 if n < precarious else 220, 234 if n < critical else 231)
        for n in range(1008)
    ]
    (week,) = (await summary(await logged(rows, (VOLTAGE, L2))))["voltage"]["weeks"]
    shares = [round(count / 10.08, 4) for count in (precarious, critical)]
    assert [week["drp"], week["drc"], week["within_limits"]] == [*shares, is_within]


@pytest.mark.parametrize("has_own_supply", [False, True])
async def test_a_cut_lengthens_its_set(logged, has_own_supply):
    rig = await logged([127] * 500 + [0] * 18 * has_own_supply)
    log(rig, *[127] * 1516, start=MONDAY + 5180 * MINUTE, minutes=10)
    assert spans((await summary(rig, span=3 * WEEK))["voltage"]) == [
        ("03-02T00:00", "03-09T03:00"),
        ("03-09T03:00", "03-16T03:00"),
    ]


async def test_sets_begin_with_the_range(logged):
    rig = await logged([115] * 144 + [127] * 1872)
    voltage = (await summary(rig, MONDAY + 12 * HOUR, 10 * DAY))["voltage"]
    assert spans(voltage) == [("03-02T12:00", "03-09T12:00")]
    assert voltage["weeks"][0]["drp"] == 7.1429
    assert (await summary(rig, span=WEEK - 10 * MINUTE))["voltage"]["weeks"] == []


@pytest.mark.parametrize(
    ("minutes", "end", "drp", "note"),
    [
        (1, "03-09T00:00", 5.9524, "one in each 10 minutes"),
        (5, "03-09T00:00", 5.9524, "one in each 10 minutes"),
        (15, "03-12T12:00", 3.9683, "longer than a week"),
    ],
)
async def test_other_intervals(logged, minutes, end, drp, note):
    times = range(0, max(10, minutes) * 1008, minutes)
    rig = await logged([115 if time < 600 else 127 for time in times], minutes=minutes)
    voltage = (await summary(rig, span=2 * WEEK))["voltage"]
    assert (spans(voltage), voltage["weeks"][0]["drp"]) == ([("03-02T00:00", end)], drp)
    assert note in voltage["notes"][0]


@pytest.mark.parametrize(
    ("bad", "terms", "tusd", "amount"),
    [
        # The mean of four sets is 2.23%.
        ((90, 0), {}, 432, 0),
        # DRP 6.25% and DRC 1.5625%: 3.25 x 3 + 1.0625 x 7 = 17.1875% of 1,080 x 0.4.
        ((252, 63), {}, 432, 74.25),
        # In Group A, 9.75 + 1.0625 x 5 = 15.0625%, and the contract is TUSD too.
        ((252, 63), {"contracted_demand": 30, "demand_price": 20}, 1032, 155.45),
    ],
)
async def test_what_the_distributor_would_owe(hass, logged, bad, terms, tusd, amount):
    await hass.config.async_update(currency="BRL")
    rig = await logged(april(*bad), (ENERGY, VOLTAGE), start=APRIL)
    await rig.act("set_tariff", **TERMS, **terms)
    owed = (await summary(rig, APRIL, 30 * DAY))["voltage"]["compensation"]
    (month,) = owed["months"]
    assert (month["month"], month["whole_month"]) == ("2026-04", True)
    assert (month["tusd"], month["amount"], owed["total"]) == (tusd, amount, amount)
    assert f"R$ {amount:.2f}" in words(await report(rig, APRIL, 30 * DAY))


async def test_a_bad_week_among_good_ones_is_also_priced_alone(hass, logged):
    await hass.config.async_update(currency="BRL")
    rig = await logged(april(126), (ENERGY, VOLTAGE), start=APRIL)
    answer = await summary(rig, APRIL, 30 * DAY, tariff=TERMS)
    (month,) = answer["voltage"]["compensation"]["months"]
    # 0.125 x 3 and 9.5 x 3 percent of 432.
    assert (month["amount"], month["worst_week_amount"]) == (1.62, 123.12)
    page = words(await report(rig, APRIL, 30 * DAY, tariff=TERMS))
    assert "R$ 1.62 By the worst week: R$ 123.12" in page


async def test_a_month_whose_tusd_is_known_only_in_part_is_not_priced(logged):
    rig = await logged(april(252), (ENERGY, VOLTAGE), start=APRIL)
    await rig.act("set_tariff", price=1, since=APRIL)
    await rig.act("set_tariff", **TERMS, since=APRIL + WEEK)
    assert (await summary(rig, APRIL, 30 * DAY))["voltage"]["compensation"] is None


async def test_a_week_alone_is_priced_on_its_own_days(logged):
    rig = await logged(april(126), (ENERGY, VOLTAGE), start=APRIL)
    answer = await summary(rig, APRIL + WEEK, tariff=TERMS)
    (month,) = answer["voltage"]["compensation"]["months"]
    # 9.5 x 3 = 28.5% of 252 kWh x 0.4.
    assert (month["amount"], month["whole_month"]) == (28.73, False)


async def test_the_nominal_voltage_is_stored_once(logged):
    rig = await logged([235] * 1008)
    assert (await summary(rig))["voltage"]["within_limits"]
    assert await events(rig) == []

    step = await choose(rig, nominal_voltage="225")
    assert step["errors"] == {"nominal_voltage": "invalid_setting"}
    await give(rig, step, nominal_voltage="220 V")
    assert rig.entry.options["nominal_voltage"] == 220
    # The blueprint leaves it blank.
    voltage = (await summary(rig, nominal_voltage=""))["voltage"]
    assert (voltage["drc"], voltage["nominal_inferred"]) == (100, False)
    assert (await events(rig))[0]["summary"] == "Critical voltage: 235.0 V"
    assert (await summary(rig, nominal_voltage=230))["voltage"]["drc"] == 0
    own = {"critical_above": 240}
    assert (await summary(rig, voltage_limits=own))["voltage"]["drp"] == 100

    await choose(rig, nominal_voltage="")
    assert "nominal_voltage" not in rig.entry.options


async def test_medium_voltage_has_its_bands(logged):
    rig = await logged([13800, 12800, 12400, 14500])
    voltage = (await summary(rig, nominal_voltage=13800))["voltage"]
    assert [voltage["limits"][name] for name in BANDS] == [12420, 12834, 14490, 14490]
    assert (voltage["drp"], voltage["drc"]) == (25, 50)


async def test_the_three_phase_voltage_alone_is_noted(logged):
    voltage = (await summary(await logged([220] * 1008, [THREE_PHASE])))["voltage"]
    (note,) = voltage["notes"]
    assert "The rule is per phase" in note


@pytest.mark.parametrize("action", ["get_summary", "create_report", "create_complaint"])
@pytest.mark.parametrize(
    ("limits", "named"),
    [
        (dict.fromkeys(BANDS, 127), "adequate_from = 127 V .* adequate_to = 127 V"),
        ({"adequate_from": 133}, "adequate_from = 133 V .* adequate_to = 133 V"),
        ({"critical_below": 120}, "critical_below = 120 V .* adequate_from = 117 V"),
        ({"critical_above": 130}, "adequate_to = 133 V .* critical_above = 130 V"),
    ],
)
async def test_limits_out_of_order_are_refused_by_name(rig, action, limits, named):
    data = {"start": MONDAY, "end": MONDAY + DAY, "nominal_voltage": 127}
    with fails_with("limits_out_of_order") as caught:
        await rig.act(action, **data, voltage_limits=limits)
    caught.match(f"voltage_limits .*{named}")
