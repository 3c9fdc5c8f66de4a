"""The options, and the one place where the meter's secrets can be set."""

from typing import Any

from homeassistant.config_entries import (
    ConfigEntryState,
    ConfigFlowResult,
    OptionsFlowWithReload,
)
from homeassistant.const import CONF_SCAN_INTERVAL, UnitOfTime
from homeassistant.helpers.selector import (
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    TextSelector,
    TextSelectorConfig,
    TextSelectorType,
)
import voluptuous as vol

from ..const import CONF_ENERGY_PRICE, CONF_SYNC_HISTORY, DEFAULT_SCAN_INTERVAL
from ..device.errors import InvalidInputError
from ..device.settings import Settings
from ..device.settings_table import SETTINGS
from ..device.wire.errors import LinkError
from ..link.relocation import note_new_wifi_password

_SET_SECRETS = "set_secrets"
_SECONDS = NumberSelectorConfig(
    min=1, max=3600, mode=NumberSelectorMode.BOX, unit_of_measurement=UnitOfTime.SECONDS
)
_PRICE = NumberSelectorConfig(min=0, step="any", mode=NumberSelectorMode.BOX)
_PASSWORD = TextSelector(
    TextSelectorConfig(type=TextSelectorType.PASSWORD, autocomplete="new-password")
)


class KonectOptionsFlow(OptionsFlowWithReload):
    """Secrets go straight to the meter: an action's data would stay in the recorder."""

    _options: dict[str, Any]

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the options."""
        if user_input is not None:
            wants_secrets = user_input.pop(_SET_SECRETS)
            self._options = user_input
            if wants_secrets:
                return await self.async_step_secrets()
            return self.async_create_entry(data=self._options)
        options = self.config_entry.options
        interval = options.get(CONF_SCAN_INTERVAL, DEFAULT_SCAN_INTERVAL)
        schema = vol.Schema(
            {
                vol.Required(CONF_SCAN_INTERVAL, default=interval): vol.All(
                    NumberSelector(_SECONDS), vol.Coerce(int)
                ),
                vol.Required(
                    CONF_SYNC_HISTORY, default=options.get(CONF_SYNC_HISTORY, True)
                ): bool,
                vol.Optional(CONF_ENERGY_PRICE): NumberSelector(_PRICE),
                vol.Required(_SET_SECRETS, default=False): bool,
            }
        )
        return self.async_show_form(
            step_id="init",
            data_schema=self.add_suggested_values_to_schema(schema, options),
        )

    async def async_step_secrets(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the secrets to change. None is ever shown or kept."""
        if self.config_entry.state is not ConfigEntryState.LOADED:
            return self.async_abort(reason="not_loaded")
        settings: Settings = self.config_entry.runtime_data.meter.settings
        fields = {
            f"{group}_{name}": (group, name)
            for group in SETTINGS
            for name in settings.available(group, secret=True)
        }
        errors = {}
        if user_input is not None:
            typed = {field: text for field, text in user_input.items() if text}
            if not (errors := await self._write(settings, fields, typed)):
                return self.async_create_entry(data=self._options)
        schema = vol.Schema({vol.Optional(field): _PASSWORD for field in fields})
        return self.async_show_form(
            step_id="secrets", data_schema=schema, errors=errors
        )

    async def _write(
        self,
        settings: Settings,
        fields: dict[str, tuple[str, str]],
        typed: dict[str, str],
    ) -> dict[str, str]:
        """Check every secret, then write each; return the errors by field."""
        parsed, errors = {}, {}
        for field, text in typed.items():
            group, name = fields[field]
            try:
                parsed[field] = settings.parse(group, {name: text}, secret=True)
            except InvalidInputError:
                errors[field] = "invalid_secret"
        if errors:
            return errors
        for field, values in parsed.items():
            try:
                await settings.write_secrets(fields[field][0], values)
            except LinkError:
                errors[field] = "secret_not_written"
        if "wifi_password" in parsed:
            note_new_wifi_password(self.hass, self.config_entry)
        return errors
