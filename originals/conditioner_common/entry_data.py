"""What a conditioner's config entry holds."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_PORT

from ..device.wire.endpoint import Endpoint, SerialEndpoint, TcpEndpoint

DEFAULT_SCAN_INTERVAL = 5


def endpoint_of(data: Mapping[str, Any]) -> Endpoint:
    """Return where a config entry's conditioner is."""
    if CONF_DEVICE in data:
        return SerialEndpoint(data[CONF_DEVICE])
    return TcpEndpoint(data[CONF_HOST], data[CONF_PORT])
