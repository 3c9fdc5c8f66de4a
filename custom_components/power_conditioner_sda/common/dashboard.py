# Copy of originals/dashboard/dashboard.py, by scripts/sync-shared.
"""Gives the frontend the dashboard strategy in dashboard.js."""

from hashlib import sha256
from pathlib import Path
from typing import Any

from homeassistant.components import frontend
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import HomeAssistant, callback
from homeassistant.loader import async_get_loaded_integration
from homeassistant.setup import async_when_setup
from homeassistant.util.hass_dict import HassKey

_SCRIPT = Path(__file__).with_suffix(".js")
# The integration version and the address of the script in use. Integrations of
# different releases share this key, so its form must never change.
_CHOSEN: HassKey[tuple[Any, str]] = HassKey("power_devices_dashboard")


@callback
def async_setup_dashboard(hass: HomeAssistant, domain: str) -> None:
    """Serve the strategy once there is a frontend, which may be never."""

    async def serve(hass: HomeAssistant, _: str) -> None:
        script = await hass.async_add_executor_job(_SCRIPT.read_bytes)
        # Browsers keep the file, so a changed file needs another address.
        url = f"/{domain}/dashboard-{sha256(script).hexdigest()[:12]}.js"
        await hass.http.async_register_static_paths(
            [StaticPathConfig(url, str(_SCRIPT))]
        )
        _offer(hass, async_get_loaded_integration(hass, domain).version, url)

    async_when_setup(hass, frontend.DOMAIN, serve)


def _offer(hass: HomeAssistant, version: Any, url: str) -> None:
    """Have browsers load one script only: that of the newest integration."""
    if chosen := hass.data.get(_CHOSEN):
        chosen_version, chosen_url = chosen
        if version <= chosen_version:
            return
        frontend.remove_extra_js_url(hass, chosen_url)
    hass.data[_CHOSEN] = version, url
    frontend.add_extra_js_url(hass, url)
