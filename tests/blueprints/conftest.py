"""Devices, automations and what they tell the owner."""

from contextlib import AsyncExitStack
import shutil

from homeassistant.components import persistent_notification
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
import pytest

from power_lab.paths import BLUEPRINTS
from power_lab.simulators import PtyServer
from tests.flows import add_entry


@pytest.fixture
async def add(hass, enable_custom_integrations):
    """Add a simulated device, and return its registry entries by key."""
    async with AsyncExitStack() as stack:

        async def add_device(domain, endpoint):
            port = await stack.enter_async_context(PtyServer(endpoint))
            entry = await add_entry(hass, domain, port)
            stack.push_async_callback(hass.config_entries.async_unload, entry.entry_id)
            entities = er.async_entries_for_config_entry(
                er.async_get(hass), entry.entry_id
            )
            return {entity.unique_id.partition("_")[2]: entity for entity in entities}

        yield add_device


@pytest.fixture
async def automate(add, hass):
    """Create an automation from a blueprint."""
    shutil.copytree(BLUEPRINTS, hass.config.path("blueprints"))

    async def create(name, **inputs):
        automation = {"use_blueprint": {"path": f"{name}.yaml", "input": inputs}}
        assert await async_setup_component(
            hass, "automation", {"automation": automation}
        )
        assert [state.state for state in hass.states.async_all("automation")] == ["on"]

    yield create
    await hass.services.async_call("automation", "turn_off", {"entity_id": "all"}, True)


@pytest.fixture
async def notifications(hass):
    """Collect the messages of the notifications."""
    messages = []

    def collect(_, added):
        messages.extend(notification["message"] for notification in added.values())

    await async_setup_component(hass, "persistent_notification", {})
    persistent_notification.async_register_callback(hass, callback(collect))
    return messages


@pytest.fixture
def failing_actions(hass):
    """Actions that fail, as a message to a phone does without internet."""

    async def fail(_):
        raise HomeAssistantError("No route")

    hass.services.async_register("test", "send", fail)
    return [{"action": "test.send"}]
