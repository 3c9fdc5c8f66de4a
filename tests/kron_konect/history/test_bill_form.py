"""The form asks what a kind of connection needs, in the words of its bill."""

import pytest

from tests.kron_konect.test_options_flow import choose, give

from .bills import COPEL, REAL, RGE, RGE_SOLAR, bill
from .recorded import WITH_RECORDER
from .test_tariff_form import begin, effect, listed, shown
from .test_tariffs import tariffs

pytestmark = WITH_RECORDER


@pytest.fixture
async def rig(hass, bare):
    await hass.config.async_update(currency="BRL", country="BR")
    return await bare.add()


async def prices_form(rig, **kind):
    return await give(rig, await choose(rig, configure="bill_terms"), **kind)


def asked(step):
    return set(map(str, step["data_schema"].schema))


async def test_from_a_paper_bill_to_a_match(rig):
    step = await prices_form(rig, net_metering="gd1")
    assert asked(step) == {
        *("te", "tusd", "icms", "pis", "cofins", "flags", "lighting", "minimum"),
        *("reading_day", "credit_refunds_icms", "since"),
    }
    typed = {"te": "0,26162", "tusd": "0,43754", "pis": "0,91", "cofins": "4,15"}
    typed |= {"minimum": "50", "credit_refunds_icms": "te"}
    step = await give(rig, step, **typed, icms="0,17")
    assert step["errors"] == {"icms": "unlikely_rate"}
    step = await give(rig, step, **typed | {"te": " "}, icms="17")
    assert step["errors"] == {"te": "failed"}
    assert (await give(rig, step, **typed, icms="17"))["type"] == "create_entry"
    _, dates, printed, _, total = REAL["rge_solar"]
    assert (await bill(rig, dates, printed=printed))["total"] == pytest.approx(
        total, abs=0.05
    )


async def test_without_a_date_the_tariff_in_force_is_corrected(rig):
    await rig.act("set_tariff", price=1)
    step = await give(rig, await prices_form(rig), **RGE)
    assert "All history" in effect(step)
    await give(rig, step)
    step = await prices_form(rig)
    await give(
        rig, await give(rig, step, **shown(step) | {"te": "0.3", "since": "2026-06-19"})
    )
    assert [one["te"] for one in await tariffs(rig)] == [0.26162, 0.3]
    assert (await listed_now(rig))[1].endswith("R$ 0.73754 per kWh; plus taxes")


async def listed_now(rig):
    return listed(await choose(rig, configure="tariff"))


@pytest.mark.parametrize("language", ["en", "pt-BR"])
@pytest.mark.parametrize(
    "terms",
    [
        RGE_SOLAR | {"other_prices": {"price": 0.5, "peak_price": 1.125}},
        RGE | {"net_metering": "gd2", "fio_b": 0.215, "surcharge": 0.01},
        COPEL | {"peak_contracted_demand": 1250, "peak_demand_price": 45.125},
        COPEL | {"peak_minutes": 120, "reading_day": 5, "holidays": "25 Jan"},
        {"price": 0.7, "icms": 18},
        {"price": 0.7, "peak_price": 1.4, "peak_start": "17:30", "minimum": 100},
        {"te": 0.3, "tusd": 0.4, "demand_price": 20, "contracted_demand": 30},
    ],
)
async def test_terms_submitted_as_they_are_shown_stay(hass, rig, terms, language):
    await hass.config.async_update(language=language)
    await rig.act("set_tariff", **terms, flags=False)
    stored = await tariffs(rig)
    step = await give(rig, await begin(rig, "edit"))
    await give(rig, await give(rig, step, **shown(step)))
    assert await tariffs(rig) == stored


async def test_another_kind_of_connection_drops_what_it_has_not(rig):
    await rig.act("set_tariff", **COPEL)
    step = await prices_form(rig, modality="conventional")
    await give(rig, await give(rig, step, **shown(step)))
    assert not {"peak_te", "demand_price"} & (await tariffs(rig))[0].keys()


async def test_the_logger_s_preset(rig):
    step = await give(rig, await choose(rig, configure="logger"), preset=True)
    assert step["step_id"] == "logger_erase"
    assert step["description_placeholders"]["minutes"] == "5"
    assert "Voltage L3" in step["description_placeholders"]["changes"]
