"""CSV exports and their downloads."""

import asyncio
from datetime import UTC, date, datetime, timedelta
import math
import os
from pathlib import Path
import re
import struct

from homeassistant.components import persistent_notification
from homeassistant.exceptions import ServiceValidationError
from hypothesis import given, strategies as st
import pytest

from custom_components.kron_konect.history.outputs.csv_file import format_number
from power_lab.simulators import encode_record
from tests.konect_frames import RECORDS
from tests.kron_konect.rig import every_transport, fails_with

from .support import ENERGY, EXPORT, START, THD, VOLTAGE, content, exported, log, sync


def values(rows):
    return [float(row[1]) for row in rows[1:]]


def files(rig):
    return sorted(Path(rig.hass.config.cache_path("kron_konect")).iterdir())


@every_transport
async def test_both_formats(build):
    rig = await (await build(quantities=[EXPORT, 30059, THD])).add()
    time = log(rig, (-5000.125, -0.875, 34), (0, math.nan, 1000))
    rig.meter.logger.log(time, [1234567, 2**-10, 5], bad_checksum=True)
    response = await rig.act("export_mass_memory")
    header = [
        "time",
        "active_energy_export [kWh]",
        "power_factor",
        "thd_voltage_l1 [%]",
        "checksum_ok",
    ]
    assert response.keys() == {"path", "url", "records", "bad_checksums"}
    assert (response["records"], response["bad_checksums"]) == (3, 1)
    assert content(response).decode().splitlines() == [
        ",".join(header),
        "2026-03-02T10:00:00-03:00,5000.1,-0.875,3.4,true",
        "2026-03-02T10:15:00-03:00,0,,100,true",
        "2026-03-02T10:30:00-03:00,1234560,0.00097656,0.5,false",
    ]
    response = await rig.act("export_mass_memory", format="csv_semicolon")
    assert content(response).decode().splitlines()[:2] == [
        "\ufeff" + ";".join(header),
        "2026-03-02 10:00:00;5000,1;-0,875;3,4;true",
    ]
    assert content(response).count(b"\xef\xbb\xbf") == 1


async def test_the_manuals_records(build):
    rig = await (await build(quantities=[30033, VOLTAGE])).add()
    for example in RECORDS[1:4]:
        rig.meter.memory.append(example.raw)
    assert (await exported(rig))[1:] == [
        ["2013-01-10T13:50:38-02:00", "0", "228.06", "true"],
        ["2013-01-10T14:05:00-02:00", "60.011", "229.242", "false"],
        ["2006-09-20T11:12:53-03:00", "60", "426.71", "true"],
    ]


async def test_an_export_that_ends_with_a_full_batch(build):
    rig = await (await build(quantities=[VOLTAGE])).add()
    log(rig, *range(2000))
    assert values(await exported(rig)) == list(range(2000))


@given(st.binary(min_size=3, max_size=3))
def test_a_number_has_the_digits_that_24_bits_hold(stored):
    (value,) = struct.unpack("<f", b"\0" + stored)
    if math.isfinite(value) and abs(value) > 1e-30:
        text = format_number("voltage", value)
        assert abs(float(text) - value) <= abs(value) / 2**16
        assert len(re.sub(r"\D", "", text).strip("0")) <= 6


async def test_the_meters_sntp_offset_is_its_zone(rig):
    rig.meter.settings[40007] |= 1 << 12
    rig.meter.settings.update({43201: 0xFCFF, 43202: 0xD002})
    log(rig, 1)
    assert (await exported(rig))[1][0] == "2026-03-02T11:00:00-03:00"


async def test_the_columns_are_the_union_within_the_range(rig):
    time = log(rig, 1, 2)
    await sync(rig)
    rig.meter.logger.quantities = [VOLTAGE, EXPORT]
    log(rig, (127, 9), start=time)
    assert [row[1:-1] for row in await exported(rig)] == [
        ["active_energy_import [kWh]", "voltage_l1 [V]", "active_energy_export [kWh]"],
        ["1", "", ""],
        ["2", "", ""],
        ["", "127", "9"],
    ]
    assert (await exported(rig, end=time))[0][1:-1] == ["active_energy_import [kWh]"]


