"""Writes a report, and signs its link."""

from contextlib import suppress
from pathlib import Path

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ...analysis.summary import Summary
from ...errors import ArchiveError
from ..downloads import new_export_path, prune_exports, signed_url
from ..statistics import meter_name
from ..wording import load_wording
from .page import Heading, render


async def write_report(
    hass: HomeAssistant, entry: ConfigEntry, summary: Summary
) -> tuple[Path, str]:
    """Return the path and the link of a new page."""
    serial_number = int(entry.unique_id or 0)
    heading = Heading(
        meter_name(hass, entry),
        hass.config.location_name,
        serial_number,
        dt_util.utcnow().timestamp(),
    )
    path = new_export_path(hass, serial_number, ".html")
    wording = await load_wording(hass)

    def write() -> None:
        page = render(summary, heading, wording)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(page, encoding="utf-8", errors="replace")
        except OSError as err:
            with suppress(OSError):
                path.unlink()
            raise ArchiveError(f"{path}: {err}") from err
        prune_exports(path)

    await hass.async_add_executor_job(write)
    return path, signed_url(hass, path)
