"""The forms of the import, in Portuguese."""

from aiohttp import web
import pytest

from tests.kron_konect.test_options_flow import choose, give
from tests.kron_konect.test_portuguese import check_step, fields_of

from .support import from_site, tariffs
from .tables import CEMIG, COPEL, VALE, as_csv, flat

B1 = {"subgroup": "B1", "modality": "conventional"}
GREEN = {"subgroup": "A4", "modality": "green", "file": "tarifas.csv"}


@pytest.fixture(autouse=True)
def portuguese(hass, save):
    hass.config.language = "pt-BR"


def listed(step):
    options = fields_of(step)["distributor"].config["options"]
    return {option["value"]: option["label"] for option in options}


async def test_from_the_site(rig, site):
    step = await choose(rig, configure="aneel", energy_price=0.9)
    assert site.requests == []
    step = await give(rig, step, **B1, keep_current=True)
    assert list(fields_of(step)) == ["distributor", "since"]
    assert list(listed(step).items()) == [
        (CEMIG, "CEMIG-D / Cemig (06.981.180/0001-16)"),
        (COPEL, "COPEL-DIS / Copel (04.368.898/0001-06)"),
        (VALE, "VALE-D / Vale Verde Elétrica (01.234.567/0001-89)"),
    ]
    step = await give(rig, step, distributor=COPEL)
    check_step(("options",), step)
    assert await tariffs(rig, "price") == [(None, 0.9)]
    assert (await give(rig, step))["type"] == "create_entry"
    assert await tariffs(rig, "price", "te") == [
        (None, 0.9, None),
        ("2026-06-24", None, 0.31085),
    ]
    assert "energy_price" not in rig.entry.options
    assert (await from_site(rig))["keep_current"]


async def test_from_a_file_with_mistakes_put_right(rig, site):
    step = await choose(rig, configure="aneel")
    for mistake, name in (
        ({"file": "tarifas"}, "file"),
        ({"subgroup": "B1"}, "modality"),
    ):
        step = await give(rig, step, **GREEN | mistake)
        assert list(step["errors"]) == [name]
        check_step(("options",), step)
    step = await give(rig, step, **GREEN)
    typed = {"distributor": VALE, "peak_start": "17h30", "contracted_demand": "260 kW"}
    for mistake, name in (
        ({"peak_start": " "}, "peak_start"),
        ({"contracted_demand": "muita"}, "contracted_demand"),
        ({"distributor": COPEL}, "distributor"),
    ):
        step = await give(rig, step, **typed | mistake)
        assert list(step["errors"]) == [name]
        check_step(("options",), step)
    await give(rig, await give(rig, step, **typed))
    assert await tariffs(rig, "peak_start", "contracted_demand", "demand_price") == [
        ("2026-06-24", "17:30", 260, 25.68)
    ]
    assert site.requests == []


async def test_a_price_that_still_applies_stays_in_the_options(rig):
    step = await choose(rig, configure="aneel", energy_price=0.9)
    step = await give(rig, step, **B1)
    await give(rig, await give(rig, step, distributor=COPEL, since="01/01/2027"))
    assert await tariffs(rig, "te") == [(None, None), ("2027-01-01", 0.31085)]
    assert rig.entry.options["energy_price"] == 0.9


async def test_a_site_that_is_down(rig, site):
    site.fault = lambda query: web.Response(status=503)
    step = await give(rig, await choose(rig, configure="aneel"), **B1)
    assert "fora do ar" in step["description_placeholders"]["error"]
    check_step(("options",), step)


async def test_the_form_turns_the_daily_check_off(rig):
    await from_site(rig, keep_current=True)
    step = await choose(rig, configure="aneel")
    assert step["data_schema"](B1)["keep_current"]
    await give(rig, step, **B1, keep_current=False)
    assert not (await from_site(rig))["keep_current"]


async def test_a_name_in_a_file_stays_text(rig, save):
    name = "[Luz](x) <b>"
    save(as_csv([flat("1", "1", SigAgente=name, NumCNPJDistribuidora="")]))
    step = await choose(rig, configure="aneel")
    step = await give(rig, step, **B1, file="tarifas.csv")
    assert listed(step) == {"luzxb": "Luz x b"}
    step = await give(rig, step, distributor="luzxb")
    assert step["description_placeholders"]["distributor"] == "Luz x b"
