"""Starts Home Assistant inside this process, as its own launcher does."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from homeassistant import bootstrap, runner
from homeassistant.core import HomeAssistant


@asynccontextmanager
async def running(folder: Path) -> AsyncIterator[HomeAssistant]:
    """Run the Home Assistant whose configuration is in a folder."""
    config = runner.RuntimeConfig(str(folder), skip_pip=True, log_no_color=True)
    hass = await bootstrap.async_setup_hass(config)
    if hass is None or hass.config.recovery_mode:
        raise RuntimeError("Home Assistant failed to start")
    await hass.async_start()
    try:
        yield hass
    finally:
        await hass.async_stop(force=True)
