"""Run each test for both families, over a pseudo-terminal and over a socket."""

import pytest

from .rack import AcfRack, SdaRack


@pytest.fixture(params=["serial", "tcp"])
def transport(request):
    return request.param


@pytest.fixture(params=[SdaRack, AcfRack], ids=["sda", "acf"])
async def rack(request, hass, enable_custom_integrations, transport):
    async with request.param.built(hass, transport) as rack:
        yield rack
