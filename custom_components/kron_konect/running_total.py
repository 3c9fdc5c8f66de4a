"""What a live total shows, which goes on from where a replaced meter's had stopped.

The recorder would take a new meter's higher total for use, and a lower one for a
reset. So the sensor adds an offset to the reading, until the total is reset.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, override

from homeassistant.components.sensor import SensorExtraStoredData
from homeassistant.core import HomeAssistant
from homeassistant.helpers.restore_state import RestoreEntity


@dataclass
class StoredTotal(SensorExtraStoredData):
    """What a total's sensor keeps across a restart."""

    read_at: float | None = None

    @override
    def as_dict(self) -> dict[str, Any]:
        return super().as_dict() | {"read_at": self.read_at}


class LastShown(NamedTuple):
    """What a total's sensor last showed, and when its meter last read that."""

    value: float
    read_at: float | None


async def last_shown(hass: HomeAssistant, entity_id: str) -> LastShown | None:
    """Return what Home Assistant has kept of a total, also while it is not loaded."""
    # Only an entity has a way to that which stays the same from release to release.
    stand_in = RestoreEntity()
    stand_in.hass, stand_in.entity_id = hass, entity_id
    extra = await stand_in.async_get_last_extra_data()
    stored = extra.as_dict() if extra else {}
    if isinstance(value := stored.get("native_value"), int | float):
        return LastShown(value, stored.get("read_at"))
    return None


def shifted(value: float, offset: float) -> float:
    """Return a sum without the noise of binary fractions."""
    return round(value + offset, 9) if offset else value


def next_offset(before: float | None, after: float, offset: float) -> float:
    """Return the offset after a reading that is believed. Only a fall changes it.

    A reset shows as one. After any smaller fall the sensor goes on from where it was.
    """
    if before is None or after >= before:
        return offset if after + offset >= 0 else 0
    shown = before + offset
    return 0 if after <= min(before, shown) / 2 else shifted(shown, -after)
