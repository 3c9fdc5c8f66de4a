"""Tariffs are seen, added, corrected and removed in the form."""

from unittest.mock import patch

from homeassistant.components.recorder import get_instance
from homeassistant.util import dt as dt_util
import pytest

from custom_components.kron_konect import backup
from tests.kron_konect.test_options_flow import choose, give

from .recorded import WITH_RECORDER
from .support import sync
from .test_tariffs import COST, prices, tariffs, total
from .weeks import BRANCA, DAY, MONDAY, log_one_kilowatt

pytestmark = WITH_RECORDER


@pytest.fixture
async def rig(hass, bare):
    await hass.config.async_update(currency="BRL", country="BR")
    await bare.add()
    log_one_kilowatt(bare)
    await sync(bare)
    return bare


def shown(step):
    return {
        str(key): key.description["suggested_value"]
        for key in step["data_schema"].schema
        if key.description
    }


def listed(step):
    options = step["data_schema"].schema["tariff_id"].config["options"]
    return [option["label"].replace("\N{NO-BREAK SPACE}", " ") for option in options]


def effect(step):
    return step["description_placeholders"]["effect"]


async def begin(rig, change, index=None, **options):
    step = await choose(rig, configure="tariff", **options)
    if index is None:
        return await give(rig, step, change=change)
    number = str((await tariffs(rig))[index]["tariff_id"])
    return await give(rig, step, change=change, tariff_id=number)


async def test_a_mistaken_price_is_seen_and_put_right(rig):
    step = await choose(rig, configure="tariff", scan_interval=20)
    assert (await give(rig, step, price="6,6447"))["type"] == "create_entry"
    assert rig.entry.options["scan_interval"] == 20
    assert listed(await choose(rig, configure="tariff")) == [
        "All history: R$ 6.6447 per kWh"
    ]

    # Adding the right one would not do, and the form says so.
    step = await give(rig, await begin(rig, "add"), price="0,66447")
    assert "Past hours keep the price" in effect(step)

    step = await give(rig, await begin(rig, "edit"), price="0,66447")
    assert effect(step) == "These hours are priced again: **All history**."
    await rig.hass.config_entries.options.async_configure(step["flow_id"])
    assert await prices(rig) == [6.6447]
    assert (await give(rig, step))["type"] == "create_entry"
    assert await prices(rig) == [0.66447]
    assert await total(rig, COST) == 111.63


async def test_a_tariff_is_added_moved_and_removed(hass, rig):
    await hass.config.async_update(language="pt-BR")
    await rig.act("set_tariff", price=1)
    await rig.act("set_tariff", price=3, since=MONDAY + 6 * DAY)
    step = await give(rig, await begin(rig, "add"), price="2", since="04/03/2026")
    assert "De 4/mar/2026 até 8/mar/2026" in effect(step)
    await give(rig, step)
    assert listed(await choose(rig, configure="tariff")) == [
        "Antes de 4/mar/2026: R$ 1,00 por kWh",
        "De 4/mar/2026 até 8/mar/2026: R$ 2,00 por kWh",
        "A partir de 8/mar/2026: R$ 3,00 por kWh",
    ]
    assert await total(rig, COST) == 24 * (2 + 4 * 2 + 3)

    step = await begin(rig, "edit", 1)
    assert shown(step)["since"] == "04/03/2026"
    step = await give(rig, step, price="2", since="8/3/2026")
    assert step["errors"] == {"since": "start_taken"}
    step = await give(rig, step, price="2", since="7/3/2026")
    assert "De 4/mar/2026 até 7/mar/2026" in effect(step)
    await give(rig, step)
    assert await total(rig, COST) == 24 * (5 + 2 + 3)

    await give(rig, await give(rig, await begin(rig, "edit", 1), price="4"))
    assert await total(rig, COST) == 24 * (5 + 4 + 3)
    await give(rig, await begin(rig, "remove", 1))
    assert await total(rig, COST) == 24 * (6 + 3)


@pytest.mark.parametrize("language", ["en", "pt-BR"])
async def test_a_tariff_submitted_as_it_is_shown_stays(hass, rig, language):
    await hass.config.async_update(language=language)
    await rig.act("set_tariff", price=1)
    more = {"surcharge": 0.00001, "export_price": 1.125, "shoulder_before": 0}
    since = "2026-03-04 10:20:30"
    await rig.act("set_tariff", **BRANCA, **more, holidays="25/01", since=since)
    stored = await tariffs(rig)
    step = await begin(rig, "edit")
    step = await give(rig, step, **shown(step))
    assert effect(step) in ("No hour changes its price.", "Nenhuma hora muda de preço.")
    await give(rig, step)
    assert await tariffs(rig) == stored


@pytest.mark.parametrize(
    ("typed", "errors"),
    [
        ({"price": "664,47"}, {"price": "unlikely_price"}),
        ({"export_price": "95"}, {"export_price": "unlikely_price"}),
        ({"since": "01/11/2062"}, {"since": "unlikely_start"}),
        ({"peak_price": "0,5", "peak_start": "18h"}, {"peak_price": "unlikely_peak"}),
    ],
)
async def test_the_implausible_is_questioned_once(rig, typed, errors):
    step, typed = await choose(rig, configure="tariff"), {"price": "0,95"} | typed
    step = await give(rig, step, **typed)
    assert (step["errors"], shown(step), await tariffs(rig)) == (errors, typed, [])
    assert (await give(rig, step, **typed))["type"] == "create_entry"


async def test_an_implausible_option_is_questioned_too(rig):
    step = await choose(rig, energy_price="664,47")
    assert step["errors"] == {"energy_price": "unlikely_price"}
    await give(rig, step, energy_price="0,66447")
    assert await total(rig, COST) == 111.63


async def test_an_error_names_labels(rig):
    step = await choose(rig, configure="tariff")
    step = await give(rig, step, price="1", peak_price="2")
    assert list(step["errors"]) == ["peak_start"]
    assert step["description_placeholders"]["error"] == (
        "Peak start is needed too, because Peak price is given."
    )


@pytest.mark.parametrize(("change", "left"), [("edit", [0.5]), ("remove", [])])
async def test_the_option_goes_with_its_tariff(rig, change, left):
    step = await begin(rig, change, energy_price="5")
    if change == "edit":
        step = await give(rig, step, price="0,5")
    await give(rig, step)
    assert "energy_price" not in rig.entry.options
    assert await prices(rig) == left


async def test_the_form_says_what_it_could_not_do(hass, rig):
    await rig.act("set_tariff", price=1)
    step = await give(rig, await begin(rig, "edit"), price="2")
    await backup.async_pre_backup(hass)
    assert "backup" in (await give(rig, step))["description_placeholders"]["error"]
    assert await prices(rig) == [1]
    await backup.async_post_backup(hass)
    with patch.object(get_instance(hass), "is_alive", return_value=False):
        assert (await give(rig, step))["reason"] == "statistics_pending"
    assert await prices(rig) == [2]


async def test_the_price_option_stays_while_it_is_in_force(rig):
    step = await begin(rig, "add", energy_price="1")
    soon = dt_util.now().date() + 30 * DAY
    await give(rig, await give(rig, step, price="2", since=str(soon)))
    assert (await prices(rig), rig.entry.options["energy_price"]) == ([1, 2], 1)
