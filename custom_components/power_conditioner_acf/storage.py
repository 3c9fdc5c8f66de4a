"""Remembers a running reset, since the conditioner's timer runs on without us."""

from contextlib import suppress
import time

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN
from .coordinator import AcfConfigEntry
from .device.models import MAX_OFF_TIME
from .device.resets import ResetTimer, timer_duration

_STORAGE_VERSION = 1
# By entry id. Across a reload this is exact, and the store's wall clock is not needed.
_TIMERS: HassKey[dict[str, ResetTimer]] = HassKey(DOMAIN)


def _store(hass: HomeAssistant, entry: AcfConfigEntry) -> Store[dict[str, float]]:
    return Store(hass, _STORAGE_VERSION, f"{DOMAIN}.{entry.entry_id}")


async def async_get_timer(hass: HomeAssistant, entry: AcfConfigEntry) -> ResetTimer:
    """Return an entry's timer, as a reload or a restart left it."""
    timers = hass.data.setdefault(_TIMERS, {})
    if entry.entry_id not in timers:
        store, left = _store(hass, entry), 0.0
        with suppress(HomeAssistantError):
            if stored := await store.async_load():
                # The wall clock may have been set since.
                left = min(
                    stored["free_at"] - time.time(), timer_duration(MAX_OFF_TIME)
                )

        def save(duration: float) -> None:
            data = {"free_at": time.time() + duration}
            entry.async_create_task(hass, store.async_save(data))

        timers[entry.entry_id] = ResetTimer(hass.loop.time() + left, save)
    return timers[entry.entry_id]


async def async_remove_timer(hass: HomeAssistant, entry: AcfConfigEntry) -> None:
    """Forget an entry's timer."""
    hass.data.get(_TIMERS, {}).pop(entry.entry_id, None)
    await _store(hass, entry).async_remove()
