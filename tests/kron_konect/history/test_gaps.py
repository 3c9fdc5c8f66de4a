"""The gaps of a summary and a report agree with what is known of the supply."""

import pytest

from .supply import MINUTE, at, clock, log_mains
from .support import ENERGY, EXPORT, VOLTAGE, content, log, sync
from .test_report import words
from .weeks import DAY, HOUR, MONDAY, summary

pytestmark = pytest.mark.real_time


def gaps(response):
    return [(*clock(gap), gap["kind"]) for gap in response["gaps"]]


@pytest.mark.parametrize("minutes", [1, 5, 10, 15])
async def test_a_log_of_voltages_alone(build, minutes):
    rig = await build(quantities=[VOLTAGE], interval=minutes)
    holes = [(at("06:00"), at("06:30")), (at("14:00"), at("16:30"))]
    log_mains(rig, holes, start=at("01:00"), span=21 * HOUR - minutes * MINUTE)
    day = await summary(await rig.add(), span=DAY)
    assert gaps(day) == [
        ("00:00:00", "01:00:00", "no_records"),
        ("06:00:00", "06:30:00", "no_records"),
        ("14:00:00", "16:30:00", "no_records"),
        ("22:00:00", "00:00:00", "no_records"),
    ]
    assert day["coverage"] == {"measured": 75, "estimated": 0, "missing": 25}
    assert "log its imported energy too" in day["outages"]["notes"][1]
    page = await rig.act("create_report", start=MONDAY, end=MONDAY + DAY)
    text = words(content(page).decode())
    assert "75.00% is measured" in text
    assert "2 Mar 2026, 14:00 2 Mar 2026, 16:30 2.5 h No records" in text
    assert "Possible power cut 3.00 h 2 " in text
    assert "kWh" not in text


async def test_a_whole_log_of_voltages_lacks_nothing_without_the_meter(build):
    rig = await build(quantities=[VOLTAGE])
    log(rig, *[127] * 96, start=MONDAY)
    await sync(await rig.add())
    rig.meter.power_off()
    await rig.poll(4)
    day = await summary(rig, span=DAY)
    assert (day["coverage"]["measured"], day["gaps"]) == (100, [])
    assert not day["may_lack_records"]


@pytest.mark.parametrize("count", [3, 4, 8])
async def test_cuts_with_one_record_between_them_are_a_gap_each(build, count):
    rig = await build(quantities=[ENERGY])
    starts = [at("10:02") + 45 * n * MINUTE for n in range(count)]
    log_mains(rig, [(start, start + 30 * MINUTE) for start in starts])
    day = await summary(await rig.add(), span=DAY)
    assert [gap["kind"] for gap in day["gaps"]] == ["power_cut"] * count
    assert day["coverage"]["missing"] == pytest.approx(100 * count / 48, abs=0.5)


async def test_a_stopped_logger_while_the_panels_export_is_no_cut(build):
    rig = await build(quantities=[ENERGY, EXPORT])
    log(rig, *((100, n / 2) for n in range(41)), start=MONDAY)
    log(rig, *((100, 26 + n / 2) for n in range(45)), start=at("13:00"))
    day = await summary(await rig.add(), span=DAY)
    assert gaps(day) == [("10:00:00", "12:45:00", "no_records")]
