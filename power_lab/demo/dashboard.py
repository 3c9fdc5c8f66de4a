"""The demo's dashboard, which is the YAML that docs/dashboard.md offers to paste."""

import re
from typing import Any

import yaml

from power_lab import paths

URL_PATH = "power-devices"


def _blocks() -> list[str]:
    page = paths.DASHBOARD.read_text(encoding="utf-8")
    return re.findall(r"^```yaml\n(.*?)^```", page, re.DOTALL | re.MULTILINE)


def views() -> list[dict[str, Any]]:
    """Return the views, in the order of the page."""
    return [yaml.safe_load(block) for block in _blocks()]


def entity_ids() -> set[str]:
    """Return the entities that the views show."""
    return set(re.findall(r"\bentity: (\w+\.\w+)", "".join(_blocks())))
