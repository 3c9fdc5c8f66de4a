"""Translated errors, texts and notifications."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Self

from homeassistant.components import persistent_notification
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import device_registry as dr

from .const import DOMAIN
from .device.errors import InvalidInputError, NotAppliedError
from .device.settings_table import SETTINGS
from .device.wire.errors import DeviceError
from .history.errors import HistoryError
from .history.outputs.statistics import meter_name
from .presentation.labels import field_labels, find_text
from .roster import serial_of


@contextmanager
def translated_errors(
    kind: type[HomeAssistantError] = HomeAssistantError,
) -> Iterator[None]:
    """Raise what fails within as an error of Home Assistant's."""
    try:
        yield
    except (InvalidInputError, DeviceError, HistoryError) as err:
        raise translated(err, kind) from err


def translated(
    error: InvalidInputError | DeviceError | HistoryError,
    kind: Callable[..., HomeAssistantError],
) -> HomeAssistantError:
    """Return a failure as the given kind, and bad input as a validation error."""
    details = {"detail": str(error)}
    if isinstance(error, InvalidInputError):
        kind, details = ServiceValidationError, error.placeholders
    return kind(
        translation_domain=DOMAIN,
        translation_key=error.reason,
        translation_placeholders=details,
    )


class Attempt:
    """Catches a failure, translated, for a form to show."""

    error: HomeAssistantError | None = None

    def __enter__(self) -> Self:
        """Begin with no failure."""
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> bool:
        """Keep what an owner can be told of. A flow's abort passes."""
        if isinstance(error, InvalidInputError | DeviceError | HistoryError):
            self.error = translated(error, HomeAssistantError)
            self.error.__cause__ = error
        elif (
            isinstance(error, HomeAssistantError) and error.translation_domain == DOMAIN
        ):
            self.error = error
        return self.error is not None


async def translate(hass: HomeAssistant, key: str, /, **placeholders: object) -> str:
    """Return a text, such as common.export_link, with its placeholders filled."""
    return (await find_text(hass, key)).format_map(placeholders)


async def error_text(
    hass: HomeAssistant,
    error: HomeAssistantError,
    labels: Mapping[str, str] | None = None,
) -> str:
    """Return a translated error's message. str() would give it in English.

    It names fields by their labels: a form's own, or else those of the settings.
    """
    labels = {**await field_labels(hass, "logger", *SETTINGS), **(labels or {})}
    details = dict(error.translation_placeholders or {})
    is_list = error.translation_key == NotAppliedError.reason
    for name in details.keys() & ({"detail"} if is_list else {"name", "other"}):
        keys = details[name].split(", ")
        details[name] = ", ".join(labels.get(key, key) for key in keys)
    key = f"exceptions.{error.translation_key}.message"
    return await translate(hass, key, **details)


def device_of(hass: HomeAssistant, entry: ConfigEntry) -> dr.DeviceEntry | None:
    """Return an entry's device, if it has been made."""
    return dr.async_get(hass).async_get_device_by_identifier(
        (DOMAIN, str(entry.unique_id)), entry.entry_id
    )


def quoted_name(hass: HomeAssistant, entry: ConfigEntry) -> str:
    """Return what the owner calls a meter, in a code span, where it is not Markdown."""
    name = " ".join(meter_name(hass, entry).replace("`", "'").split())
    return f"`{name}`"


async def notify(
    hass: HomeAssistant, entry: ConfigEntry, topic: str, paragraphs: list[str]
) -> None:
    """Post a notification about a meter, in place of the last one on this topic."""
    title = await translate(
        hass, f"common.{topic}_title", serial=serial_of(hass, entry)
    )
    post(hass, entry, topic, title, "\n\n".join(paragraphs))


def post(
    hass: HomeAssistant, entry: ConfigEntry, topic: str, title: str, message: str
) -> None:
    """Post a notification whose title is already translated."""
    persistent_notification.async_create(
        hass, message, title, _notification_id(entry, topic)
    )


def dismiss(hass: HomeAssistant, entry: ConfigEntry, topic: str) -> None:
    """Take back a meter's notification on a topic, if there is one."""
    persistent_notification.async_dismiss(hass, _notification_id(entry, topic))


def _notification_id(entry: ConfigEntry, topic: str) -> str:
    return f"{DOMAIN}_{topic}_{entry.unique_id}"
