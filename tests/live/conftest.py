"""Fixtures that run the current Home Assistant release as a process."""

from contextlib import AsyncExitStack

import pytest

from power_lab.home_assistant import Instance, install
from tests.live.support import ZONE, complaints


@pytest.fixture
async def serve():
    """Enter context managers, such as servers, until the test ends."""
    async with AsyncExitStack() as stack:
        yield stack.enter_async_context


@pytest.fixture
async def home_assistant(tmp_path, serve):
    """Prepare the test's instance with some integrations, and then check its log."""
    prepared = []

    async def prepare(*domains, **options):
        settings = {"homeassistant": {"time_zone": ZONE.key, "country": "BR"}}
        instance = Instance(
            await install(), tmp_path / "config", configuration=settings, **options
        )
        instance.copy_integrations(domains)
        prepared.append(await serve(instance))
        return instance

    yield prepare
    for instance in prepared:
        await instance.stop()
        assert complaints(instance.log_file) == []
