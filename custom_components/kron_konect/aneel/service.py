"""The client of ANEEL's open data service, which is a CKAN datastore."""

import asyncio
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from http import HTTPStatus
import json
from typing import Any

from aiohttp import ClientError, ClientTimeout
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.helpers.singleton import singleton
from homeassistant.util.json import json_loads

from ..const import DOMAIN
from .cells import day, number
from .distributors import Distributor
from .rows import (
    COMPONENT_COLUMNS,
    TARIFF_COLUMNS,
    CellError,
    Price,
    prices_in,
    read_cell,
)

URL = "https://dadosabertos.aneel.gov.br/api/3/action/datastore_search"
TARIFFS = "fcf2906c-7c32-4b9b-a637-054e7a5234f4"
FLAGS = "0591b8f6-fe54-437b-b72b-1aa2efd46e42"
# The parts of each tariff, among them Fio B. Each year has a table of its own.
COMPONENTS = {
    2024: "70ac08d1-53fc-4ceb-9c22-3a3a2c70e9fa",
    2025: "a4060165-3a0c-404f-926c-83901088b67c",
    2026: "e8717aa8-2521-453f-bf16-fbb9a16eea39",
}
_FLAG_COLUMNS = {"month": "DatCompetencia", "amount": "VlrAdicionalBandeira"}
_COMPONENT, _FIO_B = "DscComponenteTarifario", "TUSD_FioB"
_APPLIED = "Tarifa de Aplicação"
_PAGE_RECORDS = 1000
_MOST_PAGE_BYTES = 5_000_000
_PAGE_TIMEOUT = ClientTimeout(total=30)
_MOST_PAGES = 100
_SEARCH_SECONDS = 180
_CACHE_SECONDS = 6 * 3600
# How CKAN answers for a table that is gone, and for a column that is.
_GONE = (HTTPStatus.NOT_FOUND, HTTPStatus.CONFLICT)

type _Row = Mapping[str, str]
_number = partial(number, has_decimal_comma=True)


class ServiceError(HomeAssistantError):
    """The service is down, or is not as it was."""

    def __init__(self, translation_key: str, **placeholders: str) -> None:
        """Name the cause by a translation key."""
        super().__init__(
            translation_domain=DOMAIN,
            translation_key=translation_key,
            translation_placeholders=placeholders,
        )


