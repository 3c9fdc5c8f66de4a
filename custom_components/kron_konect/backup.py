"""Keeps the archives whole in a backup, by not writing to them while it is taken."""

from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN
from .history.archive.access import BackupGate

_GATE: HassKey[BackupGate] = HassKey(f"{DOMAIN}_backup_gate")


def backup_gate(hass: HomeAssistant) -> BackupGate:
    """Return the gate that all archives share."""
    return hass.data.setdefault(_GATE, BackupGate())


async def async_pre_backup(hass: HomeAssistant) -> None:
    """Pause writes."""
    await backup_gate(hass).close()


async def async_post_backup(hass: HomeAssistant) -> None:
    """Resume writes."""
    backup_gate(hass).open()
