"""The blueprints that export a month, report on it, or share its bill."""

from datetime import datetime, timedelta
from pathlib import Path
import re
from zoneinfo import ZoneInfo

import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from power_lab.simulators import KonectMeter, RtuBus
from tests.blueprints.support import KONECT, MINUTE, minutes, restart


@pytest.fixture
def set_time(hass, freezer):
    zone = ZoneInfo(hass.config.time_zone)
    return lambda text: freezer.move_to(
        datetime.fromisoformat(text).replace(tzinfo=zone)
    )


@pytest.fixture
def monthly(hass, add, automate, set_time):
    """Automate a meter that logged around December, and return the meter."""

    async def create(name, now, **inputs):
        set_time(now)
        zone = ZoneInfo(hass.config.time_zone)
        meter = KonectMeter(moving=False, zone=zone, quantities=(30201,))
        for time in (
            "2026-11-30T23:45",
            "2026-12-01",
            "2026-12-31T23:45",
            "2027-01-01",
        ):
            meter.logger.log(datetime.fromisoformat(time))
        entities = await add(KONECT, RtuBus(meter))
        await automate(name, meter=entities["active_power"].device_id, **inputs)
        return meter

    return create


async def pass_six_o_clock(freezer):
    freezer.tick(MINUTE + 1)
    await minutes(2)


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2027-01-01", [["2026-12-01T00:00", "2026-12-31T23:45", "2027-01-01T00:00"]]),
        ("2027-01-02", []),
    ],
)
async def test_the_export_takes_last_month_on_the_first(
    hass, monthly, notifications, freezer, day, expected
):
    await monthly("monthly_export", f"{day}T05:59")

    await pass_six_o_clock(freezer)

    exports = list(Path(hass.config.cache_path()).rglob("*.csv"))
    assert [
        [row[:16] for row in export.read_text().splitlines()[1:]] for export in exports
    ] == expected
    for export, message in zip(exports, notifications, strict=True):
        assert "Download the 3 records of 2026-12" in message
        assert export.name in message


@pytest.mark.parametrize(
    ("away", "expected"),
    [(25, "Download the 3 records"), (70, "of 2026-12 could not be exported")],
)
async def test_it_tries_for_an_hour(monthly, notifications, freezer, away, expected):
    meter = await monthly("monthly_export", "2027-01-01T05:59")
    meter.power_off()

    await pass_six_o_clock(freezer)
    await minutes(away)
    meter.power_on()
    await minutes(11)

    (message,) = notifications
    assert expected in message


async def test_a_start_makes_up_for_a_missed_run_once(
    hass, monthly, notifications, set_time
):
    await monthly("pt-BR/monthly_export", "2027-01-01T05:00")

    for time, exports in (("01T05:30", 0), ("03T12:00", 1), ("04T12:00", 1)):
        await restart(hass, lambda time=time: set_time(f"2027-01-{time}"))
        await minutes(1)
        assert len(notifications) == exports
    assert "Baixar os 3 registros de 2026-12" in notifications[0]


async def test_a_restart_halfway_runs_it_again(hass, monthly, notifications, freezer):
    meter = await monthly("monthly_export", "2027-01-01T05:59")
    meter.power_off()
    await pass_six_o_clock(freezer)

    await restart(hass, meter.power_on)
    await minutes(11)

    (message,) = notifications
    assert "Download the 3 records" in message


async def test_it_posts_the_link_if_the_owners_actions_fail(
    monthly, failing_actions, notifications, freezer
):
    await monthly("monthly_export", "2027-01-01T05:59", export_actions=failing_actions)

    await pass_six_o_clock(freezer)

    (message,) = notifications
    assert "Download the 3 records" in message


@pytest.mark.parametrize(
    ("name", "link"),
    [
        ("monthly_report", "open the report of 2026-12"),
        ("pt-BR/monthly_report", "abrir o relatório de 2026-12"),
    ],
)
async def test_the_report_is_of_last_month(
    hass, monthly, notifications, freezer, name, link
):
    await monthly(name, "2027-01-01T05:59")

    await pass_six_o_clock(freezer)

    (report,) = Path(hass.config.cache_path()).rglob("*.html")
    (message,) = notifications
    assert link in message
    assert report.name in message
    assert "1 Dec 2026 to 31 Dec 2026" in report.read_text()


