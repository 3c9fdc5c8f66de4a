"""A stand-in for ANEEL's service, on loopback. Every test here is pointed at it."""

import asyncio
from datetime import UTC, datetime
import json
from pathlib import Path
from unittest.mock import patch

from aiohttp import web
from aiohttp.test_utils import TestServer
import pytest

from custom_components.kron_konect.aneel import service

from .tables import FLAGS, ROWS, as_csv, fio_b


class Site:
    """CKAN's datastore_search, which gives every record twice and few to a page."""

    def __init__(self):
        self.tables = {table: [] for table in service.COMPONENTS.values()} | {
            service.TARIFFS: [*ROWS, *ROWS],
            service.FLAGS: list(FLAGS),
            service.COMPONENTS[2026]: [
                fio_b("214,53560037400001"),
                fio_b("9,00", component="TUSD_FioA"),
            ],
        }
        self.requests = []
        # Given a query, it may return a response in place of the right one.
        self.fault = lambda query: None
        self.delay = 0

    async def search(self, request):
        self.requests.append(query := dict(request.query))
        await asyncio.sleep(self.delay)
        if (response := self.fault(query)) is not None:
            return response
        filters = json.loads(query.get("filters", "{}"))
        try:
            records = [
                record
                for record in self.tables[query["resource_id"]]
                if [record[name] for name in filters] == list(filters.values())
            ]
            total = len(records)
            if query.get("distinct"):
                names = query["fields"].split(",")
                kinds = {tuple(record[name] for name in names) for record in records}
                records = [dict(zip(names, k, strict=True)) for k in sorted(kinds)]
        except KeyError:
            return web.json_response({"success": False}, status=409)
        page = records[int(query["offset"]) :][: min(3, int(query["limit"]))]
        result = {"records": page, "total": total}
        return web.json_response({"success": True, "result": result})


@pytest.fixture(autouse=True)
async def site(socket_enabled):
    site, app = Site(), web.Application()
    app.router.add_get("/search", site.search)
    async with TestServer(app, host="127.0.0.1") as server:
        with patch.object(service, "URL", str(server.make_url("/search"))):
            site.server = server
            yield site


@pytest.fixture(autouse=True)
def today():
    """Set the date, which a test can move by the mock's return_value."""
    with (
        patch("homeassistant.util.dt.utcnow") as utcnow,
        patch("homeassistant.util.dt.now", lambda zone=None: utcnow().astimezone(zone)),
    ):
        utcnow.return_value = datetime(2026, 10, 15, 15, tzinfo=UTC)
        yield utcnow


@pytest.fixture
def save(hass):
    """Return a function that writes tarifas.csv, which is there from the start."""

    def save(content):
        raw = content.encode() if isinstance(content, str) else content
        Path(hass.config.path("tarifas.csv")).write_bytes(raw)

    save(as_csv())
    return save
