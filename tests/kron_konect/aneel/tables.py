"""Small tables in ANEEL's format.

The prices, CNPJs and flags are ANEEL's, from its open data, under the ODbL 1.0. Those
of Vale Verde, and those that a test gives itself, are made up.
"""

import csv
import io

NONE = "Não se aplica"
COPEL, CEMIG, VALE = "04368898000106", "06981180000116", "01234567000189"
_NAMES = {COPEL: "COPEL-DIS", CEMIG: "CEMIG-D", VALE: "Vale Verde Elétrica"}


def row(modality, period, tusd, te, *, cnpj=COPEL, start="2026-06-24", **other):
    year = int(start[:4]) + 1
    return {
        "DatGeracaoConjuntoDados": "2026-10-12",
        "DscREH": "RESOLUÇÃO HOMOLOGATÓRIA Nº 1, DE 1 DE MARÇO",
        "SigAgente": _NAMES[cnpj],
        "NumCNPJDistribuidora": cnpj,
        "DatInicioVigencia": start,
        "DatFimVigencia": f"{year}{start[4:8]}{int(start[8:]) - 1:02}",
        "DscBaseTarifaria": "Tarifa de Aplicação",
        "DscSubGrupo": "B1",
        "DscModalidadeTarifaria": modality,
        "DscClasse": "Residencial",
        "DscSubClasse": "Residencial",
        "DscDetalhe": NONE,
        "NomPostoTarifario": period,
        "DscUnidadeTerciaria": "MWh",
        "SigAgenteAcessante": NONE,
        "VlrTUSD": tusd,
        "VlrTE": te,
    } | other


def flat(tusd, te, **other):
    return row("Convencional", NONE, tusd, te, **other)


def _a4(modality, period, tusd, te=None):
    unit = "MWh" if te else "kW"
    other = {"DscSubGrupo": "A4", "DscSubClasse": NONE, "DscUnidadeTerciaria": unit}
    return row(modality, period, tusd, te or ",00", cnpj=VALE, **other)


ROWS = [
    flat("1,00", "1,00", DscSubClasse="Baixa Renda"),
    flat("457,17", "310,85"),
    flat("2,00", "2,00", DscBaseTarifaria="Base Econômica"),
    flat("3,00", "3,00", DscDetalhe="SCEE"),
    flat("4,00", "4,00", SigAgenteAcessante="Uma fábrica"),
    row("Convencional pré-pagamento", NONE, "5,00", "5,00"),
    row("Branca", "Fora ponta", "338,17", "295,87"),
    row("Branca", "Intermediário", "617,56", "295,87"),
    row("Branca", "Ponta", "896,95", "475,67"),
    flat("593,08", "310,21", cnpj=CEMIG, start="2026-05-28"),
    flat("400,00", "250,00", cnpj=VALE, start="2025-06-24", SigAgente="VALE-D"),
    flat("420,00", "260,00", cnpj=VALE),
    _a4("Verde", "Fora ponta", "110,00", "240,00"),
    _a4("Verde", "Ponta", "1603,98", "390,00"),
    _a4("Verde", NONE, "25,68"),
    _a4("Azul", "Fora ponta", "110,00", "240,00"),
    _a4("Azul", "Ponta", "110,00", "390,00"),
    _a4("Azul", "Fora ponta", "25,68"),
    _a4("Azul", "Ponta", "62,16"),
]
FLAGS = [
    {"DatCompetencia": "2026-09-01", "VlrAdicionalBandeira": "18,85"},
    {"DatCompetencia": "2026-10-01", "VlrAdicionalBandeira": ",00"},
]


def fio_b(value, cnpj=COPEL, start="2026-06-24", component="TUSD_FioB"):
    return {
        "NumCPFCNPJ": cnpj,
        "DatInicioVigencia": start,
        "DatFimVigencia": flat("", "", start=start)["DatFimVigencia"],
        "DscBaseTarifaria": "Tarifa de Aplicação",
        "DscSubGrupoTarifario": "B1",
        "DscModalidadeTarifaria": "Convencional",
        "DscSubClasseConsumidor": "Residencial",
        "DscDetalheConsumidor": NONE,
        "DscPostoTarifario": NONE,
        "DscUnidade": "R$/MWh",
        "SigNomeAgenteAcessante": NONE,
        "DscComponenteTarifario": component,
        "VlrComponenteTarifario": value,
    }


def as_csv(rows=ROWS, delimiter=";", quoting=csv.QUOTE_ALL):
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], delimiter=delimiter, quoting=quoting)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
