"""The client, its cache, and keeping current."""

import asyncio
from datetime import timedelta
from unittest.mock import patch

from aiohttp import web
import pytest

from custom_components.kron_konect.aneel import service
from custom_components.kron_konect.history.tariff_book import TariffBook

from .support import VALE_B1, from_file, from_site, refused, tariffs
from .tables import ROWS, VALE, fio_b, flat

NEXT_YEAR = flat("500,00", "300,00", start="2027-06-24")
SOLAR = {"te": 1, "tusd": 1, "net_metering": "gd2", "fio_b": 0}


@pytest.fixture
async def rig(bare):
    """A meter that is seldom polled, since days pass here."""
    return await bare.add(scan_interval=3600)


@pytest.fixture
def wait(rig, today):
    async def wait(hours):
        for _ in range(hours):
            today.return_value += timedelta(hours=1)
            await asyncio.sleep(3600)
            await rig.settle()

    return wait


async def test_the_site_gives_what_the_file_does_and_the_flags(rig, save):
    with patch.object(
        TariffBook, "set_flags", autospec=True, side_effect=TariffBook.set_flags
    ) as set_flags:
        response = await from_site(rig)
    assert set_flags.call_args.args[1] == {"2026-09": 0.01885, "2026-10": 0}
    assert (response["source"], response["flags_until"]) == ("service", "2026-10")
    assert await tariffs(rig, "te", "tusd") == [("2026-06-24", 0.31085, 0.45717)]
    assert (await from_file(rig))["changed"] == 0


async def test_nothing_is_sent_unasked_and_answers_are_remembered(rig, site, wait):
    await wait(2)
    assert site.requests == []
    await from_site(rig)
    count = len(site.requests)
    await from_site(rig)
    await wait(26)
    assert len(site.requests) == count
    await from_site(rig)
    assert len(site.requests) == 2 * count


async def test_fio_b_follows_its_period(rig, site, wait):
    site.tables[service.COMPONENTS[2025]] += [fio_b("180,125", VALE, "2025-06-24")]
    await rig.act("set_tariff", **SOLAR)
    site.tables[service.TARIFFS] = [r for r in ROWS if r["SigAgente"] == "VALE-D"]
    await from_site(rig, **VALE_B1)
    site.tables[service.TARIFFS] = ROWS
    await wait(7)
    assert "no Fio B" in (await from_site(rig, **VALE_B1))["notes"][-1]
    assert (await tariffs(rig, "fio_b"))[-1] == ("2026-06-24", 0.180125)
    site.tables[service.COMPONENTS[2026]] += [fio_b("190,00", VALE)]
    await from_site(rig, **VALE_B1)
    assert (await tariffs(rig, "fio_b"))[1:] == [
        ("2025-06-24", 0.180125),
        ("2026-06-24", 0.19),
    ]


@pytest.mark.parametrize(("own", "kept"), [({}, 0.2145356), ({"fio_b": 0.3}, 0.3)])
async def test_fio_b_unless_the_owner_gave_one(rig, own, kept):
    await rig.act("set_tariff", **SOLAR | own)
    await from_site(rig)
    assert (await tariffs(rig, "fio_b"))[-1] == ("2026-06-24", kept)


def answer(records, total):
    return web.json_response({"result": {"records": records, "total": total}})


FAULTS = {
    "down": (lambda: web.Response(status=503), "aneel_unavailable"),
    "maintenance": (lambda: web.Response(text="<p>Em manutenção"), "aneel_unavailable"),
    "no success": (lambda: web.json_response({"success": False}), "aneel_unavailable"),
    "cut short": (lambda: answer([], 50), "aneel_unavailable"),
    "moved": (lambda: web.Response(status=404), "aneel_changed"),
    "huge": (lambda: web.Response(body=b" " * 6_000_000), "aneel_changed"),
    "endless": (lambda: answer(ROWS[:1], 10**9), "aneel_changed"),
    "renamed": (lambda: answer([{"SigAgente": "A"}], 9), "aneel_column"),
    "no price": (lambda: answer([flat(None, "1")], 9), "aneel_column"),
}


