"""What a meter said it was, from the names under which that was kept."""

import re

from .models import _MODELS, Identity

_STANDARD_VARIANT = 0xFF


def recall_identity(serial_number: int, model: str, version: str) -> Identity | None:
    """Return the identity with a model's name and a printed firmware, if they fit."""
    known = {each.name: each for each in _MODELS.values()}
    if model not in known or not (parts := re.fullmatch(r"(\d+)\.(\d+)", version)):
        return None
    firmware = int(parts[1]) << 4 | int(parts[2])
    return Identity(serial_number, firmware, _STANDARD_VARIANT, known[model])
