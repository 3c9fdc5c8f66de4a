"""The demo's dashboard, which builds itself."""

from hashlib import sha256
import json
from typing import Any

from power_lab.home_assistant import Client

URL_PATH = "power-devices"
_CONFIG = {"strategy": {"type": "custom:power-devices"}}
# Of the fixed views that version 0.1.0 saved.
_FIRST_VIEWS_DIGEST = "e3faae4e0880876d926e4371f3d7b945717ef6d81d0ae74a54e2e981ca3bfcc9"
_EXTRA_READINGS = (
    "active_demand",
    "voltage_unbalance",
    *(f"thd_{of}_l{phase}" for of in ("voltage", "current") for phase in (1, 2, 3)),
)


def views() -> list[dict[str, Any]]:
    """Return the overview, as a view for another dashboard."""
    return [{"title": "Power devices", "path": URL_PATH, **_CONFIG}]


def entity_ids() -> set[str]:
    """Return the entities that the demo enables, so that the dashboard shows them."""
    return {f"sensor.konect_21000_{key}" for key in _EXTRA_READINGS}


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
    saved = await client.command("lovelace/config", url_path=URL_PATH)
    digest = sha256(json.dumps(saved, sort_keys=True).encode()).hexdigest()
    if digest == _FIRST_VIEWS_DIGEST:
        await client.command("lovelace/config/save", url_path=URL_PATH, config=_CONFIG)
