# Copy of originals/conditioner_common/reset_action.py, by scripts/sync-shared.
"""The action that resets blocks or banks."""

import asyncio
from functools import partial

from homeassistant.components.switch import SwitchDeviceClass
from homeassistant.const import STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_platform import async_get_platforms
from homeassistant.helpers.service import batched_entity_service_call
from homeassistant.helpers.target import (
    TargetSelection,
    async_extract_referenced_entity_ids,
)
import voluptuous as vol

from .family import Family
from .switch import OutletSwitch
from .typed_fields import in_any_case, whole_number

_ATTR_SECONDS = "seconds"
_SCHEMA = cv.make_entity_service_schema({vol.Required(_ATTR_SECONDS): cv.match_all})


@callback
def async_register_reset_action(hass: HomeAssistant, family: Family) -> None:
    """Register the action."""
    hass.services.async_register(
        family.domain,
        f"reset_{family.outlet_word}",
        partial(_async_reset, family),
        in_any_case(_SCHEMA, (_ATTR_SECONDS, *cv.ENTITY_SERVICE_FIELDS)),
    )


async def _async_reset(family: Family, call: ServiceCall) -> None:
    seconds = whole_number(
        family.domain, call.data[_ATTR_SECONDS], family.max_off_time, "seconds"
    )
    outlets = _targeted_outlets(call)

    async def reset_all(permitted: list[Entity], call: ServiceCall) -> None:
        for outlet in permitted:
            outlet.async_set_context(call.context)
        targets = (one for one in outlets.values() if one in permitted)
        resets = (one.coordinator.async_reset(one.outlet, seconds) for one in targets)
        # One failure must not leave the other resets running after the call has ended.
        results = await asyncio.gather(*resets, return_exceptions=True)
        for result in results:
            if result is not None:
                raise result

    # Checks the caller's permissions.
    await batched_entity_service_call(call.hass, outlets, reset_all, call)


def _targeted_outlets(call: ServiceCall) -> dict[str, OutletSwitch]:
    """Return the targets in order, raising where Home Assistant would skip one."""
    hass = call.hass
    selected = async_extract_referenced_entity_ids(hass, TargetSelection(call.data))
    targets = selected.referenced | selected.indirectly_referenced
    outlets = {
        entity_id: entity
        for platform in async_get_platforms(hass, call.domain)
        for entity_id, entity in platform.entities.items()
        if isinstance(entity, OutletSwitch) and entity_id in targets
    }
    # An entry that is not loaded has its outlets only in the registry.
    registered = {
        entity_id
        for entity_id in targets
        if (entry := er.async_get(hass).async_get(entity_id))
        and entry.platform == call.domain
        and entry.original_device_class == SwitchDeviceClass.OUTLET
    }
    missing = (
        selected.missing_devices
        | selected.missing_areas
        | selected.missing_floors
        | selected.missing_labels
    )
    for entity_id in sorted(selected.referenced | registered | missing):
        if hass.states.is_state(entity_id, STATE_UNAVAILABLE):
            raise HomeAssistantError(
                translation_domain=call.domain,
                translation_key="outlet_unavailable",
                translation_placeholders={"entity_id": entity_id},
            )
        if entity_id not in outlets:
            raise ServiceValidationError(
                translation_domain=call.domain,
                translation_key="not_an_outlet",
                translation_placeholders={"entity_id": entity_id},
            )
    if not outlets:
        raise ServiceValidationError(
            translation_domain=call.domain, translation_key="no_outlet"
        )
    return dict(sorted(outlets.items(), key=lambda item: item[1].outlet))
