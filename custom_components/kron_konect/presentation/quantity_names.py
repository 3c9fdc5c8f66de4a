"""The translated names of quantities. Phases and channels share one translation."""

from homeassistant.core import HomeAssistant

from ..device.quantities import QUANTITIES, Quantity
from .labels import find_text

_PLATFORMS = ("sensor", "binary_sensor", "switch")


def translation_key(quantity: Quantity) -> str:
    """Return the key of a quantity's name."""
    return quantity.pattern.format("n")


def placeholders(quantity: Quantity) -> dict[str, str]:
    """Return what goes into a quantity's name."""
    channel = quantity.channel.upper().replace("_", "-")
    return {"channel": channel} if channel else {}


async def quantity_name(hass: HomeAssistant, key: str) -> str:
    """Return the name of a quantity's entity."""
    quantity = QUANTITIES[key]
    for platform in _PLATFORMS:
        if name := await find_text(
            hass, f"entity.{platform}.{translation_key(quantity)}.name"
        ):
            return name.format_map(placeholders(quantity))
    return key
