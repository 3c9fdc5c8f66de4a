"""Who may use an action that names a device.

Home Assistant checks permissions only for actions on entities. An action on a device
can reach all that the device has, so its caller needs the permission for all of it.
"""

from homeassistant.core import ServiceCall
from homeassistant.exceptions import Unauthorized, UnknownUser
from homeassistant.helpers import entity_registry as er


async def async_check_permission(
    call: ServiceCall, device_id: str, permission: str
) -> None:
    """Refuse a user who lacks the permission for any of the device's entities."""
    if not (user_id := call.context.user_id):
        return
    if (user := await call.hass.auth.async_get_user(user_id)) is None:
        raise UnknownUser(context=call.context, permission=permission, user_id=user_id)
    if user.is_admin:
        return
    entities = er.async_entries_for_device(
        er.async_get(call.hass), device_id, include_disabled_entities=True
    )
    # Disabling every entity must not open the device to everyone.
    for entity in [e for e in entities if not e.disabled] or entities:
        if not user.permissions.check_entity(entity.entity_id, permission):
            raise Unauthorized(
                context=call.context,
                user_id=user_id,
                entity_id=entity.entity_id,
                permission=permission,
            )
