"""Importing tariffs from a made-up file that is as large as ANEEL's whole table."""

from collections.abc import Iterator
from itertools import count, product
from pathlib import Path
from random import Random

from homeassistant.core import HomeAssistant

from benchmarks.figure import Figure
from benchmarks.settings import Settings

from .instruments import milliseconds, watching_strain
from .wire import simulated

_BYTES = 89_000_000
_YEARS = range(2010, 2027)
_NONE = "Não se aplica"
_HEADER = (
    *("DatGeracaoConjuntoDados", "DscREH", "SigAgente", "NumCNPJDistribuidora"),
    *("DatInicioVigencia", "DatFimVigencia", "DscBaseTarifaria", "DscSubGrupo"),
    *("DscModalidadeTarifaria", "DscClasse", "DscSubClasse", "DscDetalhe"),
    *("NomPostoTarifario", "DscUnidadeTerciaria", "SigAgenteAcessante"),
    *("VlrTUSD", "VlrTE"),
)


def _rows(number: int, chance: Random) -> Iterator[tuple[str, ...]]:
    """Yield all the rows of one distributor."""
    for year, base, subgroup, modality, detail, period, unit in product(
        _YEARS,
        ("Tarifa de Aplicação", "Base Econômica"),
        ("A2", "A3", "A3a", "A4"),
        ("Azul", "Verde"),
        (_NONE, "APE", "SCEE"),
        ("Ponta", "Fora ponta"),
        ("MWh", "kW"),
    ):
        yield (
            "2026-10-02",
            f"RESOLUÇÃO HOMOLOGATÓRIA Nº {number}, DE 20 DE JUNHO DE {year}",
            *(f"Distribuidora {number}", f"{number:08}000100"),
            *(f"{year}-06-24", f"{year + 1}-06-23", base, subgroup, modality),
            *(_NONE, _NONE, detail, period, unit, _NONE),
            *(f"{chance.uniform(10, 900):.2f}".replace(".", ",") for _ in range(2)),
        )


def _write(path: Path, size: int, seed: int) -> int:
    """Write distributors until the file has a size; return the last one's number."""
    chance, numbers = Random(seed), count(1)
    with path.open("wb") as file:
        file.write(_line(_HEADER))
        while file.tell() < size:
            number = next(numbers)
            file.writelines(map(_line, _rows(number, chance)))
    return number


def _line(cells: tuple[str, ...]) -> bytes:
    return ('"' + '";"'.join(cells) + '"\r\n').encode()


async def whole_file(hass: HomeAssistant, settings: Settings) -> list[Figure]:
    """Import the blue tariffs of the file's last distributor."""
    path, size = Path(hass.config.path("tarifas.csv")), settings.scaled(_BYTES)
    last = await hass.async_add_executor_job(_write, path, size, settings.seed)
    fields = {
        "distributor": f"distribuidora {last}",
        "subgroup": "A4",
        "file": path.name,
    }
    seconds, growths, holds = [], [], []
    async with simulated("tcp", serial_number=21000, interval=0) as wire:
        meter = await wire.install(hass)
        for _ in range(settings.scaled(3)):
            async with watching_strain() as strain:
                action = meter.act("import_tariffs", modality="blue", **fields)
                seconds.append(await milliseconds(action) / 1000)
            growths.append(strain.memory_peak - strain.memory_before)
            holds.append(strain.longest_hold)
        if len((await meter.act("get_tariffs"))["tariffs"]) != len(_YEARS):
            raise RuntimeError("The tariffs were not imported")
        await meter.remove()
    name = f"ANEEL's file of {size / 1e6:.0f} MB"
    return [
        Figure(f"{name}: import", seconds, "s", at_most=20, always=True),
        Figure(f"{name}: memory grown", growths, "MB", at_most=50, always=True),
        Figure(f"{name}: event loop held", holds, "ms", at_most=50, always=True),
    ]
