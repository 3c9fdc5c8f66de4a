"""Devices, automations and what they tell the owner."""

import asyncio
from contextlib import AsyncExitStack
import shutil
from unittest.mock import patch

from homeassistant.components import persistent_notification
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
import pytest
import voluptuous as vol

from power_lab.paths import BLUEPRINTS
from power_lab.simulators import PtyServer
from tests.flows import add_entry


@pytest.fixture
async def add(hass, enable_custom_integrations):
    """Add a simulated device, and return its registry entries by key."""
    async with AsyncExitStack() as stack:

        async def add_device(domain, endpoint, **options):
            port = await stack.enter_async_context(PtyServer(endpoint))
            entry = await add_entry(hass, domain, port)
            if options:
                hass.config_entries.async_update_entry(entry, options=options)
                await hass.config_entries.async_reload(entry.entry_id)
            stack.push_async_callback(hass.config_entries.async_unload, entry.entry_id)
            entities = er.async_entries_for_config_entry(
                er.async_get(hass), entry.entry_id
            )
            return {entity.unique_id.partition("_")[2]: entity for entity in entities}

        yield add_device


@pytest.fixture
async def automate(add, hass):
    """Save an automation from a blueprint, as the editor does."""
    shutil.copytree(BLUEPRINTS, hass.config.path("blueprints"))
    for domain in ("persistent_notification", "automation"):
        assert await async_setup_component(hass, domain, {})

    async def create(name, **inputs):
        automation = {"use_blueprint": {"path": f"{name}.yaml", "input": inputs}}
        stored = {"automation": automation}
        with patch("homeassistant.config.load_yaml_config_file", return_value=stored):
            await hass.services.async_call("automation", "reload", blocking=True)
        assert [state.state for state in hass.states.async_all("automation")] == ["on"]

    yield create
    await hass.services.async_call("automation", "turn_off", {"entity_id": "all"}, True)


@pytest.fixture
async def notifications(hass):
    """Collect the messages of the notifications."""
    messages = []

    def collect(change, changed):
        if change is not persistent_notification.UpdateType.REMOVED:
            messages.extend(each["message"] for each in changed.values())

    await async_setup_component(hass, "persistent_notification", {})
    persistent_notification.async_register_callback(hass, callback(collect))
    return messages


@pytest.fixture(params=["no internet", "gone", "bad data", "crash", "endless"])
def failing_actions(request, hass):
    """Actions that fail, in each way that a message to a phone can."""

    async def send(_):
        if request.param == "endless":
            await asyncio.Event().wait()
        raise (OSError if request.param == "crash" else HomeAssistantError)("No route")

    if request.param != "gone":
        schema = vol.Schema({vol.Required("to"): str})
        hass.services.async_register("test", "send", send, schema)
    data = {} if request.param == "bad data" else {"to": "phone"}
    return [{"action": "test.send", "data": data}]
