"""The calendar of supply events, and the complaint that lists them."""

from datetime import date
from html import unescape
import re

from homeassistant.components import persistent_notification
from homeassistant.helpers import device_registry as dr
import pytest

from tests.kron_konect.rig import fails_with
from tests.kron_konect.test_portuguese import foreign

from .supply import at, clock, events, log_mains
from .support import ENERGY, VOLTAGE, content, log, sync
from .test_report import words
from .weeks import DAY, HOUR, MONDAY, WEEK

pytestmark = pytest.mark.real_time


@pytest.fixture
async def rig(build):
    """Eight days. The first has a cut, and the second two spells and a blink."""
    rig = await (await build(quantities=[ENERGY, VOLTAGE], interval=10)).add()
    log_mains(rig, [(at("14:05"), at("16:05"))], kw=1.5)
    volts = [127] * 5 + [108, 104.5, 109, 112, 136, 127, 0] + [105] * 6 + [127] * 990
    rows = ((133.25 + n / 4, reading) for n, reading in enumerate(volts))
    log(rig, *rows, start=at("00:10") + DAY, minutes=10)
    await sync(rig)
    return rig


async def complaint(rig, **data):
    data = {"start": MONDAY, "end": MONDAY + WEEK + DAY} | data
    return content(await rig.act("create_complaint", **data)).decode()


async def choose_days(rig, **days):
    for name, day in days.items():
        data = {"entity_id": rig.entity_id(f"complaint_{name}_day"), "date": day}
        await rig.hass.services.async_call("date", "set_value", data, blocking=True)


async def test_the_calendar_answers_without_the_meter(rig):
    rig.meter.requests.clear()
    found = await events(rig, span=WEEK)
    assert [(*clock(event), event["summary"]) for event in found] == [
        ("14:05:00", "16:05:00", "Power cut: 2 h"),
        ("01:00:00", "01:30:00", "Critical voltage: 104.5 V"),
        ("01:40:00", "01:50:00", "Critical voltage: 136.0 V"),
        ("01:55:00", "02:05:00", "Possible power cut"),
        ("02:10:00", "03:10:00", "Critical voltage: 105.0 V"),
    ]
    assert "From 2 Mar 2026, 14:05:00 ± 5 min" in found[0]["description"]
    assert (rig.state("supply_events"), rig.requests(20)) == ("off", [])


async def test_an_event_keeps_its_ends_in_a_range_that_cuts_it(rig):
    (cut,) = await events(rig, at("15:00"), HOUR / 2)
    (spell,) = await events(rig, at("02:30") + DAY, HOUR / 4)
    assert (clock(cut), clock(spell)) == (
        ("14:05:00", "16:05:00"),
        ("02:10:00", "03:10:00"),
    )
    assert await events(rig, at("16:05"), HOUR) == []


async def test_an_open_calendar_follows_a_sync(rig, hass_ws_client):
    client, day = await hass_ws_client(), MONDAY + WEEK + DAY
    await client.send_json_auto_id(
        {
            "type": "calendar/event/subscribe",
            "entity_id": rig.entity_id("supply_events"),
            "start": f"{day:%F}T00:00:00-03:00",
            "end": f"{day:%F}T23:00:00-03:00",
        }
    )
    assert (await client.receive_json())["success"]
    assert (await client.receive_json())["event"] == {"events": []}
    log(rig, (385.25, 100), start=day + HOUR / 6)
    await sync(rig)
    while not (shown := (await client.receive_json())["event"]["events"]):
        pass
    assert shown[0]["summary"] == "Critical voltage: 100.0 V"


async def test_the_complaint(rig):
    name = "<script>x</script> {{ 7 * 7 }}"
    dr.async_get(rig.hass).async_update_device(rig.device.id, name_by_user=name)
    page = await complaint(rig)
    expected = [
        *(name, "serial number 21000", "2 Mar 2026 to 9 Mar 2026"),
        "2 Mar 2026, 14:05:00 ± 5 min 2 Mar 2026, 16:05:00 ± 5 min 2 h",
        "Mar 2026 (in part) 2.00 h 1 2.00 h",
        "3 Mar 2026, 01:00 3 Mar 2026, 01:30 30 min 104.5 V",
        "2 Mar 2026, 00:00 9 Mar 2026, 02:10 1,008 Beyond limits 0.10% 0.99%",
        *("adequate from 117 to 133 V", "Limit 3.00% 0.50%", "PRODIST, Module 8"),
        *("What I ask of the distributor", "This is an indication"),
    ]
    assert [text for text in expected if text not in words(page)] == []
    assert "<script" not in page


@pytest.mark.parametrize("language", ["pt-BR", "pt", "Português"])
async def test_in_portuguese_from_an_english_home(rig, language):
    await rig.hass.config.async_update(location_name="Casa")
    text = words(await complaint(rig, language=language))
    assert "O que solicito à distribuidora" in text
    assert not foreign(text.replace("America/Sao_Paulo", ""))


async def test_another_language_is_refused(rig):
    with fails_with("invalid_setting") as caught:
        await complaint(rig, language="de")
    caught.match("language")


async def test_a_range_without_records_claims_nothing(rig):
    text = words(await complaint(rig, start=MONDAY - WEEK, end=MONDAY - DAY))
    assert "cannot be told whether there was power" in text
    assert "no voltage readings" in text


async def test_from_the_devices_page(hass, rig, hass_client_no_auth):
    await choose_days(rig, first=date(2026, 3, 3), last=date(2026, 3, 2))
    with fails_with("end_before_start"):
        await rig.use("create_complaint", "press")
    await choose_days(rig, first=date(2026, 3, 2))
    await rig.use("create_complaint", "press")

    (note,) = hass.data[persistent_notification.DOMAIN].values()
    client = await hass_client_no_auth()
    portuguese, english = [
        words(await (await client.get(unescape(url))).text())
        for url in re.findall(r'href="(.*?)"', note["message"])
    ]
    assert "Interrupções 2,00 h" in portuguese
    assert "quality of supply 2 Mar 2026 Distributor" in english
