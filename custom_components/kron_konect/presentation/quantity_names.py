"""The translated names of quantities. Phases and channels share one translation."""

from collections.abc import Mapping

from ..const import DOMAIN
from ..device.quantities import Quantity

_PLATFORMS = ("sensor", "binary_sensor", "switch")


def translation_key(quantity: Quantity) -> str:
    """Return the key of a quantity's name."""
    return quantity.pattern.format("n")


def placeholders(quantity: Quantity) -> dict[str, str]:
    """Return what goes into a quantity's name."""
    channel = quantity.channel.upper().replace("_", "-")
    return {"channel": channel} if channel else {}


def quantity_name(quantity: Quantity, texts: Mapping[str, str]) -> str:
    """Return the name of a quantity's entity, from the entity translations."""
    keys = (
        f"component.{DOMAIN}.entity.{platform}.{translation_key(quantity)}.name"
        for platform in _PLATFORMS
    )
    name = next((texts[key] for key in keys if key in texts), quantity.key)
    return name.format_map(placeholders(quantity))
