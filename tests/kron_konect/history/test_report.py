"""create_report: the page, its link and its button."""

from datetime import timedelta
from html import unescape
import re

from homeassistant.components import persistent_notification
from homeassistant.core import callback
from homeassistant.helpers import device_registry as dr
from homeassistant.util import dt as dt_util
import pytest

from tests.kron_konect.rig import fails_with

from .support import ENERGY, EXPORT, VOLTAGE, content, log
from .weeks import BRANCA, DAY, HOUR, MONDAY, WEEK, log_one_kilowatt

pytestmark = pytest.mark.real_time


async def report(rig, start=MONDAY, span=WEEK, **data):
    response = await rig.act("create_report", start=start, end=start + span, **data)
    return content(response).decode()


def words(page):
    text = re.sub(r"<style>.*</style>|<[^>]*>", " ", page, flags=re.DOTALL)
    return " ".join(unescape(text).split())


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", ["R$ 129.93", "168.0 kWh", "2 Mar 2026", "not a certified", "2.38%"]),
        ("de", ["R$ 129.93", "not a certified"]),
        ("pt-BR", ["R$ 129,93", "168,0 kWh", "Fora de ponta", "certificada", "2,38%"]),
    ],
)
async def test_a_week(hass, build, language, expected):
    rig = await (await build(quantities=[ENERGY, VOLTAGE])).add()
    await hass.config.async_update(language=language, currency="BRL")
    rows = ((100 + n / 4, 115 if n < 16 else 127) for n in range(673))
    log(rig, *rows, start=MONDAY)
    page = await report(rig, tariff=BRANCA)
    assert [text for text in expected if text not in words(page)] == []
    assert page.count("<svg") == 3
    assert not re.search(r"<script|<link|src=|href=|url\(|@import|http", page)


async def test_a_tariff_for_this_report_alone_is_marked(rig):
    log_one_kilowatt(rig, span=DAY)
    await rig.act("set_tariff", price=1)
    assert "simulation" not in await report(rig)
    assert "simulation" in await report(rig, tariff=BRANCA)


async def test_a_coarse_demand_shows_its_tolerance(rig):
    log(rig, *range(20_000, 20_400, 4), start=MONDAY)
    assert "(15 min) 16.00 kW ± 2.00 kW" in words(await report(rig))


async def test_names_stay_text(hass, rig):
    name = '<script>alert("x")</script> & {{ 7 * 7 }} {price}'
    dr.async_get(hass).async_update_device(rig.device.id, name_by_user=name)
    await hass.config.async_update(location_name="<b>Casa</b>")
    page = await report(rig)
    assert "<script" not in page
    assert name in words(page)
    assert "<b>Casa</b>" in words(page)


@pytest.mark.parametrize("span", [HOUR / 6, DAY, 200 * DAY, 7300 * DAY])
async def test_any_length_with_gaps_and_changing_tariffs(build, span):
    rig = await (await build(quantities=[ENERGY, EXPORT, VOLTAGE, 30013])).add()
    for first in (0, 200):
        rows = ((100 + n, 5 + n / 8, 127, 0) for n in range(first, first + 96))
        log(rig, *rows, start=MONDAY + first * HOUR / 4)
    await rig.act("set_tariff", price=1, export_price=0.5, surcharge=0.1)
    await rig.act("set_tariff", **BRANCA, since=MONDAY + HOUR)
    energy = (await rig.act("get_summary", start=MONDAY, end=MONDAY + span))["energy"]
    page = await report(rig, span=span)
    assert f"{energy['import']:.1f} kWh" in words(page)
    assert not re.search(r'"(nan|inf|-\d)', page)


async def test_the_link_is_signed(rig, hass_client_no_auth):
    log_one_kilowatt(rig, span=DAY)
    response = await rig.act("create_report", start=MONDAY, end=MONDAY + DAY)
    client = await hass_client_no_auth()
    reply = await client.get(response["url"])
    assert (reply.content_type, await reply.read()) == ("text/html", content(response))
    assert "default-src 'none'" in reply.headers["Content-Security-Policy"]
    assert (await client.get(response["url"].partition("?")[0])).status == 403


async def test_the_button_reports_on_last_month(hass, rig, hass_client_no_auth):
    first = dt_util.start_of_local_day(dt_util.now().replace(day=1))
    log_one_kilowatt(rig, first.replace(tzinfo=None) - DAY, DAY)
    posted = {}
    persistent_notification.async_register_callback(
        hass, callback(lambda _, notes: posted.update(notes))
    )
    await rig.use("create_report", "press")
    (note,) = posted.values()
    url = unescape(re.search(r'href="(.*?)"', note["message"])[1])
    text = words(await (await (await hass_client_no_auth()).get(url)).text())
    last = first - timedelta(days=1)
    assert f"1 {last:%b %Y} to {last.day} {last:%b %Y}" in text
    assert "24.0 kWh" in text


async def test_a_folder_that_cannot_be_written(hass, rig, tmp_path):
    (tmp_path / "config" / ".cache").write_text("not a folder")
    with fails_with("archive_unusable"):
        await report(rig)