async def test_a_value_of_unknown_meaning_is_exported_as_such(build):
    rig = await (await build(quantities=[39001])).add()
    log(rig, 21.5)
    assert [row[1] for row in await exported(rig)] == ["unknown_1", "21.5"]


async def test_a_record_with_an_impossible_time_goes_with_its_neighbours(rig):
    time = log(rig, 1, 2)
    rig.meter.memory.append(b"\x7f" * 5 + encode_record(time, [3])[5:])
    log(rig, 4, start=time)
    assert (await exported(rig, start=START))[3] == ["", "3", "false"]
    assert values(await exported(rig, end=time)) == [1, 2]


async def test_times_as_people_type_them(rig):
    log(rig, *range(8))
    for start in (
        "2026-03-02 11:00",
        "2026-03-02T11:00:00",
        " 2026-03-02t11:00:00.000 ",
        "2026-03-02T14:00Z",
        "2026-03-02 11:00:00-03:00",
        "2026-03-02 11:00:00 -0300",
        "2026-03-02 9:00-05",
        datetime(2026, 3, 2, 11),
        datetime(2026, 3, 2, 14, tzinfo=UTC),
    ):
        assert values(await exported(rig, start=start, end="2026-03-02 11:30")) == [
            4,
            5,
        ]
    assert (
        len(values(await exported(rig, start="2026-03-02", end=date(2026, 3, 3)))) == 8
    )


@pytest.mark.parametrize(
    "start",
    [
        "25/13/2026",
        "2026-13-01",
        "2026-02-30",
        "2026-12-25 25:00",
        "20261225",
        "2026-12",
        "yesterday",
        1766620800,
        "9999-12-31 23:00",
        ["2026-12-25"],
    ],
)
async def test_an_unclear_time_is_refused_with_the_accepted_form(rig, start):
    rig.meter.requests.clear()
    with fails_with("invalid_time", ServiceValidationError) as caught:
        await rig.act("export_mass_memory", start=start)
    assert "2026-12-25 14:30" in str(caught.value)
    assert not rig.meter.requests


async def test_empty_and_backward_ranges(rig):
    assert await exported(rig) == [["time", "checksum_ok"]]
    log(rig, 1)
    header = ["time", "active_energy_import [kWh]", "checksum_ok"]
    assert await exported(rig, start=START, end=START) == [header]
    with fails_with("end_before_start", ServiceValidationError):
        await exported(rig, start="2026-03-03", end="2026-03-02")


@pytest.mark.parametrize("transport", ["tcp"])
@pytest.mark.parametrize(("interval", "quantities"), [(1, 1), (15, 10)])
async def test_yesterday_from_a_full_unread_memory(build, interval, quantities):
    rig = await build(
        interval=interval, quantities=range(30003, 30003 + 2 * quantities, 2)
    )
    rig.meter.logger.fill()
    await rig.add()
    rig.meter.requests.clear()
    today = rig.meter.clock.time.date()
    rows = await exported(rig, start=today - timedelta(days=1), end=today)
    assert len(rows) - 1 == 1440 // interval
    assert len(rig.meter.requests) <= len(rows) - 1 + 50

    rig.meter.requests.clear()
    assert await exported(rig, start=today - timedelta(days=1), end=today) == rows
    assert len(rig.meter.requests) <= 8


@pytest.mark.parametrize("set_back", [timedelta(hours=2), timedelta(days=3)])
async def test_a_range_finds_the_records_of_a_clock_that_was_set_back(rig, set_back):
    time = log(rig, *range(500))
    log(rig, *range(500, 1000), start=time - set_back)
    rows = await exported(rig, start=time - timedelta(hours=1), end=time)
    # The clock is right now, so it was ahead before it was set.
    again = 500 + set_back // timedelta(minutes=15)
    assert values(rows) == [*range(again - 4, again)]
    earlier = time - set_back
    rows = await exported(rig, start=earlier - timedelta(hours=1), end=earlier)
    assert values(rows) == [*range(496, 500)]
    assert len(rig.requests(20)) < 100


