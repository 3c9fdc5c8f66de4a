"""Remembers a running reset, since the conditioner's timer runs on without us."""

from contextlib import suppress
import time
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN
from .coordinator import AcfConfigEntry
from .device.models import MAX_OFF_TIME
from .device.resets import ResetTimer, timer_duration

_STORAGE_VERSION = 1
# 2 added the bank.
_MINOR_VERSION = 2
# By entry id. Across a reload this is exact, and the store's wall clock is not needed.
_TIMERS: HassKey[dict[str, ResetTimer]] = HassKey(DOMAIN)


def _store(hass: HomeAssistant, entry: AcfConfigEntry) -> Store[dict[str, Any]]:
    return Store(
        hass,
        _STORAGE_VERSION,
        f"{DOMAIN}.{entry.entry_id}",
        minor_version=_MINOR_VERSION,
    )


async def _async_load_timer(hass: HomeAssistant, entry: AcfConfigEntry) -> ResetTimer:
    def save(duration: float) -> None:
        to_wall_clock = time.time() - hass.loop.time()
        data = {
            "free_at": timer.free_at + to_wall_clock,
            "bank": timer.bank,
            "ends_at": timer.ends_at + to_wall_clock,
            "is_in_doubt": timer.is_in_doubt,
        }
        entry.async_create_task(hass, store.async_save(data))

    def in_loop_time(moment: float) -> float:
        # The wall clock may have been set since.
        left = min(moment - time.time(), timer_duration(MAX_OFF_TIME))
        return hass.loop.time() + left

    store, stored = _store(hass, entry), dict[str, Any]()
    with suppress(HomeAssistantError):
        stored = await store.async_load() or {}
    timer = ResetTimer(
        free_at=in_loop_time(stored.get("free_at", 0)),
        on_occupied=save,
        bank=stored.get("bank"),
        ends_at=in_loop_time(stored.get("ends_at", 0)),
        is_in_doubt=stored.get("is_in_doubt", False),
    )
    return timer


async def async_get_timer(hass: HomeAssistant, entry: AcfConfigEntry) -> ResetTimer:
    """Return an entry's timer, as a reload or a restart left it."""
    timers = hass.data.setdefault(_TIMERS, {})
    if entry.entry_id not in timers:
        timers[entry.entry_id] = await _async_load_timer(hass, entry)
    return timers[entry.entry_id]


async def async_remove_timer(hass: HomeAssistant, entry: AcfConfigEntry) -> None:
    """Forget an entry's timer."""
    hass.data.get(_TIMERS, {}).pop(entry.entry_id, None)
    await _store(hass, entry).async_remove()
