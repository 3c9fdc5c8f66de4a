# Copy of originals/dashboard/dashboard.py, by scripts/sync-shared.
"""Gives the frontend the dashboard strategy: dashboard.js and its modules."""

from hashlib import sha256
from pathlib import Path
from typing import Any

from aiohttp import web
from homeassistant.components import frontend
from homeassistant.components.http import HomeAssistantView, StaticPathConfig
from homeassistant.core import HomeAssistant, callback
from homeassistant.loader import async_get_loaded_integration
from homeassistant.setup import async_when_setup
from homeassistant.util.hass_dict import HassKey

_INTEGRATION = Path(__file__).parent.parent
_SCRIPT = "common/dashboard.js"
# Only an integration with views of its own has the last folder.
_SERVED = (_SCRIPT, "common/frontend", "frontend")
_OWN_VIEWS = "frontend/index.js"
# The integration version and the address of the script in use. Integrations of
# different releases share this key, so its form must never change.
_CHOSEN: HassKey[tuple[Any, str]] = HassKey("power_devices_dashboard")


class _Signpost(HomeAssistantView):
    """Tells the strategy, whoever serves it, where an integration's own views are."""

    def __init__(self, domain: str, address: str) -> None:
        self.url = f"/api/{domain}/dashboard"
        self.name = f"api:{domain}:dashboard"
        self._address = address

    async def get(self, _: web.Request) -> web.Response:
        return self.json({"url": self._address})


@callback
def async_setup_dashboard(hass: HomeAssistant, domain: str) -> None:
    """Serve the strategy once there is a frontend, which may be never."""

    async def serve(hass: HomeAssistant, _: str) -> None:
        # Browsers keep the files, so a change of any needs another address. Imports
        # are relative, and so each module is under the same one.
        digest, served = await hass.async_add_executor_job(_survey)
        base = f"/{domain}/dashboard-{digest}"
        await hass.http.async_register_static_paths(
            [StaticPathConfig(f"{base}/{p}", str(_INTEGRATION / p)) for p in served]
        )
        if served == _SERVED:
            own_views = f"{base}/{_OWN_VIEWS}"
            hass.http.register_view(_Signpost(domain, own_views))
            # After "Take control", no strategy runs that could load their cards.
            frontend.add_extra_js_url(hass, own_views)
        version = async_get_loaded_integration(hass, domain).version
        _offer(hass, version, f"{base}/{_SCRIPT}")

    async_when_setup(hass, frontend.DOMAIN, serve)


def _survey() -> tuple[str, tuple[str, ...]]:
    """Return a digest of all the modules, and the paths to serve that exist."""
    files = sorted(_INTEGRATION.rglob("*.js"))
    digest = sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]
    return digest, tuple(path for path in _SERVED if (_INTEGRATION / path).exists())


def _offer(hass: HomeAssistant, version: Any, url: str) -> None:
    """Have browsers load one script only: that of the newest integration."""
    if chosen := hass.data.get(_CHOSEN):
        chosen_version, chosen_url = chosen
        if version <= chosen_version:
            return
        frontend.remove_extra_js_url(hass, chosen_url)
    hass.data[_CHOSEN] = version, url
    frontend.add_extra_js_url(hass, url)