@pytest.mark.parametrize("name", FAULTS)
async def test_a_fault_on_a_later_page_changes_nothing(rig, site, name):
    respond, key = FAULTS[name]
    site.fault = lambda q: respond() if "filters" in q and q["offset"] != "0" else None
    with refused(key):
        await from_site(rig, keep_current=True)
    assert await tariffs(rig) == []
    site.fault = lambda query: None
    response = await from_site(rig)
    assert (response["changed"], response["keep_current"]) == (1, False)


async def test_a_site_that_is_empty_silent_or_gone(rig, site):
    site.tables[service.TARIFFS] = []
    with refused("aneel_unavailable"):
        await from_site(rig)
    site.tables[service.TARIFFS], site.delay = ROWS, 40
    with refused("aneel_unavailable"):
        await from_site(rig)
    await site.server.close()
    with refused("aneel_unavailable"):
        await from_site(rig)


@pytest.mark.parametrize("amount", ["?", "44,63"])
async def test_flags_or_fio_b_that_cannot_be_read_are_noted(rig, site, amount):
    flag = {"DatCompetencia": "2026-10-01", "VlrAdicionalBandeira": amount}
    site.tables[service.FLAGS].append(flag)
    del site.tables[service.COMPONENTS[2026]]
    await rig.act("set_tariff", **SOLAR)
    response = await from_site(rig)
    assert (response["changed"], response["flags_until"]) == (1, None)
    assert response["missing"] == ["fio_b"]
    assert response["notes"][-2].startswith("The flags were not updated.")
    assert response["notes"][-1].startswith("Fio B was not updated.")


async def test_keeping_current_adds_only_new_periods(hass, rig, site, wait, caplog):
    await from_site(rig, keep_current=True)
    await rig.act("set_tariff", te=0.3, tusd=0.4, icms=19, since="2026-06-24")
    await rig.reload()
    await wait(25)
    assert not hass.data.get("persistent_notification")
    site.tables[service.TARIFFS].append(NEXT_YEAR)
    site.fault = lambda query: web.Response(status=502)
    await wait(24)
    assert caplog.text.count("tariffs not updated: ANEEL's site is down") == 1
    site.fault = lambda query: None
    await wait(24)
    assert await tariffs(rig, "tusd", "icms") == [
        ("2026-06-24", 0.4, 19),
        ("2027-06-24", 0.5, 19),
    ]
    (notice,) = hass.data["persistent_notification"].values()
    assert "COPEL-DIS" in notice["message"]


async def test_a_check_that_is_under_way_when_it_is_turned_off(rig, site, today, save):
    await from_site(rig, keep_current=True)
    site.tables[service.TARIFFS].append(NEXT_YEAR)
    await asyncio.sleep(7 * 3600)
    today.return_value += timedelta(days=1)
    site.delay, count = 10, len(site.requests)
    while len(site.requests) == count:  # noqa: ASYNC110
        await asyncio.sleep(5)
    await from_file(rig, keep_current=False)
    await rig.settle()
    assert await tariffs(rig, "te") == [("2026-06-24", 0.31085)]
    site.delay = 0
    assert not (await from_site(rig))["keep_current"]


@pytest.mark.parametrize("how", ["turned off", "file", "modality", "removed"])
async def test_keeping_current_ends(hass, rig, site, save, wait, hass_storage, how):
    await from_site(rig, keep_current="sim")
    assert (await from_site(rig))["keep_current"]
    key = f"kron_konect.aneel.{rig.entry.entry_id}"
    assert hass_storage[key]["version"] == 1
    if how == "turned off":
        await wait(7)
        site.fault = lambda query: web.Response(status=502)
        with refused("aneel_unavailable"):
            await from_site(rig, keep_current=False)
    elif how == "file":
        await from_file(rig)
    elif how == "modality":
        white = {"peak_price": 3, "shoulder_price": 2, "peak_start": "18:00"}
        await rig.act("set_tariff", price=1, **white)
    else:
        await hass.config_entries.async_remove(rig.entry.entry_id)
    site.requests.clear()
    await wait(26)
    assert site.requests == []
    assert key not in hass_storage
