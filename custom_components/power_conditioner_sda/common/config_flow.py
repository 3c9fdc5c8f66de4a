# Copy of originals/conditioner_common/config_flow.py, by scripts/sync-shared.
"""Set-up and reconfiguration."""

import logging
from typing import Any, ClassVar, override

from homeassistant.components import usb
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigEntryState,
    ConfigFlow,
    ConfigFlowResult,
)
from homeassistant.const import (
    CONF_DEVICE,
    CONF_HOST,
    CONF_PORT,
)
from homeassistant.core import callback
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers.selector import SerialPortSelector, TextSelector
import voluptuous as vol

from ..device.line.habits import LONG_WAKING_TIME, Habits
from ..device.line.link import Link
from ..device.wire.endpoint import Endpoint, TcpEndpoint
from ..device.wire.errors import DeviceError
from .entry_data import endpoint_of
from .family import Family
from .options_flow import ConditionerOptionsFlow
from .typed_fields import TypedNumberSelector

_LOGGER = logging.getLogger(__name__)

_SCHEMAS = {
    "serial": vol.Schema({vol.Required(CONF_DEVICE): SerialPortSelector()}),
    "tcp": vol.Schema(
        {
            vol.Required(CONF_HOST): TextSelector(),
            vol.Required(CONF_PORT): TypedNumberSelector(1, 65535),
        }
    ),
}


class ConditionerConfigFlow(ConfigFlow):
    """Asks where the conditioner is, and talks to it before storing that."""

    VERSION = 1
    family: ClassVar[Family]
    options_flow: ClassVar[type[ConditionerOptionsFlow]] = ConditionerOptionsFlow

    @classmethod
    @callback
    @override
    def async_get_options_flow(
        cls, config_entry: ConfigEntry
    ) -> ConditionerOptionsFlow:
        """Return the options flow."""
        return cls.options_flow(cls.family)

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask how the conditioner is connected."""
        return self.async_show_menu(step_id="user", menu_options=list(_SCHEMAS))

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask how the conditioner is connected now."""
        return self.async_show_menu(step_id="reconfigure", menu_options=list(_SCHEMAS))

    async def async_step_serial(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the serial port."""
        return await self._async_connect("serial", user_input)

    async def async_step_tcp(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the gateway's address."""
        return await self._async_connect("tcp", user_input)

    async def _async_connect(
        self, step_id: str, user_input: dict[str, Any] | None
    ) -> ConfigFlowResult:
        is_new = self.source != SOURCE_RECONFIGURE
        entry = None if is_new else self._get_reconfigure_entry()
        errors = {}
        if user_input is not None:
            try:
                data = await self._async_normalise(user_input)
                await self._async_check(endpoint_of(data), entry)
            except DeviceError as err:
                _LOGGER.debug("Cannot use the connection: %r", err)
                errors["base"] = err.reason
            else:
                # Another flow may have finished in the meantime.
                self._async_abort_entries_match(data)
                if entry:
                    return self.async_update_reload_and_abort(entry, data=data)
                return self.async_create_entry(title=self.family.title, data=data)
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(
                _SCHEMAS[step_id], user_input or (entry.data if entry else None)
            ),
            errors=errors,
        )

    async def _async_normalise(self, user_input: dict[str, Any]) -> dict[str, Any]:
        if CONF_HOST in user_input:
            gateway = TcpEndpoint.parse(user_input[CONF_HOST], user_input[CONF_PORT])
            return {CONF_HOST: gateway.host, CONF_PORT: gateway.port}
        path = await self.hass.async_add_executor_job(
            usb.get_serial_by_id, user_input[CONF_DEVICE].strip()
        )
        return {CONF_DEVICE: path}

    async def _async_check(self, endpoint: Endpoint, own: ConfigEntry | None) -> None:
        """Make sure that no other entry has the endpoint, and that it answers."""
        aliases = await endpoint.aliases()
        users = [
            entry
            for entry in self._async_current_entries(include_ignore=False)
            if aliases & await endpoint_of(entry.data).aliases()
        ]
        if any(entry is not own for entry in users):
            raise AbortFlow("already_configured")
        if users and own and own.state is ConfigEntryState.LOADED:
            # The entry holds the port, so only its own link can ask.
            await own.runtime_data.client.link.identify()
            return
        link = Link(
            endpoint, self.family.dialect, habits=Habits(waking_time=LONG_WAKING_TIME)
        )
        try:
            await link.identify()
        finally:
            await link.close()
