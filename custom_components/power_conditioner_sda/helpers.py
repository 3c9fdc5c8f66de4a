"""Config entry data and translated errors. The same file in both conditioners."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_PORT
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from .const import DOMAIN
from .device.wire.endpoint import Endpoint, SerialEndpoint, TcpEndpoint
from .device.wire.errors import LinkError


def endpoint_from(data: Mapping[str, Any]) -> Endpoint:
    """Return where a config entry's conditioner is."""
    if CONF_DEVICE in data:
        return SerialEndpoint(data[CONF_DEVICE])
    return TcpEndpoint(data[CONF_HOST], data[CONF_PORT])


@contextmanager
def translated_errors(
    endpoint: Endpoint, error: type[HomeAssistantError] = HomeAssistantError
) -> Iterator[None]:
    """Turn the device's errors into Home Assistant's."""
    try:
        yield
    except LinkError as err:
        raise error(
            translation_domain=DOMAIN,
            translation_key=err.reason,
            translation_placeholders={"endpoint": str(endpoint)},
        ) from err


def whole_number(value: float, maximum: int, unit: str) -> int:
    """Return a count of seconds or minutes, or refuse it."""
    if not (0 <= value <= maximum and value == int(value)):
        raise ServiceValidationError(
            translation_domain=DOMAIN,
            translation_key=f"invalid_{unit}",
            translation_placeholders={"value": f"{value:g}", "maximum": str(maximum)},
        )
    return int(value)
