"""Helpers for the blueprints' tests."""

import asyncio

from homeassistant.components import persistent_notification
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED

SDA, ACF, KONECT = "power_conditioner_sda", "power_conditioner_acf", "kron_konect"
MINUTE = 60


async def minutes(count):
    await asyncio.sleep(count * MINUTE)


async def restart(hass, meanwhile=lambda: None):
    """Do to the automations what a restart does: end their runs, then start."""
    await hass.services.async_call("automation", "turn_off", {"entity_id": "all"}, True)
    meanwhile()
    await minutes(1)
    await hass.services.async_call("automation", "turn_on", {"entity_id": "all"}, True)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)


def shown(hass):
    """Return the messages of the notifications that are there now."""
    return [n["message"] for n in hass.data[persistent_notification.DOMAIN].values()]