async def test_a_range_does_not_wait_for_a_long_sync(build):
    rig = await (await build(quantities=[ENERGY], line_speed=True)).add()
    time = log(rig, *range(1000))
    job = asyncio.create_task(sync(rig))
    await asyncio.sleep(5)
    assert values(await exported(rig, start=time - timedelta(hours=1))) == [
        996,
        997,
        998,
        999,
    ]
    assert not job.done()
    assert await job == 1000


@pytest.mark.parametrize("silent", [False, True])
@pytest.mark.parametrize("span", [{}, {"start": "2026-01-01"}])
@pytest.mark.parametrize("readable", [0, 7])
async def test_a_faulty_memory_is_read_up_to_the_fault(rig, silent, span, readable):
    log(rig, *range(20))
    rig.meter.memory.fault_at = readable
    if silent:
        rig.meter.faults.add(
            "reply_lost",
            match=lambda r: r.function == 20 and r.block >= readable,
            times=math.inf,
        )
    response = await rig.act("export_mass_memory", **span)
    assert (response["records"], response["stopped_at"]) == (readable, readable + 1)


async def test_a_meter_that_is_away_fails_only_what_the_archive_cannot_give(rig):
    log(rig, *range(8))
    await sync(rig)
    rig.meter.power_off()
    assert values(await exported(rig, end="2026-03-02 10:30")) == [0, 1]
    with fails_with("no_answer"):
        await exported(rig, end="2026-03-03")


@pytest.mark.parametrize("transport", ["tcp"])
async def test_an_export_is_never_seen_half_written(rig):
    log(rig, 1)
    await sync(rig)
    rig.meter.logger.fill(4500)
    await sync(rig)
    await exported(rig, end=START)
    before = files(rig)
    job = asyncio.create_task(rig.act("export_mass_memory"))
    while files(rig) == before:  # noqa: ASYNC110
        await asyncio.sleep(0)
    assert {path.suffix for path in files(rig) if path not in before} == {".partial"}
    await rig.use("cancel_sync", "press")
    with fails_with("cancelled"):
        await job
    assert files(rig) == before


async def test_an_export_that_cannot_be_written(hass, rig):
    Path(hass.config.cache_path()).touch()
    with fails_with("archive_unusable"):
        await rig.act("export_mass_memory")


async def test_old_exports_go(rig):
    first = Path((await rig.act("export_mass_memory"))["path"])
    abandoned, under_way = (
        first.with_suffix(".partial"),
        first.with_name("konect_21000_1.partial"),
    )
    other_meter = first.with_name(first.name.replace("21000", "210001"))
    for path in (abandoned, under_way, other_meter):
        path.touch()
    for path in (abandoned, other_meter, first):
        os.utime(path, (0, 0))
    paths = [Path((await rig.act("export_mass_memory"))["path"]) for _ in range(20)]
    assert set(files(rig)) == {*paths, under_way, other_meter}

    os.truncate(paths[-1], 600_000_000)
    last = Path((await rig.act("export_mass_memory"))["path"])
    assert set(files(rig)) == {last, under_way, other_meter}


async def test_the_download_needs_a_signed_link_or_a_login(
    rig, hass_client, hass_client_no_auth, freezer
):
    log(rig, 1)
    response = await rig.act("export_mass_memory")
    assert "www" not in Path(response["path"]).parts
    stranger, user = await hass_client_no_auth(), await hass_client()
    path = response["url"].partition("?")[0]
    for client, url in ((stranger, response["url"]), (user, path)):
        reply = await client.get(url)
        assert await reply.read() == content(response)
        assert reply.headers["Content-Disposition"].startswith("attachment")
    assert (await stranger.get(path)).status == 403
    assert (
        await stranger.get(path, headers={"Authorization": "Bearer no"})
    ).status == 401
    other = (await rig.act("export_mass_memory"))["url"].partition("?")[0]
    assert (await stranger.get(response["url"].replace(path, other))).status == 403
    freezer.tick(timedelta(days=7, minutes=1))
    assert (await stranger.get(response["url"])).status == 403


