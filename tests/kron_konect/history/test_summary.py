"""get_summary: the energy and the cost of a range."""

from datetime import datetime, timedelta

from homeassistant.exceptions import ServiceValidationError
import pytest

from tests.kron_konect.rig import fails_with

from .support import ENERGY, EXPORT, VOLTAGE, log, sync
from .weeks import BRANCA, DAY, HOUR, MONDAY, WEEK, log_one_kilowatt, periods, summary


@pytest.fixture
def transport():
    return "tcp"


async def test_a_week_at_one_kilowatt(rig):
    log_one_kilowatt(rig)
    assert (await summary(rig))["cost"] is None
    await rig.act("set_tariff", **BRANCA)
    week = await summary(rig)
    assert periods(week) == [143, 10, 15]
    assert (week["energy"]["import"], week["energy"]["export"]) == (168, None)
    assert week["cost"] == {
        "total": 129.93,
        "off_peak": 95.02,
        "shoulder": 10.54,
        "peak": 24.37,
        "surcharge": 0,
        "export": 0,
        "currency": "EUR",
    }
    assert week["coverage"] == {"measured": 100, "estimated": 0, "missing": 0}
    assert (week["demand"]["highest"], week["gaps"]) == (1, [])
    assert week["voltage"] is None
    assert "voltage" in week["voltage_reason"]


@pytest.mark.parametrize(
    ("day", "is_working"),
    [
        *((day, False) for day in ("2026-01-01", "2026-04-21", "2026-05-01")),
        *((day, False) for day in ("2026-09-07", "2026-10-12", "2026-11-02")),
        *((day, False) for day in ("2024-11-15", "2025-12-25", "2026-03-07")),
        # Carnival Tuesday, Good Friday and Corpus Christi.
        *((day, False) for day in ("2026-02-17", "2026-04-03", "2026-06-04")),
        *((day, True) for day in ("2026-02-16", "2026-02-18", "2023-11-20")),
        *((day, False) for day in ("2024-11-20", "2026-11-20")),
    ],
)
async def test_holidays_are_off_peak(rig, day, is_working):
    start = datetime.fromisoformat(day)
    log_one_kilowatt(rig, start, DAY)
    expected = [19, 2, 3] if is_working else [24, 0, 0]
    assert periods(await summary(rig, start, DAY, tariff=BRANCA)) == expected


async def test_an_extra_holiday_in_any_spelling(hass, rig):
    await hass.config.async_update(country="BR", language="pt-BR")
    start = datetime(2023, 11, 20)
    log_one_kilowatt(rig, start, DAY)
    for holidays in (
        *("20/11", "20 Nov", "20 de novembro", "11-20", "2023-11-20", "20/11/2023"),
        *("09/07, 20/11", ["25/01", "20/11"], [start.date()]),
    ):
        day = await summary(rig, start, DAY, tariff=BRANCA | {"holidays": holidays})
        assert periods(day) == [24, 0, 0], holidays
    tariff = BRANCA | {"holidays": "20/11/2025"}
    assert periods(await summary(rig, start, DAY, tariff=tariff)) == [19, 2, 3]


async def test_energy_is_split_by_the_records_and_not_by_hours(rig):
    # 8 kWh from 17:15 to 17:30, and 2 kWh from then to 17:45.
    log(rig, 100, 100, 108, 110, 110, start=MONDAY + 17 * HOUR)
    for peak_start in ("17:30", "17h30", "17:30:00", "5:30 pm", 1050):
        tariff = BRANCA | {"peak_start": peak_start}
        day = await summary(rig, span=DAY, tariff=tariff)
        assert periods(day) == [0, 8, 2], peak_start
    assert day["demand"]["highest"] == 32
    assert day["demand"]["time"] == "2026-03-02T17:15:00-03:00"


@pytest.mark.parametrize(
    ("terms", "split", "total"),
    [
        ({"shoulder_minutes": 30}, [148, 5, 15], 127.98),
        ({"shoulder_minutes": 0}, [153, 0, 15], 126.04),
        ({"shoulder_before": 0}, [148, 5, 15], 127.98),
        ({"shoulder_before": "2 h", "shoulder_after": 60}, [138, 15, 15], 131.87),
        ({"shoulder_price": None}, [153, 0, 15], 126.04),
        ({"surcharge": "0,04463"}, [143, 10, 15], 137.42),
        ({"peak_start": "21:00"}, [143, 10, 15], 129.93),
        ({"peak_price": "R$ 1,62479"}, [143, 10, 15], 129.93),
    ],
)
async def test_another_tariff_stores_nothing(rig, terms, split, total):
    log_one_kilowatt(rig)
    await rig.act("set_tariff", price=1)
    stored = await rig.act("get_tariffs")
    week = await summary(rig, tariff=BRANCA | terms)
    assert (periods(week), week["cost"]["total"]) == (split, total)
    assert await rig.act("get_tariffs") == stored
    assert (await summary(rig))["cost"]["total"] == 168


@pytest.mark.parametrize(
    ("before", "after", "shoulder"),
    [(0, 120, 2**21 + 2**22), (120, 60, 2**16 + 2**17 + 2**21)],
)
async def test_uneven_shoulders_fall_on_their_own_hours(build, before, after, shoulder):
    rig = await (await build(quantities=[ENERGY], interval=60)).add()
    # Each hour from 15:00 on uses twice as much as the one before.
    log(
        rig,
        *(2**hour / 2**18 for hour in range(15, 25)),
        start=MONDAY + 15 * HOUR,
        minutes=60,
    )
    tariff = BRANCA | {"shoulder_before": before, "shoulder_after": after}
    day = await summary(rig, span=DAY, tariff=tariff)
    assert day["energy"]["shoulder"] == shoulder / 2**18


