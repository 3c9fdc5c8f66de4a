"""get_summary: interruptions, as Home Assistant's polls sharpen them."""

import asyncio
from datetime import datetime, timedelta
from unittest.mock import patch

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
import pytest

from ..swaps import replace, spare, swap
from .supply import at, cuts, events, figures, outages, reasons
from .support import ENERGY, EXPORT, VOLTAGE, archive_path, content, query, sync
from .weeks import HOUR, MONDAY
from .world import ORIGIN


class Site:
    """A meter and its host, whose clocks run with the event loop's from midnight."""

    def __init__(self):
        self._loop = asyncio.get_running_loop()
        self._began = self._loop.time()
        self.host_error = timedelta()

    def now(self):
        return ORIGIN + timedelta(seconds=self._loop.time() - self._began)

    async def until(self, text):
        due = at(text) - at("00:00") + ORIGIN
        await asyncio.sleep((due - self.now()).total_seconds())
        self.meter.catch_up()

    async def cut(self, start, end):
        await self.until(start)
        self.meter.power_off()
        await self.until(end)
        self.meter.power_on()

    async def lose_link(self, start, end):
        await self.until(start)
        self.meter.faults.add("request_lost", times=float("inf"))
        await self.until(end)
        self.meter.faults.clear()

    async def start_host(self):
        await self.rig.hass.config_entries.async_setup(self.rig.entry.entry_id)

    async def outages(self):
        await self.until("01:00:30")
        return await outages(self.rig, span=HOUR)


@pytest.fixture
async def install(build):
    site = Site()

    async def run(quantities=(ENERGY, VOLTAGE), minutes=10, **options):
        site.rig = await build(now=site.now, quantities=quantities, interval=minutes)
        site.meter = site.rig.meter
        site.meter.logger.log(at("00:00"))
        await site.rig.add(**options)
        return site

    with patch("homeassistant.util.dt.utcnow", lambda: site.now() + site.host_error):
        yield run


def assert_within(cut, start, end, seconds):
    """The truth is within the tolerances, and those are within some seconds."""
    for name, truth in (("start", start), ("end", end)):
        error = datetime.fromisoformat(cut[name][:19]) - at(truth)
        assert abs(error.total_seconds()) <= cut[f"{name}_tolerance"] + 2, name
        assert cut[f"{name}_tolerance"] <= seconds, name


@pytest.mark.parametrize("quantities", [(ENERGY, VOLTAGE), (VOLTAGE,)])
async def test_polls_date_a_cut_to_seconds(install, quantities):
    site = await install(quantities)
    await site.cut("00:13:20", "00:41:40")
    found = await site.outages()
    (cut,) = found["interruptions"]
    assert_within(cut, "00:13:20", "00:41:40", 10)
    assert (cut["evidence"], found["uncertain"]) == ("polls", [])


@pytest.mark.parametrize("minute", [12, 18], ids=["between records", "over a record"])
@pytest.mark.parametrize(("seconds", "count"), [(60, 0), (179, 0), (200, 1)])
async def test_three_minutes_count(install, minute, seconds, count):
    site = await install()
    start = at(f"00:{minute}:03")
    await site.cut(f"{start:%T}", f"{start + timedelta(seconds=seconds):%T}")
    found = await site.outages()
    assert found["fic"] == count
    assert reasons(found) == (["may_be_short"] if seconds == 179 else [])


async def test_cuts_within_one_gap_are_told_apart(install):
    site = await install()
    times = [("00:12", "00:21"), ("00:23", "00:28"), ("00:29", "00:44")]
    for ends in times:
        await site.cut(*ends)
    found = await site.outages()
    for cut, ends in zip(found["interruptions"], times, strict=True):
        assert_within(cut, *ends, 10)
    assert figures(found) == pytest.approx((29 / 60, 3, 15 / 60), abs=0.01)


@pytest.mark.parametrize("ends", [("00:12", "00:18"), ("00:12", "00:45")])
async def test_a_lost_link_is_no_cut(install, ends):
    site = await install()
    await site.lose_link(*ends)
    found = await site.outages()
    assert (found["fic"], found["uncertain"]) == (0, [])


async def test_silence_at_an_idle_site_cannot_be_told(install):
    site = await install()
    site.meter.site.load_watts = 0
    await site.lose_link("00:12", "00:18")
    found = await site.outages()
    assert (found["fic"], reasons(found)) == (0, ["cut_or_link"])


