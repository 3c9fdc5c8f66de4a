"""Every registered action of every integration, called by each kind of user."""

import asyncio
from contextlib import AsyncExitStack

from homeassistant.auth.permissions import PermissionLookup
from homeassistant.core import Context, SupportsResponse
from homeassistant.exceptions import HomeAssistantError, Unauthorized
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.util.yaml import load_yaml_dict
import pytest
from pytest_homeassistant_custom_component.common import MockUser

from power_lab.paths import DOMAINS, INTEGRATIONS
from power_lab.simulators import (
    AcfSimulator,
    KonectMeter,
    PtyServer,
    RtuBus,
    SdaSimulator,
)
from tests.flows import add_entry

pytestmark = pytest.mark.parametrize("domain", DOMAINS)

SIMULATORS = {
    "kron_konect": KonectMeter,
    "power_conditioner_acf": AcfSimulator,
    "power_conditioner_sda": SdaSimulator,
}
# An action that is in neither of these must be for administrators alone.
READING = {
    *("get_event_log", "get_harmonics", "get_summary", "get_tariffs"),
    *("get_advice", "get_bill", "get_bills", "get_site"),
}
CONTROLLING = {
    "create_complaint",
    *("reset_bank", "reset_block", "set_sleep", "set_timer"),
    *("create_report", "export_mass_memory", "scan_bus", "sync_mass_memory"),
    *("print_bill", "split_bill"),
}
# The required fields that "1" does not suit.
VALUES = {"timer": "power_off", "time": "23:00", "settings": {}, "confirm": False}


class Site:
    """One device, and every action that its integration has registered."""

    def __init__(self, hass, domain, simulator, entry):
        self.hass, self.domain, self.simulator = hass, domain, simulator
        self.actions = set(hass.services.async_services_for_domain(domain))
        self.described = load_yaml_dict(INTEGRATIONS / domain / "services.yaml")
        (self.device,) = dr.async_entries_for_config_entry(
            dr.async_get(hass), entry.entry_id
        )
        entities = er.async_entries_for_device(er.async_get(hass), self.device.id)
        self.entity_ids = [entity.entity_id for entity in entities]

    def user(self, entities):
        user = MockUser().add_to_hass(self.hass)
        user.perm_lookup = PermissionLookup(
            er.async_get(self.hass), dr.async_get(self.hass)
        )
        user.mock_policy({"entities": entities})
        return user.id

    async def open_to(self, user_id):
        """Call each action, and return those that were not refused to the user."""
        return {a for a in sorted(self.actions) if await self._is_open(a, user_id)}

    async def _is_open(self, action, user_id):
        services, fields = self.hass.services, self.described[action]["fields"]
        data = {k: VALUES.get(k, "1") for k, f in fields.items() if f.get("required")}
        response = services.supports_response(self.domain, action)
        requests = self.simulator.request_count
        try:
            await services.async_call(
                self.domain,
                action,
                data | {"device_id": self.device.id},
                blocking=True,
                context=Context(user_id=user_id),
                return_response=response is SupportsResponse.ONLY,
            )
        except Unauthorized:
            assert self.simulator.request_count == requests, action
            return False
        except HomeAssistantError:
            # The made-up values are refused only after the caller was let in.
            pass
        return True


@pytest.fixture
async def site(hass, enable_custom_integrations, domain):
    simulator = SIMULATORS[domain](moving=False)
    line = RtuBus(simulator) if domain == "kron_konect" else simulator
    async with AsyncExitStack() as stack:
        port = await stack.enter_async_context(PtyServer(line))
        entry = await add_entry(hass, domain, port)
        stack.push_async_callback(hass.config_entries.async_unload, entry.entry_id)
        # Optional features are found in the background.
        await asyncio.sleep(60)
        yield Site(hass, domain, simulator, entry)


async def test_a_read_only_user_may_only_read(site, hass_read_only_user):
    assert await site.open_to(hass_read_only_user.id) == site.actions & READING
    assert site.simulator.writes == []


async def test_a_user_of_some_entities_may_not_use_the_whole_device(site):
    sensors = [e for e in site.entity_ids if e.startswith("sensor.")]
    switches = [e for e in site.entity_ids if e.startswith("switch.")]
    for some in (["light.porch"], sensors[:1], switches[:1] + sensors):
        user_id = site.user({"entity_ids": dict.fromkeys(some, True)})
        assert await site.open_to(user_id) == set()
    assert site.simulator.writes == []


@pytest.mark.parametrize("by", ["all", "device_ids", "entity_ids"])
async def test_a_user_of_the_whole_device_may_read_and_control(site, by):
    allowed = {
        "all": True,
        "device_ids": {site.device.id: True},
        "entity_ids": dict.fromkeys(site.entity_ids, True),
    }
    user_id = site.user({by: allowed[by]})
    assert await site.open_to(user_id) == site.actions & (READING | CONTROLLING)


async def test_an_administrator_may_do_anything(site, hass_admin_user):
    assert await site.open_to(hass_admin_user.id) == site.actions


async def test_a_deleted_user_may_do_nothing(site):
    assert await site.open_to("gone") == set()


async def test_disabled_entities_open_nothing(hass, site):
    for entity_id in site.entity_ids:
        er.async_get(hass).async_update_entity(
            entity_id, disabled_by=er.RegistryEntryDisabler.USER
        )
    # These have no target left.
    site.actions -= {"reset_bank", "reset_block"}
    assert await site.open_to(site.user({"entity_ids": {"light.porch": True}})) == set()
