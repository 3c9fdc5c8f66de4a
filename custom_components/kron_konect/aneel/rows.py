"""The columns of ANEEL's tables, and which of their rows apply to an ordinary owner."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from .cells import decoded, word


class Column(NamedTuple):
    """What one column is called in each table."""

    tariffs: str
    # In the spreadsheet that ANEEL's site exports.
    spreadsheet: str | None
    components: str | None


COLUMNS = {
    "name": Column("SigAgente", "Sigla", None),
    "cnpj": Column("NumCNPJDistribuidora", None, "NumCPFCNPJ"),
    "start": Column("DatInicioVigencia", "Início Vigência", "DatInicioVigencia"),
    "end": Column("DatFimVigencia", "Fim Vigência", "DatFimVigencia"),
    "base": Column("DscBaseTarifaria", "Base Tarifária", "DscBaseTarifaria"),
    "subgroup": Column("DscSubGrupo", "Subgrupo", "DscSubGrupoTarifario"),
    "modality": Column(
        "DscModalidadeTarifaria", "Modalidade", "DscModalidadeTarifaria"
    ),
    "subclass": Column("DscSubClasse", "Subclasse", "DscSubClasseConsumidor"),
    "detail": Column("DscDetalhe", "Detalhe", "DscDetalheConsumidor"),
    "customer": Column("SigAgenteAcessante", "Acessante", "SigNomeAgenteAcessante"),
    "period": Column("NomPostoTarifario", "Posto", "DscPostoTarifario"),
    "unit": Column("DscUnidadeTerciaria", "Unidade", "DscUnidade"),
    "tusd": Column("VlrTUSD", "TUSD", None),
    "te": Column("VlrTE", "TE", None),
    "fio_b": Column("", None, "VlrComponenteTarifario"),
}
TARIFF_COLUMNS = {key: names.tariffs for key, names in COLUMNS.items() if names.tariffs}
COMPONENT_COLUMNS = {
    key: names.components for key, names in COLUMNS.items() if names.components
}
_NOTHING = ("naoseaplica", "")
# The other rows are for the regulator's accounts, low incomes, generators and the like.
_ORDINARY = {
    "base": ("tarifadeaplicacao",),
    "detail": _NOTHING,
    "customer": _NOTHING,
    "subclass": (*_NOTHING, "residencial"),
}
MODALITY_NAMES = {
    "convencional": "conventional",
    "branca": "white",
    "verde": "green",
    "azul": "blue",
}
_PREFIXES = {
    **dict.fromkeys((*_NOTHING, "foraponta", "foradeponta"), ""),
    "ponta": "peak_",
    "intermediario": "shoulder_",
}
# For each unit: what a value is divided by, and the term that each column gives.
_PER_MWH = (1000, {"te": "te", "tusd": "tusd", "fio_b": "fio_b"})
_PER_KW = (1, {"tusd": "demand_price"})
_UNITS = {"mwh": _PER_MWH, "rmwh": _PER_MWH, "kw": _PER_KW, "rkw": _PER_KW}


class Price(NamedTuple):
    """One term of a tariff, per kWh or kW, from its first day through its last."""

    subgroup: str
    modality: str
    start: date
    end: date
    term: str
    value: Decimal


class CellError(ValueError):
    """A cell of a row that applies cannot be read."""

    def __init__(self, key: str, cell: str) -> None:
        """Name its column by the key in COLUMNS."""
        super().__init__(key)
        self.key = key
        self.cell = decoded(cell)


def read_cell[T](row: Mapping[str, str], key: str, reader: Callable[[str], T]) -> T:
    """Read one cell of a row, or raise CellError."""
    try:
        return reader(row[key])
    except ValueError, KeyError:
        raise CellError(key, row[key]) from None


def prices_in(
    row: Mapping[str, str],
    read_day: Callable[[str], date],
    read_number: Callable[[str], Decimal],
) -> list[Price]:
    """Return the prices in a row, whose keys are those of COLUMNS, if it applies."""
    modality = MODALITY_NAMES.get(word(row["modality"]))
    # An unknown period gives no term of ours, and so leaves its tariff incomplete.
    prefix = _PREFIXES.get(word(row["period"]), "unknown_")
    is_ordinary = all(word(row[key]) in words for key, words in _ORDINARY.items())
    if not is_ordinary or modality is None:
        return []
    start, end = read_cell(row, "start", read_day), read_cell(row, "end", read_day)
    if end < start:
        raise CellError("end", row["end"])
    size, terms = read_cell(row, "unit", lambda cell: _UNITS[word(cell)])
    subgroup = word(row["subgroup"])
    values = {
        prefix + term: read_cell(row, key, read_number) / size
        for key, term in terms.items()
        if key in row
    }
    return [Price(subgroup, modality, start, end, *item) for item in values.items()]