async def test_a_link_that_returns_late_does_not_lengthen_a_cut(install):
    site = await install()
    await site.cut("00:13", "00:35")
    await site.lose_link("00:35", "00:55")
    assert cuts(await site.outages())[0][1] == "00:35:00"


@pytest.mark.parametrize(("back", "count"), [("00:21", 0), ("00:26", 1)])
async def test_a_gateway_that_starts_slowly(install, back, count):
    site = await install()
    await site.cut("00:19", back)
    await site.lose_link(back, f"{at(back) + timedelta(minutes=2):%T}")
    found = await site.outages()
    assert (found["fic"], reasons(found)) == (count, ["may_be_short"][count:])
    for cut in found["interruptions"]:
        assert_within(cut, "00:19", back, 120)


async def test_a_slow_first_answer_is_nothing(install):
    site = await install()
    await site.until("00:02")
    await site.rig.unload()
    await site.until("00:13")
    site.meter.faults.add("request_lost", times=float("inf"))
    await site.start_host()
    await site.lose_link("00:13:30", "00:14")
    assert (await site.outages())["uncertain"] == []


async def test_polls_tell_a_stopped_logger_and_a_cut_within_it(install):
    site = await install([VOLTAGE])
    await site.until("00:05")
    site.meter.logger.interval = 0
    await site.lose_link("00:15", "00:25")
    await site.cut("00:33", "00:43")
    await site.until("00:55")
    site.meter.logger.interval = 10
    found = await site.outages()
    (cut,) = found["interruptions"]
    assert_within(cut, "00:33", "00:43", 10)
    assert reasons(found) == ["logger_stopped"]


@pytest.mark.parametrize("logged", [VOLTAGE, ENERGY])
async def test_a_meter_with_its_own_supply(install, logged):
    site = await install([logged])
    for time, volts, watts in (("00:13", 0, 0), ("00:34", 127, 2400)):
        await site.until(time)
        site.meter.site.voltage, site.meter.site.load_watts = volts, watts
    (cut,) = (await site.outages())["interruptions"]
    assert_within(cut, "00:13", "00:34", 10)
    assert cut["evidence"] == "voltage"


async def test_home_assistant_being_down_is_no_cut(install):
    site = await install([VOLTAGE])
    await site.until("00:13")
    await site.rig.unload()
    await site.until("00:47")
    await site.start_host()
    found = await site.outages()
    assert (found["fic"], found["uncertain"]) == (0, [])


@pytest.mark.parametrize("starts_in_the_past", [False, True])
async def test_a_cut_that_takes_home_assistant_with_it(install, starts_in_the_past):
    site = await install([VOLTAGE])
    await site.until("00:18")
    await site.rig.unload()
    await site.cut("00:18", "00:46")
    await site.until("00:47")
    site.host_error = timedelta(minutes=-29 * starts_in_the_past)
    await site.start_host()
    await site.until("00:51")
    site.host_error = timedelta()
    (cut,) = (await site.outages())["interruptions"]
    assert_within(cut, "00:18", "00:46", 300)


@pytest.mark.parametrize("more", [-50, 0.01, 500])
async def test_the_time_between_two_meters_is_no_cut(install, more):
    site = await install()
    await site.until("00:22")
    await sync(rig := site.rig)
    (old := site.meter).power_off()
    await site.until("00:43")
    site.meter = spare(rig, total=old.totals[ENERGY] + more)
    site.meter.totals[EXPORT] = old.totals[EXPORT]
    swap(rig, site.meter)
    await replace(rig)
    found = await site.outages()
    assert (found["fic"], reasons(found), await events(rig)) == (0, ["unmetered"], [])
    page = await rig.act("create_complaint", start=MONDAY, end=MONDAY + HOUR)
    assert b"The meter was replaced" in content(page)


async def test_slow_polls_do_not_hide_a_cut_between_them(install):
    site = await install(scan_interval=1700)
    await site.cut("00:05", "00:25")
    assert cuts(await site.outages()) == [("00:05:00", "00:25:00")]


async def test_lost_replies_add_nothing_to_the_archive(hass, install):
    site = await install()
    for minute in range(10, 15):
        await site.lose_link(f"00:{minute}:00", f"00:{minute}:20")
    await site.until("00:16")
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await hass.async_block_till_done()
    rows = query(archive_path(site.rig), "SELECT sight, end - start FROM watches")
    assert rows == [("supplied", pytest.approx(960, abs=15))]
