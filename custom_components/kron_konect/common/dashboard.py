# Copy of originals/dashboard/dashboard.py, by scripts/sync-shared.
"""Gives the frontend the dashboard strategy: dashboard.js and its modules."""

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
_MODULES = _SCRIPT.with_name("frontend")
# The integration version and the address of the script in use. Integrations of
# different releases share this key, so its form must never change.
_CHOSEN: HassKey[tuple[Any, str]] = HassKey("power_devices_dashboard")


@callback
def async_setup_dashboard(hass: HomeAssistant, domain: str) -> None:
    """Serve the strategy once there is a frontend, which may be never."""

    async def serve(hass: HomeAssistant, _: str) -> None:
        # Browsers keep the files, so a change of any needs another address. Imports
        # are relative, and so each module is under the same one.
        base = f"/{domain}/dashboard-{await hass.async_add_executor_job(_digest)}"
        await hass.http.async_register_static_paths(
            [StaticPathConfig(f"{base}/{p.name}", str(p)) for p in (_SCRIPT, _MODULES)]
        )
        version = async_get_loaded_integration(hass, domain).version
        _offer(hass, version, f"{base}/{_SCRIPT.name}")

    async_when_setup(hass, frontend.DOMAIN, serve)


def _digest() -> str:
    files = (_SCRIPT, *sorted(_MODULES.rglob("*.js")))
    return sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


def _offer(hass: HomeAssistant, version: Any, url: str) -> None:
    """Have browsers load one script only: that of the newest integration."""
    if chosen := hass.data.get(_CHOSEN):
        chosen_version, chosen_url = chosen
        if version <= chosen_version:
            return
        frontend.remove_extra_js_url(hass, chosen_url)
    hass.data[_CHOSEN] = version, url
    frontend.add_extra_js_url(hass, url)
