"""Reads what people type into actions and forms."""

from homeassistant.exceptions import ServiceValidationError


def whole_number(domain: str, value: float, maximum: int, unit: str) -> int:
    """Return a count of seconds or minutes, or refuse it."""
    if not (0 <= value <= maximum and value == int(value)):
        raise ServiceValidationError(
            translation_domain=domain,
            translation_key=f"invalid_{unit}",
            translation_placeholders={"value": f"{value:g}", "maximum": str(maximum)},
        )
    return int(value)