async def test_exported_energy_is_a_credit(build):
    rig = await (await build(quantities=[ENERGY, EXPORT])).add()
    log(rig, *((100 + n, -20 - n / 2) for n in range(97)), start=MONDAY)
    day = await summary(rig, span=DAY, tariff={"price": 1, "export_price": 0.5})
    assert (day["energy"]["import"], day["energy"]["export"]) == (96, 48)
    assert (day["cost"]["export"], day["cost"]["total"]) == (-24, 72)


async def test_what_was_measured_estimated_and_missing(rig):
    log(rig, *range(100, 197), start=MONDAY)
    # The logger was off on Tuesday, and the power on Thursday.
    log(rig, *range(292, 389), start=MONDAY + 2 * DAY)
    log(rig, *range(389, 485), start=MONDAY + 4 * DAY + HOUR / 4)
    days = await summary(rig, span=10 * DAY)
    assert days["energy"]["import"] == 384
    assert days["coverage"] == {"measured": 30, "estimated": 10, "missing": 60}
    assert [(gap["start"][5:16], gap["kind"]) for gap in days["gaps"]] == [
        ("03-03T00:00", "estimated"),
        ("03-05T00:00", "power_cut"),
        ("03-07T00:00", "no_records"),
    ]


async def test_a_range_longer_than_one_window_of_the_archive(build):
    rig = await (await build(quantities=[ENERGY], interval=1)).add()
    log(rig, *(n / 64 for n in range(3 * 7 * 1440 + 1)), start=MONDAY, minutes=1)
    weeks = await summary(rig, span=3 * WEEK, tariff=BRANCA)
    hours = [143, 10, 15]
    assert periods(weeks) == pytest.approx([3 * 60 / 64 * n for n in hours], abs=1e-3)
    assert weeks["coverage"]["measured"] == 100


async def test_the_archive_answers_while_the_meter_is_silent(rig):
    log_one_kilowatt(rig, span=DAY)
    await sync(rig)
    rig.meter.power_off()
    assert (await summary(rig))["energy"]["import"] == 24
    await rig.poll(4)
    week = await summary(rig)
    assert (week["energy"]["import"], week["may_lack_records"]) == (24, True)
    assert not (await summary(rig, span=DAY))["may_lack_records"]


@pytest.mark.parametrize(
    ("total", "minutes", "expected"),
    [
        (100, 5, (9, 15)),
        (100, 15, (9, 15)),
        # Too far apart to show a quarter of an hour.
        (100, 60, (3, 60)),
        (100, 540, (pytest.approx(1.17, abs=0.02), 720)),
        # In steps of 0.5, 1 and 2 kWh.
        (20_000, 15, (pytest.approx(9, abs=2), 15)),
        (40_000, 15, (pytest.approx(1.67, abs=0.34), 180)),
        (70_000, 15, (pytest.approx(1.17, abs=0.17), 720)),
    ],
)
async def test_the_demand_is_over_a_time_that_the_records_can_show(
    build, total, minutes, expected
):
    rig = await (await build(quantities=[ENERGY], interval=minutes)).add()
    # 1 kW, and 8 kW more from 12:00 to 12:15.
    times = range(0, 2 * 1440, minutes)
    readings = (total + n / 60 + min(max(n - 720, 0), 15) * 8 / 60 for n in times)
    log(rig, *readings, start=MONDAY, minutes=minutes)
    demand = (await summary(rig))["demand"]
    assert (demand["highest"], demand["minutes"]) == expected


async def test_an_estimate_has_no_demand(rig):
    log(rig, *range(100, 197), start=MONDAY)
    log(rig, *range(392, 489), start=MONDAY + 2 * DAY)
    assert (await summary(rig, MONDAY + DAY, DAY))["demand"] is None
    assert (await summary(rig))["demand"]["highest"] == 4


async def test_a_log_without_energy(build):
    rig = await (await build(quantities=[VOLTAGE])).add()
    log(rig, 127, 128, start=MONDAY)
    week = await summary(rig, tariff=BRANCA)
    assert (week["energy"]["import"], week["cost"], week["demand"]) == (None,) * 3
    assert week["voltage"]["readings"] == 2


@pytest.mark.parametrize("action", ["get_summary", "create_report"])
async def test_bad_input_names_its_field_and_reads_nothing(rig, action):
    for data, field in (
        ({"end": MONDAY}, "end"),
        ({"end": MONDAY - DAY}, "end"),
        ({"end": MONDAY + timedelta(days=21 * 365)}, "end"),
        ({"start": ""}, "start"),
        ({"start": "soon"}, "start"),
        ({"end": "9999-12-31"}, "end"),
        ({"tariff": "cheap"}, "tariff"),
        ({"tariff": {"price": -1}}, "price"),
        ({"tariff": {"peak_price": 1, "peak_start": "18:00"}}, "price"),
        ({"tariff": {"price": 1, "peak_price": 2}}, "peak_start"),
        ({"tariff": {"price": 1, "peek_price": 2}}, "peek_price"),
        ({"nominal_voltage": 0}, "nominal_voltage"),
        ({"nominal_voltage": 150}, "nominal_voltage"),
        ({"voltage_limits": {"adequate_to": 130}}, "nominal_voltage"),
        ({"nominal_voltage": 127, "voltage_limits": {"adequate_to": 9}}, "limits"),
    ):
        with pytest.raises(ServiceValidationError, match=field):
            await rig.act(action, **{"start": MONDAY, "end": MONDAY + DAY} | data)
    assert not rig.requests(20)


async def test_a_holiday_with_two_readings_is_refused(rig):
    with fails_with("ambiguous_holiday"):
        await summary(rig, tariff=BRANCA | {"holidays": "09/07"})
