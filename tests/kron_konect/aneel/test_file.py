"""A file reads the same however it was saved, or says what is wrong with it."""

import csv
from datetime import date
import os
from pathlib import Path
import re

import pytest

from .support import VALE_GREEN, from_file, refused, tariffs
from .tables import CEMIG, COPEL, ROWS, VALE, as_csv, flat

pytestmark = pytest.mark.usefixtures("save")
CLEAN = as_csv()
BARE = as_csv(quoting=csv.QUOTE_MINIMAL)
SITES_HEADER = (
    "Gerado;Resolução ANEEL;Sigla;Outra;Início Vigência;Fim Vigência;Base Tarifária;"
    "Subgrupo;Modalidade;Classe;Subclasse;Detalhe;Posto;Unidade;Acessante;TUSD;TE\n"
)


def dated(write, text=BARE):
    return re.sub(r"\d{4}-\d\d-\d\d", lambda d: write(date.fromisoformat(d[0])), text)


def in_english(rows):
    text = as_csv(rows, ",", csv.QUOTE_MINIMAL)
    text = re.sub(r'"(\d*),(\d\d)"', r"\1.\2", text)
    return dated(lambda day: f"{day.month}/{day.day}/{day.year}", text)


SPELLINGS = {
    "plain": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "latin-1": CLEAN.encode("latin-1"),
    "utf-16 with tabs": as_csv(delimiter="\t").encode("utf-16"),
    "two encodings": CLEAN.encode() + CLEAN.encode("latin-1"),
    "doubled": as_csv(ROWS * 2),
    "reversed": as_csv([dict(reversed(row.items())) for row in reversed(ROWS)]),
    "old line ends": CLEAN.replace("\n", ""),
    "title and note": f"sep=;\nTarifas\n\n{BARE};;;;\n\nFonte: ANEEL\n",
    "day first": dated(lambda day: f"{day:%d/%m/%Y}").encode("cp1252"),
    "short years": dated(lambda day: f"{day:%d/%m/%y} 00:00"),
    "named months": dated(lambda day: f"{day:%d-%b-%y}"),
    "serial days": dated(lambda day: str((day - date(1899, 12, 30)).days)),
    "in English": in_english(ROWS),
    "numbers": BARE.replace("1603,98", "R$ 1.603,98").replace("0,00", "0"),
    "cnpj as a number": BARE.replace(VALE, VALE[1:]),
    "the site's": SITES_HEADER
    + re.sub(r";(MWh|kW);", r";R$/\1;", BARE.partition("\n")[2]).replace(
        "Vale Verde Elétrica", "Vale-D"
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
async def test_spellings(rig, save, site, spelling):
    save(SPELLINGS[spelling])
    assert (await from_file(rig, **VALE_GREEN))["periods"] == [
        {"start": "2026-06-24", "end": "2027-06-23", "te": 0.24, "tusd": 0.11}
        | {"peak_te": 0.39, "peak_tusd": 1.60398, "demand_price": 25.68}
    ]
    assert site.requests == []


@pytest.mark.parametrize("cnpj", [COPEL, "4368898000106", "4,3689E+12", ""])
@pytest.mark.parametrize(
    "typed", [" copel dis ", "COPEL", "04.368.898/0001-06", 4368898000106]
)
async def test_names_and_cnpjs(rig, save, cnpj, typed):
    save(BARE.replace(COPEL, cnpj))
    assert (await from_file(rig, distributor=typed))["distributor"] == "COPEL-DIS"
    assert await tariffs(rig, "te", "tusd") == [("2026-06-24", 0.31085, 0.45717)]


async def test_a_cnpj_that_a_spreadsheet_has_rounded(rig, save):
    save(BARE.replace(VALE, "1,23457E+12").replace("VALE-D", "Vale Verde Elétrica"))
    assert len((await from_file(rig, distributor=VALE))["periods"]) == 2


@pytest.mark.parametrize("typed", ["VALE VERDE ELETRICA", "vale-d", VALE])
async def test_a_distributor_that_changed_its_name(rig, typed):
    await from_file(rig, distributor=typed)
    assert await tariffs(rig, "te") == [("2025-06-24", 0.25), ("2026-06-24", 0.26)]


async def test_a_name_that_is_not_one_distributors(rig, save):
    with refused("unknown_distributor", name="distributor"):
        await from_file(rig, distributor="Nenhuma")
    with refused("unclear_distributor", valid="CEMIG-D / Cemig (06.981.180/0001-16)"):
        await from_file(rig, distributor="cemigg")
    save(as_csv([*ROWS, flat("1", "1", cnpj=CEMIG, SigAgente="VALE-D")]))
    with refused("unclear_distributor"):
        await from_file(rig, distributor="Vale-D")
    assert await tariffs(rig) == []


async def test_a_tariffs_length_tells_the_order_of_day_and_month(rig, save):
    save(in_english([flat("1,00", "1,00", start="2026-07-04")]))
    assert (await from_file(rig))["periods"][0]["start"] == "2026-07-04"


UNCLEAR = flat("1,00", "1,00", start="2026-07-04", DatFimVigencia="2026-09-08")
BAD = [
    ("", "file_not_tariffs", {}),
    (CLEAN.partition("\n")[0], "file_not_tariffs", {}),
    (b"PK\x03\x04" + bytes(range(256)) * 9, "file_not_tariffs", {}),
    (b"\xff\xfe\x00\xd8a", "file_not_tariffs", {}),
    (CLEAN + "x" * 30_000, "file_not_tariffs", {}),
    (CLEAN.replace("VlrTE", "Valor"), "file_bad_column", {"column": "VlrTE"}),
    (CLEAN.replace("DscREH", "VlrTE"), "file_bad_column", {"column": "VlrTE"}),
    (CLEAN[:-40], "file_bad_line", {"line": "20"}),
    (BARE.replace("457,17", "457;17"), "file_bad_line", {"line": "3"}),
    *(
        (CLEAN.replace("457,17", cell), "file_bad_cell", {"line": "3", "cell": cell})
        for cell in ("", "1.603", "-1", "nan", "#VALOR!")
    ),
    (CLEAN.replace("MWh", "kWh"), "file_bad_cell", {"cell": "kWh"}),
    *(
        (CLEAN.replace("2027-06-23", cell), "file_bad_cell", {"cell": cell})
        for cell in ("2020-01-01", "2027-02-30", "9999-12-31", "logo")
    ),
    (in_english([UNCLEAR]), "file_bad_cell", {"cell": "7/4/2026"}),
]


@pytest.mark.parametrize(("content", "key", "details"), BAD, ids=range(len(BAD)))
async def test_a_bad_file(rig, save, content, key, details):
    save(content)
    with refused(key, name="file", **details):
        await from_file(rig)
    assert await tariffs(rig) == []


async def test_where_a_file_may_be(hass, rig, tmp_path):
    (outside := tmp_path / "outside.csv").write_text(CLEAN)
    Path(hass.config.path("link.csv")).symlink_to(outside)
    for name in (str(outside), "../outside.csv", "link.csv"):
        with refused("file_outside", name="file"):
            await from_file(rig, file=name)
    for name in ("other.csv", ".", "a\0b"):
        with refused("file_unreadable", name="file"):
            await from_file(rig, file=name)
    assert (await from_file(rig, file=hass.config.path("tarifas.csv")))["changed"] == 1


async def test_a_file_that_is_too_large(hass, rig):
    os.truncate(hass.config.path("tarifas.csv"), 200_000_001)
    with refused("file_too_large", most="200"):
        await from_file(rig)
