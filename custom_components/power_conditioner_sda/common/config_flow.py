# Copy of originals/conditioner_common/config_flow.py, by scripts/sync-shared.
"""Set-up, reconfiguration and options."""

from collections.abc import Mapping
import logging
from typing import Any, ClassVar, override

from homeassistant.components import usb
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigEntryState,
    ConfigFlow,
    ConfigFlowResult,
    OptionsFlowWithReload,
)
from homeassistant.const import (
    CONF_DEVICE,
    CONF_HOST,
    CONF_PORT,
    CONF_SCAN_INTERVAL,
    Platform,
    UnitOfTime,
)
from homeassistant.core import callback
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import (
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    SerialPortSelector,
    TextSelector,
)
from homeassistant.helpers.typing import VolDictType
import voluptuous as vol

from ..device.line.habits import LONG_WAKING_TIME, Habits
from ..device.line.link import Link
from ..device.wire.endpoint import Endpoint, TcpEndpoint
from ..device.wire.errors import DeviceError
from .entry_data import CONF_KEEP_ON, DEFAULT_SCAN_INTERVAL, endpoint_of
from .family import Family
from .typed_input import TypedNumberSelector

_LOGGER = logging.getLogger(__name__)

_BOX = NumberSelectorMode.BOX
_PORT = TypedNumberSelector(NumberSelectorConfig(min=1, max=65535, mode=_BOX))
_SCAN_INTERVAL = TypedNumberSelector(
    NumberSelectorConfig(
        min=1, max=3600, mode=_BOX, unit_of_measurement=UnitOfTime.SECONDS
    )
)

_SCHEMAS = {
    "serial": vol.Schema({vol.Required(CONF_DEVICE): SerialPortSelector()}),
    "tcp": vol.Schema(
        {
            vol.Required(CONF_HOST): TextSelector(),
            vol.Required(CONF_PORT): _PORT,
        }
    ),
}


class ConditionerConfigFlow(ConfigFlow):
    """Asks where the conditioner is, and talks to it before storing that."""

    VERSION = 1
    family: ClassVar[Family]

    @classmethod
    @callback
    @override
    def async_get_options_flow(
        cls, config_entry: ConfigEntry
    ) -> ConditionerOptionsFlow:
        """Return the options flow."""
        return ConditionerOptionsFlow(cls.family)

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


class ConditionerOptionsFlow(OptionsFlowWithReload):
    """Asks how often to poll, which outlets must stay on, and what a family adds."""

    family_fields: ClassVar[VolDictType] = {}

    def __init__(self, family: Family) -> None:
        """Remember the family."""
        self._family = family

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show the options."""
        if user_input is not None:
            return await self._async_save(user_input)
        outlets = SelectSelectorConfig(
            options=self._outlets(), multiple=True, mode=SelectSelectorMode.LIST
        )
        interval = vol.Required(CONF_SCAN_INTERVAL, default=DEFAULT_SCAN_INTERVAL)
        schema = vol.Schema(
            {
                interval: _SCAN_INTERVAL,
                vol.Optional(CONF_KEEP_ON): SelectSelector(outlets),
                **self.family_fields,
            }
        )
        return self.async_show_form(
            step_id="init",
            data_schema=self.add_suggested_values_to_schema(schema, self._current()),
        )

    def _current(self) -> Mapping[str, Any]:
        return self.config_entry.options

    async def _async_save(self, options: dict[str, Any]) -> ConfigFlowResult:
        return self.async_create_entry(data=options)

    def _outlets(self) -> list[SelectOptionDict]:
        """Return the outlets by their switches' names, or by number before set-up."""
        family, entry = self._family, self.config_entry
        names = {
            switch.unique_id: switch.name or switch.original_name
            for switch in er.async_entries_for_config_entry(
                er.async_get(self.hass), entry.entry_id
            )
            if switch.domain == Platform.SWITCH
        }
        labels = {
            str(n): names.get(f"{entry.entry_id}_{family.outlet_key(n)}")
            for n in family.outlets
        }
        return [
            SelectOptionDict(value=number, label=label or number)
            for number, label in labels.items()
            if label or not names or number in entry.options.get(CONF_KEEP_ON, ())
        ]
