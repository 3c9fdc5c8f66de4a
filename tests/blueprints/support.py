"""Helpers for the blueprints' tests."""

import asyncio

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
