"""Writes a configuration folder that keeps Home Assistant on loopback."""

from collections.abc import Mapping
import json
from pathlib import Path
from typing import Any

import yaml

HOST = "127.0.0.1"

# Not default_config, which scans the network.
_COMPONENTS = ("config", "energy", "frontend", "history", "logbook", "recorder")
# Without an entry the Marketplace makes one, and calls its catalog.
_DISABLED_MARKETPLACE = {
    "entry_id": "marketplace",
    "domain": "marketplace",
    "title": "",
    "data": {},
    "source": "system",
    "version": 1,
    "disabled_by": "user",
}


def write_configuration(folder: Path, port: int, extra: Mapping[str, Any]) -> None:
    """Write the settings for the next start, keeping what earlier runs stored."""
    (folder / ".storage").mkdir(parents=True, exist_ok=True)
    sections = yaml.safe_dump(dict.fromkeys(_COMPONENTS) | dict(extra))
    (folder / "configuration.yaml").write_text(
        f"{sections}automation: !include automations.yaml\n"
    )
    (folder / "automations.yaml").touch()

    # Stores are written in their oldest format, which Home Assistant completes.
    # A YAML `http:` section would be only a trial that reverts after five minutes.
    _store(folder, "http", 1, {"server_host": [HOST], "server_port": port})
    # Its name resolver would otherwise take part in mDNS on the local network.
    _store(folder, "core.network", 1, {"configured_adapters": ["lo", "lo0"]})
    if not (folder / ".storage" / "onboarding").exists():
        _store(folder, "core.config_entries", 1, {"entries": [_DISABLED_MARKETPLACE]})
        # These steps would add integrations that call the internet.
        skipped = ["core_config", "analytics", "integration"]
        _store(folder, "onboarding", 4, {"done": skipped})


def _store(folder: Path, key: str, version: int, data: object) -> None:
    content = {"key": key, "version": version, "data": data}
    (folder / ".storage" / key).write_text(json.dumps(content))
