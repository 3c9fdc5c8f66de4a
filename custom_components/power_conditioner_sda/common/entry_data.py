# Copy of originals/conditioner_common/entry_data.py, by scripts/sync-shared.
"""What a conditioner's config entry holds."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_PORT

from ..device.wire.endpoint import Endpoint, SerialEndpoint, TcpEndpoint

CONF_KEEP_ON = "keep_on"
DEFAULT_SCAN_INTERVAL = 5


def kept_on(options: Mapping[str, Any]) -> set[int]:
    """Return the outlets that must stay on."""
    return {int(number) for number in options.get(CONF_KEEP_ON, ())}


def endpoint_of(data: Mapping[str, Any]) -> Endpoint:
    """Return where a config entry's conditioner is."""
    if CONF_DEVICE in data:
        return SerialEndpoint(data[CONF_DEVICE])
    return TcpEndpoint(data[CONF_HOST], data[CONF_PORT])
