"""A device in Home Assistant, added and used as its owner would."""

import asyncio
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Self

from homeassistant.config_entries import (
    RELOAD_AFTER_UPDATE_DELAY,
    SOURCE_USER,
    ConfigEntry,
)
from homeassistant.core import HomeAssistant, SupportsResponse
from homeassistant.helpers import device_registry as dr, entity_registry as er

KONECT = "kron_konect"
SDA = "power_conditioner_sda"
ACF = "power_conditioner_acf"


@dataclass
class Installed:
    """One config entry."""

    hass: HomeAssistant
    entry: ConfigEntry

    @classmethod
    async def add(
        cls, hass: HomeAssistant, domain: str, transport: str, form: Mapping[str, Any]
    ) -> Self:
        """Walk the config flow. A Konect syncs only when asked to."""
        flows = hass.config_entries.flow
        step = await flows.async_init(domain, context={"source": SOURCE_USER})
        answers = [{"next_step_id": transport}, dict(form)]
        if domain == KONECT:
            answers.append({"sync_history": False})
        for answer in answers:
            step = await flows.async_configure(step["flow_id"], answer)
        if "result" not in step:
            raise RuntimeError(f"Could not add {domain}: {step}")
        return cls(hass, step["result"])

    @property
    def device_id(self) -> str:
        """Return the id of its device."""
        registry = dr.async_get(self.hass)
        (device,) = dr.async_entries_for_config_entry(registry, self.entry.entry_id)
        return device.id

    def entities(self) -> dict[str, str]:
        """Return the entity ids by key, such as `block_1`."""
        registry = er.async_get(self.hass)
        return {
            entity.unique_id.partition("_")[2]: entity.entity_id
            for entity in er.async_entries_for_config_entry(
                registry, self.entry.entry_id
            )
        }

    async def keep_only(self, keys: Collection[str]) -> None:
        """Enable these entities, disable the rest, and wait for the reload."""
        registry = er.async_get(self.hass)
        for key, entity_id in self.entities().items():
            disabler = None if key in keys else er.RegistryEntryDisabler.USER
            registry.async_update_entity(entity_id, disabled_by=disabler)
        await asyncio.sleep(RELOAD_AFTER_UPDATE_DELAY + 1)
        async with self.entry.setup_lock:
            pass

    def stop_polling(self) -> None:
        """Turn off polling for changes, as the entry's system options do."""
        entries = self.hass.config_entries
        entries.async_update_entry(self.entry, pref_disable_polling=True)

    async def remove(self) -> None:
        """Delete the entry."""
        await self.hass.config_entries.async_remove(self.entry.entry_id)

    async def switch(self, entity_id: str | list[str], on: bool) -> None:
        """Turn switches on or off."""
        await self.hass.services.async_call(
            "switch",
            "turn_on" if on else "turn_off",
            {"entity_id": entity_id},
            blocking=True,
        )

    async def toggle(self, entity_id: str) -> None:
        """Toggle a switch."""
        await self.hass.services.async_call(
            "switch", "toggle", {"entity_id": entity_id}, blocking=True
        )

    async def apply_scene(self, entity_id: str, state: str) -> None:
        """Set a switch as a scene does: only if it is shown in another state."""
        await self.hass.services.async_call(
            "scene", "apply", {"entities": {entity_id: state}}, blocking=True
        )

    async def act(self, action: str, **data: Any) -> Any:
        """Perform one of the integration's actions, on the device or on an entity."""
        services, domain = self.hass.services, self.entry.domain
        if "entity_id" not in data:
            data["device_id"] = self.device_id
        responds = services.supports_response(domain, action) != SupportsResponse.NONE
        return await services.async_call(
            domain, action, data, blocking=True, return_response=responds
        )