async def test_no_request_reaches_a_file_that_is_not_an_export(hass, rig, hass_client):
    export = Path((await rig.act("export_mass_memory"))["path"])
    link = export.with_name("konect_1_20260101-000000_00000000.csv")
    link.symlink_to(hass.config.path("kron_konect", "21000.db"))
    export.with_suffix(".partial").touch()
    client = await hass_client()
    for name in (
        link.name,
        export.stem + ".partial",
        "..%2F..%2Fkron_konect%2F21000.db",
        "x.csv",
    ):
        reply = await client.get(f"/api/kron_konect/exports/{name}")
        assert reply.status in (400, 404)


@pytest.mark.parametrize(
    ("language", "label", "mark"), [("en", "Download", b","), ("pt-BR", "Baixar", b";")]
)
async def test_the_button_posts_the_link(
    hass, rig, hass_client_no_auth, language, label, mark
):
    hass.config.language = language
    log(rig, 1, 2, 3)
    rig.meter.memory.fault_at = 2 if language == "en" else None
    notes = {}
    persistent_notification.async_register_callback(
        hass, lambda _, new: notes.update(new)
    )
    await rig.use("export_history", "press")
    await hass.async_block_till_done()
    (message,) = (note["message"] for note in notes.values())
    url = re.search(rf'<a href="([^"]+)" target="_blank">{label}', message)[1]
    assert ("from record 3 on" in message) == (language == "en")
    reply = await (await hass_client_no_auth()).get(url)
    assert b"time" + mark in await reply.read()


async def test_a_range_between_two_spells_of_a_dead_clock(rig):
    log(rig, 1, 2, start=datetime(2000, 1, 1))
    log(rig, *range(300))
    log(rig, 3, 4, start=datetime(2000, 1, 1, 1))
    assert len(values(await exported(rig, start="2026-03-03", end="2026-03-04"))) == 96


async def test_the_hour_repeated_when_summer_time_ends(rig):
    log(rig, 1, 2, 3, start=datetime(2019, 2, 16, 22, 30), minutes=30)
    await sync(rig)
    log(rig, 4, 5, 6, start=datetime(2019, 2, 16, 23), minutes=30)
    assert [row[0][11:] for row in (await exported(rig))[1:]] == [
        "22:30:00-02:00",
        "23:00:00-02:00",
        "23:30:00-02:00",
        "23:00:00-03:00",
        "23:30:00-03:00",
        "00:00:00-03:00",
    ]


@pytest.mark.parametrize("first", ["2026-02-28 21:00", "2026-02-28 22:30"])
async def test_a_month_has_its_opening_and_its_closing_reading(build, first):
    rig = await (await build(quantities=[ENERGY], interval=180)).add()
    log(rig, *range(260), start=datetime.fromisoformat(first), minutes=180)
    rows = await exported(rig, start="2026-03-01", end="2026-04-01")
    is_on_the_hour = first.endswith("00")
    assert values(rows) == [*range(is_on_the_hour, 250)]
    assert rows[1][0] <= "2026-03-01T00:00:00-03:00" < rows[2][0]
    assert rows[-2][0] < "2026-04-01T00:00:00-03:00" <= rows[-1][0]
    # A bill's month has them too, and a shorter range ends before its end.
    assert values(await exported(rig, start="2026-03-02", end="2026-04-01"))[-1] == 249
    assert values(await exported(rig, start="2026-03-20", end="2026-04-01"))[-1] == 248
    assert values(await exported(rig, start="2026-05-01", end="2026-06-01")) == []


async def test_all_that_is_archived_can_be_had_while_the_meter_is_away(rig):
    log(rig, *range(8))
    await sync(rig)
    assert "may_lack_records" not in await rig.act("export_mass_memory")
    rig.meter.power_off()
    response = await rig.act("export_mass_memory")
    assert (response["records"], response["may_lack_records"]) == (8, True)
