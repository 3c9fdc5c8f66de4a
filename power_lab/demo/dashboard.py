"""The demo's dashboard, which builds itself."""

import re
from typing import Any

import yaml

from power_lab import paths
from power_lab.home_assistant import Client

URL_PATH = "power-devices"
_CONFIG = {"strategy": {"type": "custom:power-devices"}}


def views() -> list[dict[str, Any]]:
    """Return the fixed views that version 0.1.0 saved."""
    return list(yaml.safe_load_all(paths.DASHBOARD.read_bytes()))


def entity_ids() -> set[str]:
    """Return the entities of those views. The demo enables them all."""
    return set(re.findall(r"\bentity: (\w+\.\w+)", paths.DASHBOARD.read_text("utf-8")))


async def exists(client: Client) -> bool:
    """Tell whether the dashboard was added."""
    known = await client.command("lovelace/dashboards/list")
    return any(board["url_path"] == URL_PATH for board in known)


async def add(client: Client) -> None:
    """Add the dashboard, and make it the first page."""
    await client.command(
        "lovelace/dashboards/create",
        url_path=URL_PATH,
        title="Power devices",
        icon="mdi:power-plug",
    )
    await client.command("lovelace/config/save", url_path=URL_PATH, config=_CONFIG)
    await client.command(
        "frontend/set_system_data", key="core", value={"default_panel": URL_PATH}
    )


async def upgrade(client: Client) -> None:
    """Replace the fixed views, unless someone has edited them."""
    if await client.command("lovelace/config", url_path=URL_PATH) == {"views": views()}:
        await client.command("lovelace/config/save", url_path=URL_PATH, config=_CONFIG)
