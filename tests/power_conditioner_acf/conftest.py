"""A simulated ACF on a pseudo-terminal."""

import pytest

from tests.conditioners.rack import AcfRack


@pytest.fixture
async def rack(hass, enable_custom_integrations):
    async with AcfRack.built(hass, "serial") as rack:
        yield rack
