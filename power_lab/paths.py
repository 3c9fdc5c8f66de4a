"""Where the lab finds the project's files and keeps its own."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries copies of the folders that a checkout has beside the package.
_PROJECT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

INTEGRATIONS = _PROJECT / "custom_components"
BLUEPRINTS = _PROJECT / "blueprints"
DASHBOARD = _PROJECT / "docs" / "dashboard.md"

DOMAINS = ("kron_konect", "power_conditioner_acf", "power_conditioner_sda")


def cache_dir() -> Path:
    """Return the folder for what can be downloaded again."""
    return _user_dir("XDG_CACHE_HOME", ".cache")


def state_dir() -> Path:
    """Return the folder for what a second run should find again."""
    return _user_dir("XDG_STATE_HOME", ".local/state")


def _user_dir(variable: str, default: str) -> Path:
    return Path(os.environ.get(variable) or Path.home() / default) / "ha-power-devices"
