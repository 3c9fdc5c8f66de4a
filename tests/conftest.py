"""Fixtures for every test."""

import asyncio
import random
from unittest.mock import PropertyMock, patch

from hypothesis import HealthCheck, settings
import pytest
from pytest_homeassistant_custom_component.syrupy import HomeAssistantSnapshotExtension

# Imported before the plugin's own test folder of the same name can be.
import custom_components  # noqa: F401
from power_lab.virtual_time import virtual_time

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
async def skip_idle_time(request, enable_event_loop_debug, socket_enabled):
    """Make waiting free, except where the other end is another process."""
    # Debug mode records a stack for every callback, which makes long runs crawl.
    asyncio.get_running_loop().set_debug(False)
    if "live" in request.path.parts or request.node.get_closest_marker("real_time"):
        yield
        return
    with virtual_time():
        yield


@pytest.fixture(autouse=True)
def same_chances():
    """Make the random pauses of Home Assistant and of the clients repeatable."""
    random.seed(0)


@pytest.fixture
def hass_config_dir(tmp_path):
    """Give each test an empty configuration folder."""
    folder = tmp_path / "config"
    folder.mkdir()
    return str(folder)


@pytest.fixture
def snapshot(snapshot):
    """Snapshot registry entries and states without their random parts."""
    return snapshot.use_extension(HomeAssistantSnapshotExtension)


@pytest.fixture
def all_entities_enabled():
    """Enable the entities that are disabled by default."""
    with patch(
        "homeassistant.helpers.entity.Entity.entity_registry_enabled_default",
        return_value=True,
        new_callable=PropertyMock,
    ):
        yield


def pytest_configure(config):
    config.addinivalue_line("markers", "real_time: run on the real clock")
