"""What an import does to the owner's tariffs."""

import pytest

from tests.kron_konect.history.test_tariff_form import shown
from tests.kron_konect.test_options_flow import choose, give

from .support import VALE_B1, VALE_GREEN, from_file, refused, tariffs
from .tables import ROWS, VALE, as_csv, flat, row

pytestmark = pytest.mark.usefixtures("save")
CONTRACT = {"peak_start": "18h", "contracted_demand": "260"}


async def test_a_first_import(rig):
    response = await from_file(rig, subgroup="b1", modality="Convencional")
    (note,) = response.pop("notes")
    assert "without taxes" in note
    prices = {"te": 0.31085, "tusd": 0.45717}
    assert response == {
        "distributor": "COPEL-DIS",
        "subgroup": "B1",
        "modality": "conventional",
        "periods": [{"start": "2026-06-24", "end": "2027-06-23", **prices}],
        "source": "file",
        "changed": 1,
        "flags_until": None,
        "keep_current": False,
        "missing": [],
    }
    (tariff,) = await tariffs(rig)
    assert tariff.items() >= (prices | {"since": "2026-06-24T00:00:00-03:00"}).items()
    assert tariff["other_prices"] == {
        "te": 0.29587,
        "tusd": 0.33817,
        "peak_te": 0.47567,
        "peak_tusd": 0.89695,
        "shoulder_te": 0.29587,
        "shoulder_tusd": 0.61756,
    }


async def test_each_time_keeps_its_own_terms_and_a_repeat_changes_nothing(rig):
    await rig.act("set_tariff", price=1, icms=17, lighting=10)
    await rig.act("set_tariff", price=2, icms=18, lighting=5, since="2026-01-01")
    await rig.act("set_tariff", price=3, icms=19, lighting=5, since="2028-01-01")
    assert (await from_file(rig, **VALE_B1))["changed"] == 3
    assert await tariffs(rig, "price", "te", "icms", "lighting") == [
        (None, 1, None, 17, 10),
        ("2025-06-24", None, 0.25, 17, 10),
        ("2026-01-01", None, 0.25, 18, 5),
        ("2026-06-24", None, 0.26, 18, 5),
        ("2028-01-01", 3, None, 19, 5),
    ]
    before = await tariffs(rig)
    await rig.reload()
    assert (await from_file(rig, **VALE_B1))["changed"] == 0
    assert await tariffs(rig) == before


async def test_overlaps_gaps_and_the_end_of_the_data(rig, save):
    spans = [
        flat("100", "100", start="2022-03-10"),
        flat("200", "200", start="2022-08-05", DatFimVigencia="2022-08-31"),
        flat("300", "300", start="2023-05-10"),
        flat("400", "400", start="2023-09-10"),
        flat("400", "400", start="2024-09-10"),
    ]
    save(as_csv(spans))
    assert "The data ends on" in (await from_file(rig))["notes"][-1]
    assert await tariffs(rig, "te") == [
        *[("2022-03-10", 0.1), ("2022-08-05", 0.2), ("2022-09-01", 0.1)],
        *[("2023-05-10", 0.3), ("2023-09-10", 0.4)],
    ]


async def test_group_a_says_what_it_lacks_until_it_is_given(rig):
    response = await from_file(rig, **VALE_GREEN)
    assert response["missing"] == ["peak_start", "contracted_demand"]
    assert "Start of the peak; Contracted demand" in response["notes"][0]
    bill = await rig.act("get_bill", printed={"demand": 40})
    assert [line["kind"] for line in bill["lines"]] == ["demand"]
    assert all(what in str(bill["notes"]) for what in ("no contracted", "peak begins"))
    assert (await from_file(rig, **VALE_GREEN, **CONTRACT))["missing"] == []
    (tariff,) = await tariffs(rig)
    assert (tariff["peak_start"], tariff["contracted_demand"]) == ("18:00", 260)
    assert tariff["reactive_price"] == 0.26
    assert tariff["other_prices"]["peak_demand_price"] == 62.16
    # What an import makes is a tariff that could have been typed.
    await rig.act("set_tariff", **{k: v for k, v in tariff.items() if k != "tariff_id"})


async def test_a_file_without_b1_has_no_reactive_price(rig, save):
    save(as_csv([row for row in ROWS if row["DscSubGrupo"] == "A4"]))
    fields = VALE_GREEN | CONTRACT | {"distributor": VALE}
    assert (await from_file(rig, **fields))["missing"] == ["reactive_price"]


async def test_the_owners_contract_and_reactive_price_stay(rig):
    own = {"price": 1, "peak_price": 2, "demand_price": 3, "reactive_price": 0.5}
    await rig.act("set_tariff", **own, **CONTRACT)
    await from_file(rig, **VALE_GREEN, contracted_demand=999)
    terms = ("contracted_demand", "reactive_price", "demand_price", "peak_price")
    assert (await tariffs(rig, *terms))[-1] == ("2026-06-24", 260, 0.5, 25.68, None)


async def test_a_move_to_another_modality(rig):
    await from_file(rig, **VALE_GREEN, **CONTRACT)
    await from_file(rig, **VALE_B1, since="2026-09-01")
    terms = ("te", "peak_start", "contracted_demand", "demand_price", "reactive_price")
    assert await tariffs(rig, *terms) == [
        ("2026-06-24", 0.24, "18:00", 260, 25.68, 0.26),
        ("2026-09-01", 0.26, None, None, None, None),
    ]
    assert "other_prices" not in (await tariffs(rig))[-1]


@pytest.mark.parametrize(
    "broken",
    [
        lambda **at: [flat("1", "1", **at), flat("2", "1", **at)],
        lambda **at: [row("Convencional", "Ponta seca", "1", "1", **at)],
    ],
)
async def test_a_period_that_is_not_whole(rig, save, broken):
    save(as_csv([*ROWS, *broken(start="2027-06-24")]))
    with refused("broken_tariff", day="2027-06-24"):
        await from_file(rig)
    assert await tariffs(rig) == []
    save(as_csv([*ROWS, *broken(start="2011-06-24")]))
    assert "2011" in (await from_file(rig))["notes"][-1]
    assert await tariffs(rig, "te") == [("2026-06-24", 0.31085)]


@pytest.mark.parametrize(
    ("fields", "key", "name"),
    [
        ({"subgroup": "C1"}, "not_listed", "subgroup"),
        ({"modality": "roxa"}, "not_listed", "modality"),
        ({"modality": "green"}, "wrong_modality", "modality"),
        ({"subgroup": "B3"}, "no_such_tariff", "distributor"),
        ({"distributor": ""}, "unknown_distributor", "distributor"),
        ({"peak_start": "25:00"}, "invalid_time_of_day", "peak_start"),
        ({"keep_current": True}, "file_not_current", "keep_current"),
    ],
)
async def test_bad_input(rig, fields, key, name):
    with refused(key, name=name):
        await from_file(rig, **fields)
    assert await tariffs(rig) == []


async def test_the_bill_s_form_completes_an_imported_tariff(rig):
    await from_file(rig, **VALE_GREEN)
    step = await give(rig, await choose(rig, configure="bill_terms"))
    step = await give(rig, step, **shown(step), **CONTRACT, icms="18")
    assert step["step_id"] == "tariff_confirm"
