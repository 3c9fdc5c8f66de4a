"""How the integrations hand the dashboard's script to the frontend.

What the script draws is tested in tests/live.
"""

from itertools import permutations
import json

from homeassistant.components.frontend import DATA_EXTRA_MODULE_URL
from homeassistant.loader import DATA_CUSTOM_COMPONENTS, Integration
from homeassistant.setup import async_setup_component
import pytest

from power_lab.paths import DOMAINS, INTEGRATIONS

pytestmark = pytest.mark.usefixtures("enable_custom_integrations")


async def set_up(hass, *domains):
    # The frontend's own files are not installed here, and not needed.
    config = {"frontend": {"development_repo": hass.config.config_dir}}
    for domain in domains:
        assert await async_setup_component(hass, domain, config)
        await hass.async_block_till_done()


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("frontend_first", [True, False])
async def test_each_integration_serves_it_alone(
    hass, hass_client_no_auth, domain, frontend_first
):
    await set_up(hass, *(("frontend", domain) if frontend_first else (domain,)))
    assert ("frontend" in hass.config.components) is frontend_first
    await set_up(hass, "frontend")

    (url,) = hass.data[DATA_EXTRA_MODULE_URL].urls
    response = await (await hass_client_no_auth()).get(url)
    script = INTEGRATIONS / domain / "common/dashboard.js"
    assert await response.read() == script.read_bytes()
    assert response.content_type == "text/javascript"


async def test_three_of_one_release_serve_it_once(hass):
    await set_up(hass, "frontend", *DOMAINS)

    assert len(hass.data[DATA_EXTRA_MODULE_URL].urls) == 1


@pytest.mark.parametrize("versions", permutations(("0.2.0", "0.9.1", "0.10.0")))
async def test_the_newest_integration_serves_it(hass, versions):
    def release(domain, version):
        folder = INTEGRATIONS / domain
        manifest = json.loads((folder / "manifest.json").read_bytes())
        package = f"custom_components.{domain}"
        return Integration(hass, package, folder, manifest | {"version": version})

    hass.data[DATA_CUSTOM_COMPONENTS] = {
        domain: release(domain, version)
        for domain, version in zip(DOMAINS, versions, strict=True)
    }

    await set_up(hass, "frontend", *DOMAINS)

    (url,) = hass.data[DATA_EXTRA_MODULE_URL].urls
    assert url.startswith(f"/{DOMAINS[versions.index('0.10.0')]}/")
