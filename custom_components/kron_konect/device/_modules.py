"""Finds out which groups of settings a meter has the hardware for."""

from .errors import RefusedError
from .settings import Settings
from .settings_table import SETTINGS
from .wire.turns import Priority

# For each group, a setting in registers that only its module has.
_PROBES = {
    "ethernet": "ip_address",
    "wifi": "ip_address",
    "bluetooth": "name",
    "time": "utc_offset",
    "mqtt": "port",
    "lora": "device_eui",
    "solar": "mode",
}


async def find_groups(settings: Settings) -> list[str]:
    """Return the groups that the firmware knows, and the meter does not refuse."""
    return [
        group
        for group in SETTINGS
        if settings.available(group) and await is_fitted(settings, group)
    ]


async def is_fitted(settings: Settings, group: str) -> bool:
    """Return whether the meter has the hardware for a group."""
    if not (name := _PROBES.get(group)):
        return True
    try:
        found = await settings.read({name: SETTINGS[group][name]}, Priority.COMMAND)
    except RefusedError:
        return False
    # Without a LoRa module, the registers of its identifier may be there, and blank.
    return group != "lora" or bool(found[name].strip("0F"))
