"""Fixtures that run the current Home Assistant release as a process."""

from contextlib import AsyncExitStack
from pathlib import Path

import pytest

from power_lab.home_assistant import Instance, install
from tests.live.support import ZONE, complaints


def pytest_collection_modifyitems(config, items):
    """Give the live tests time to install Home Assistant, and an early start.

    xdist deals each worker one stretch of the list. Left together, these long tests
    would all fall to one worker, and run last.
    """
    live = [item for item in items if item.path.parent == Path(__file__).parent]
    others = [item for item in items if item not in live]
    workers = getattr(config, "workerinput", {}).get("workercount", 1)
    for item in live:
        item.add_marker(pytest.mark.timeout(900))
    if workers == 1:
        return
    for worker in range(workers):
        # A few places into the stretch, whichever way xdist rounds its length.
        start = worker * len(items) // workers + workers
        others[start:start] = live[worker::workers]
    items[:] = others


@pytest.fixture
async def serve():
    """Enter context managers, such as servers, until the test ends."""
    async with AsyncExitStack() as stack:
        yield stack.enter_async_context


@pytest.fixture
async def home_assistant(tmp_path, serve):
    """Prepare the test's instance with some integrations, and then check its log.

    Each of the `outages` that a test causes is logged once, and nothing else is.
    """
    prepared = []

    async def prepare(*domains, language="en", outages=0, **options):
        place = {"time_zone": ZONE.key, "country": "BR", "currency": "BRL"}
        settings = {"homeassistant": place | {"language": language}}
        instance = Instance(
            await install(), tmp_path / "config", configuration=settings, **options
        )
        instance.copy_integrations(domains)
        prepared.append((await serve(instance), outages))
        return instance

    yield prepare
    for instance, outages in prepared:
        await instance.stop()
        logged = complaints(instance.log_file)
        assert [line for line in logged if "does not answer" not in line] == []
        assert len(logged) == outages, logged