async def test_the_owners_actions_get_the_reports_file(hass, monthly, freezer):
    calls = async_mock_service(hass, "test", "send")
    send = {"action": "test.send", "data": {"file": "{{ report.path }}"}}
    await monthly("monthly_report", "2027-01-01T05:59", report_actions=[send])

    await pass_six_o_clock(freezer)

    (call,) = calls
    assert "<svg" in Path(call.data["file"]).read_text()


@pytest.mark.parametrize(("away", "is_unread"), [(25, False), (70, True)])
async def test_the_report_waits_for_a_meter_that_is_away(
    hass, monthly, notifications, freezer, away, is_unread
):
    meter = await monthly("monthly_report", "2027-01-01T05:59", nominal_voltage="220")
    meter.power_off()

    await pass_six_o_clock(freezer)
    await minutes(20)
    assert not notifications
    await minutes(away - 20)
    meter.power_on()
    await minutes(11)

    (message,) = notifications
    reports = Path(hass.config.cache_path()).rglob("*.html")
    (page,) = (report.read_text() for report in reports if report.name in message)
    assert ("could not be read" in page) is is_unread
    assert ("may be incomplete" in message) is is_unread


async def test_the_export_says_that_a_fault_cut_it_short(
    monthly, notifications, freezer
):
    meter = await monthly("monthly_export", "2027-01-01T05:59")
    for minute in (15, 30):
        meter.logger.log(datetime.fromisoformat(f"2027-01-01T00:{minute}"))
    meter.memory.fault_at = 5

    await pass_six_o_clock(freezer)

    assert "Records may be missing" in notifications[-1]


async def test_the_export_tells_of_wrong_checksums(monthly, notifications, freezer):
    meter = await monthly("monthly_export", "2027-02-01T05:59")
    meter.logger.log(datetime.fromisoformat("2027-01-02"), bad_checksum=True)

    await pass_six_o_clock(freezer)

    (message,) = notifications
    assert message.endswith("records of 2027-01</a>. With a wrong checksum: 1.")


async def test_an_empty_export_is_not_offered(monthly, notifications, freezer):
    await monthly("monthly_export", "2027-03-01T05:59")

    await pass_six_o_clock(freezer)

    assert notifications == ["Konect 21000: there is no record of 2027-02."]


async def test_it_tells_of_a_meter_that_was_removed(
    automate, notifications, set_time, freezer
):
    set_time("2027-01-01T05:59")
    await automate("monthly_report", meter="gone")

    await pass_six_o_clock(freezer)
    await minutes(55)

    (message,) = notifications
    assert "the report of 2026-12 could not be made" in message


@pytest.mark.parametrize(
    ("name", "hours", "expected"),
    [
        ("monthly_split", 744, r"- \\\*Bar\\\*: <a href=\S+ \S+>BRL 744.00</a>\n\n<a"),
        ("pt-BR/monthly_split", 744, "BRL 744,00, na conta lida em 15/01/2027"),
        ("monthly_split", 700, "the bill could not be shared"),
    ],
)
async def test_the_split_takes_the_last_ended_cycle(
    hass, add, automate, set_time, notifications, freezer, name, hours, expected
):
    hass.config.currency, zone, ids = "BRL", ZoneInfo(hass.config.time_zone), []
    set_time("2027-01-17T05:59")
    for serial, logged in ((21000, 744), (21001, hours)):
        meter = KonectMeter(serial, moving=False, zone=zone, quantities=(30201,))
        for hour in range(logged + 1):
            meter.logger.log(datetime(2026, 12, 16) + timedelta(hours=hour), [hour])
        meter.logger.interval = 0
        ids.append((await add(KONECT, RtuBus(meter)))["active_power"].device_id)
    for action, data in {
        "set_tariff": {"price": 1, "reading_day": 15},
        "set_site": {"members": [{"device_id": ids[1], "name": "*Bar*"}]},
    }.items():
        await hass.services.async_call(
            KONECT, action, {"device_id": ids[0], **data}, blocking=True
        )
    await automate(name, meter=ids[0], day=17)

    await pass_six_o_clock(freezer)
    await minutes(60)

    (message,) = notifications
    assert re.search(expected, message), message
