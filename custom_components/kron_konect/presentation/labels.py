"""The names that the forms give to keys, for texts that the code puts together."""

from collections.abc import Mapping

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations

from ..const import DOMAIN


async def find_text(hass: HomeAssistant, path: str) -> str:
    """Return a text, such as common.export_link, in Home Assistant's language."""
    return (await _category_of(hass, path)).get(f"component.{DOMAIN}.{path}", "")


async def _category_of(
    hass: HomeAssistant, path: str, language: str | None = None
) -> dict[str, str]:
    category, language = path.partition(".")[0], language or hass.config.language
    return await async_get_translations(hass, language, category, [DOMAIN])


async def texts_under(
    hass: HomeAssistant, path: str, language: str | None = None
) -> dict[str, str]:
    """Return the texts below a path, such as selector.quantity.options, by key."""
    texts = await _category_of(hass, path, language)
    prefix = f"component.{DOMAIN}.{path}."
    return {
        key.removeprefix(prefix): text
        for key, text in texts.items()
        if key.startswith(prefix)
    }


async def field_labels(hass: HomeAssistant, *step_ids: str) -> dict[str, str]:
    """Return the labels of the fields in some forms of the options. The first wins."""
    labels: dict[str, str] = {}
    for step_id in reversed(step_ids):
        labels |= await texts_under(hass, f"options.step.{step_id}.data")
    return labels


async def list_settings(hass: HomeAssistant, settings: Mapping[str, object]) -> str:
    """List a link's settings as an indented code block, where an SSID is only text."""
    labels = await field_labels(hass, "serial", "wifi", "secrets")
    labels |= await texts_under(hass, "config.step.tcp.data")
    common = await texts_under(hass, "common")
    lines = []
    for name, value in settings.items():
        is_flag = isinstance(value, bool)
        shown = common["turned_on" if value else "turned_off"] if is_flag else value
        lines.append("".join(filter(str.isprintable, f"    {labels[name]}: {shown}")))
    return "\n".join(lines)