class Service:
    """Asks only when it is asked, and remembers each good answer for some hours."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Use get_service instead, for all meters to share the cache."""
        self._hass = hass
        self._cache: dict[str, tuple[float, frozenset[Any]]] = {}

    async def distributors(self) -> frozenset[Distributor]:
        """Return every name that each distributor has had."""
        columns = {key: TARIFF_COLUMNS[key] for key in Distributor._fields}
        names = ",".join(columns.values())
        query = {"fields": names, "sort": names, "distinct": "true"}
        found = await self._search(
            TARIFFS, query, columns, lambda row: [Distributor(**row)]
        )
        if not found:
            # As while ANEEL loads the table anew.
            raise ServiceError(translation_key="aneel_unavailable")
        return found

    async def prices(
        self, distributor: Collection[Distributor], subgroups: Collection[str]
    ) -> set[Price]:
        """Return one distributor's prices in some subgroups."""
        found: set[Price] = set()
        for subgroup in subgroups:
            found |= await self._prices(TARIFFS, TARIFF_COLUMNS, distributor, subgroup)
        return found

    async def fio_b(
        self, distributor: Collection[Distributor], subgroup: str
    ) -> set[Price]:
        """Return one distributor's Fio B."""
        found: set[Price] = set()
        for table in COMPONENTS.values():
            found |= await self._prices(
                table, COMPONENT_COLUMNS, distributor, subgroup, **{_COMPONENT: _FIO_B}
            )
        return found

    async def flags(self) -> dict[str, float]:
        """Return what each month's flag adds to a kWh, by months such as 2026-10."""
        found = await self._search(FLAGS, {}, _FLAG_COLUMNS, _flag_in)
        if len(flags := dict(sorted(found))) < len(found):
            raise ServiceError(translation_key="aneel_changed")
        return flags

    async def _prices(
        self,
        table: str,
        columns: Mapping[str, str],
        distributor: Collection[Distributor],
        subgroup: str,
        **filters: str,
    ) -> set[Price]:
        found: set[Price] = set()
        filters |= {columns["subgroup"]: subgroup, columns["base"]: _APPLIED}
        read = partial(prices_in, read_day=day, read_number=_number)
        for cnpj in sorted({one.cnpj for one in distributor}):
            query = {"filters": json.dumps(filters | {columns["cnpj"]: cnpj})}
            found |= await self._search(table, query, columns, read)
        return found

    async def _search[T](
        self,
        table: str,
        query: Mapping[str, str],
        columns: Mapping[str, str],
        read: Callable[[_Row], Iterable[T]],
    ) -> frozenset[T]:
        # Without an order, pages may overlap and leave records out.
        query = {"resource_id": table, "sort": "_id", **query}
        now = self._hass.loop.time()
        self._cache = {key: kept for key, kept in self._cache.items() if kept[0] > now}
        if kept := self._cache.get(key := json.dumps(query)):
            return kept[1]
        try:
            async with asyncio.timeout(_SEARCH_SECONDS):
                found = await self._pages(query, partial(_read_page, columns, read))
        except (ClientError, TimeoutError) as err:
            raise ServiceError(translation_key="aneel_unavailable") from err
        if found:
            self._cache[key] = now + _CACHE_SECONDS, found
        return found

    async def _pages[T](
        self, query: Mapping[str, str], read: Callable[[bytes], tuple[set[T], int, int]]
    ) -> frozenset[T]:
        found: set[T] = set()
        offset = 0
        for _ in range(_MOST_PAGES):
            page = {"limit": str(_PAGE_RECORDS), "offset": str(offset)}
            body = await self._get({**query, **page})
            items, count, total = await self._hass.async_add_executor_job(read, body)
            found |= items
            offset += count
            # The total of a distinct search may count the repeats too.
            if offset >= total or (not count and "distinct" in query):
                return frozenset(found)
            if not count:
                raise ServiceError(translation_key="aneel_unavailable")
        raise ServiceError(translation_key="aneel_changed")

    async def _get(self, query: Mapping[str, str]) -> bytes:
        session, body = async_get_clientsession(self._hass), bytearray()
        async with session.get(URL, params=query, timeout=_PAGE_TIMEOUT) as response:
            if response.status in _GONE:
                raise ServiceError(translation_key="aneel_changed")
            response.raise_for_status()
            async for chunk in response.content.iter_chunked(2**16):
                body += chunk
                if len(body) > _MOST_PAGE_BYTES:
                    raise ServiceError(translation_key="aneel_changed")
        return bytes(body)


@singleton(f"{DOMAIN}_aneel")
def get_service(hass: HomeAssistant) -> Service:
    """Return the one client."""
    return Service(hass)


def _read_page[T](
    columns: Mapping[str, str], read: Callable[[_Row], Iterable[T]], body: bytes
) -> tuple[set[T], int, int]:
    """Return what a page holds, its number of records, and that of all pages."""
    try:
        answer: Any = json_loads(body)
        records = list(map(dict, answer["result"]["records"]))
        total = int(answer["result"]["total"])
    except (ValueError, LookupError, TypeError) as err:
        # Such as a page that says that the site is being maintained.
        raise ServiceError(translation_key="aneel_unavailable") from err
    found: set[T] = set()
    for record in records:
        try:
            cells = {key: record[name] for key, name in columns.items()}
            found.update(
                read({k: "" if v is None else str(v) for k, v in cells.items()})
            )
        except KeyError as err:
            raise ServiceError("aneel_column", column=err.args[0]) from err
        except CellError as err:
            raise ServiceError("aneel_column", column=columns[err.key]) from err
    return found, len(records), total


def _flag_in(row: _Row) -> list[tuple[str, float]]:
    month, per_mwh = read_cell(row, "month", day), read_cell(row, "amount", _number)
    return [(f"{month:%Y-%m}", float(per_mwh / 1000))]
