"""Fixtures for the history's tests."""

from datetime import datetime
from unittest.mock import patch

import pytest

from custom_components.kron_konect.device import meter

from .support import ENERGY
from .world import World


@pytest.fixture
async def bare(build):
    """A meter that logs only its imported energy."""
    return await build(quantities=[ENERGY])


@pytest.fixture
def transport(request):
    """On the real clock, use the link that has no gaps between frames to wait for."""
    return "tcp" if request.node.get_closest_marker("real_time") else "serial"


@pytest.fixture
def mock_recorder_before_hass(request):
    """Have the recorder's database named before Home Assistant starts."""
    if "recorder_mock" in request.fixturenames:
        request.getfixturevalue("recorder_db_url")


@pytest.fixture
def world():
    """A world whose host's clock is Home Assistant's."""
    world = World()
    with (
        patch("homeassistant.util.dt.utcnow", world.host_time),
        patch("homeassistant.helpers.event.time_tracker_utcnow", world.timers_time),
        patch.object(meter, "datetime", wraps=datetime, now=world.host_time),
    ):
        yield world
