"""Turns the errors of the meter and its history into translated ones."""

from collections.abc import Iterator
from contextlib import contextmanager

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from .const import DOMAIN
from .device.errors import InvalidInputError
from .device.wire.errors import DeviceError
from .history.errors import HistoryError


@contextmanager
def translated_errors(
    kind: type[HomeAssistantError] = HomeAssistantError,
) -> Iterator[None]:
    """Raise bad input as a validation error, and any failure as the given kind."""
    try:
        yield
    except InvalidInputError as err:
        raise ServiceValidationError(
            translation_domain=DOMAIN,
            translation_key=err.reason,
            translation_placeholders=err.placeholders,
        ) from err
    except (DeviceError, HistoryError) as err:
        raise kind(
            translation_domain=DOMAIN,
            translation_key=err.reason,
            translation_placeholders={"detail": str(err)},
        ) from err
