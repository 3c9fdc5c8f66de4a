"""How the integrations hand the dashboard's script to the frontend.

What the script draws is tested in tests/live.
"""

from itertools import permutations
import json
import re
import runpy
import shutil
from urllib.parse import urljoin

from homeassistant.components.frontend import DATA_EXTRA_MODULE_URL
from homeassistant.loader import DATA_CUSTOM_COMPONENTS, Integration
from homeassistant.setup import async_setup_component
import pytest

from power_lab.paths import DOMAINS, INTEGRATIONS

pytestmark = pytest.mark.usefixtures("enable_custom_integrations")

KONECT = DOMAINS[0]


def scripts(hass, name="dashboard.js"):
    return {url for url in hass.data[DATA_EXTRA_MODULE_URL].urls if url.endswith(name)}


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

    (url,) = scripts(hass)
    response = await (await hass_client_no_auth()).get(url)
    script = INTEGRATIONS / domain / "common/dashboard.js"
    assert await response.read() == script.read_bytes()
    assert response.content_type == "text/javascript"


@pytest.mark.parametrize("domain", DOMAINS)
async def test_every_module_is_imported_from_under_the_scripts_address(
    hass, hass_client_no_auth, domain
):
    await set_up(hass, "frontend", domain)
    client = await hass_client_no_auth()
    (script,) = scripts(hass)

    base, served, wanted = urljoin(script, ".."), {}, scripts(hass, ".js")
    while wanted:
        response = await client.get(url := wanted.pop())
        assert response.content_type == "text/javascript"
        served[url] = await response.text()
        imports = re.findall(r'\bfrom "(.*)";', served[url])
        wanted |= {urljoin(url, name) for name in imports} - served.keys()

    folder = INTEGRATIONS / domain
    assert served == {
        base + file.relative_to(folder).as_posix(): file.read_text("utf-8")
        for file in folder.rglob("*.js")
    }
    assert (await client.get(f"{base}common/dashboard.py")).status == 404


@pytest.mark.parametrize(
    "changed", ["common/dashboard.js", "common/frontend/words.js", "frontend/meter.js"]
)
async def test_a_change_of_any_module_changes_the_address(hass, tmp_path, changed):
    await set_up(hass, "frontend", KONECT)
    _, before = hass.data.pop("power_devices_dashboard")
    upgraded = shutil.copytree(INTEGRATIONS / KONECT, tmp_path / KONECT)
    (upgraded / changed).write_text("// Another release")

    module = runpy.run_path(upgraded / "common/dashboard.py")
    module["async_setup_dashboard"](hass, KONECT)
    await hass.async_block_till_done()

    (after,) = scripts(hass) - {before}
    assert urljoin(after, ".") != urljoin(before, ".")


async def test_three_of_one_release_serve_it_once(hass):
    await set_up(hass, "frontend", *DOMAINS)

    assert len(scripts(hass)) == 1


@pytest.mark.parametrize("domains", permutations(DOMAINS))
async def test_the_konect_says_where_its_views_are(
    hass, hass_client, hass_read_only_access_token, domains
):
    await set_up(hass, "frontend", *domains)
    client = await hass_client(hass_read_only_access_token)

    response = await client.get(f"/api/{KONECT}/dashboard")

    url = (await response.json())["url"]
    assert scripts(hass, "index.js") == {url}
    views = INTEGRATIONS / KONECT / "frontend/index.js"
    assert await (await client.get(url)).read() == views.read_bytes()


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

    (url,) = scripts(hass)
    assert url.startswith(f"/{DOMAINS[versions.index('0.10.0')]}/")
