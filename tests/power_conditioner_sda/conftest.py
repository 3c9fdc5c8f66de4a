"""A simulated SDA on a pseudo-terminal."""

import pytest

from tests.conditioners.rack import SdaRack


@pytest.fixture
async def rack(hass, enable_custom_integrations):
    async with SdaRack.built(hass, "serial") as rack:
        yield rack
