"""The one place where the meter's secrets can be set."""

from abc import ABC, abstractmethod
from typing import Any

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.selector import (
    TextSelector,
    TextSelectorConfig,
    TextSelectorType,
)
import voluptuous as vol

from ..device.errors import InvalidInputError
from ..device.settings import Settings
from ..device.wire.errors import DeviceError
from ..helpers import Attempt
from ..link.relocation import note_new_wifi_password
from ..storage import async_get_pending
from .base_flow import OptionsSteps

_PASSWORD = TextSelector(
    TextSelectorConfig(type=TextSelectorType.PASSWORD, autocomplete="new-password")
)


class SecretsSteps(OptionsSteps, ABC):
    """Secrets go straight to the meter: an action's data would stay in the recorder."""

    @abstractmethod
    async def next_step(self) -> ConfigFlowResult:
        """Take the step that the first form chose, or end the flow."""

    async def async_step_secrets(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the secrets to change. None is ever shown or kept."""
        with Attempt() as attempt:
            groups = await self.fitted_groups()
        if err := attempt.error:
            return await self.show_unreadable(err)
        settings = self.runtime.meter.settings
        fields = {
            f"{group}_{name}": (group, name)
            for group in groups
            for name in settings.available(group, secret=True)
        }
        errors = {}
        if user_input is not None:
            typed = {field: text for field, text in user_input.items() if text}
            if not (errors := await self._write_secrets(settings, fields, typed)):
                return await self.next_step()
        schema = vol.Schema({vol.Optional(field): _PASSWORD for field in fields})
        return self.async_show_form(
            step_id="secrets", data_schema=schema, errors=errors
        )

    async def _write_secrets(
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
        pending = await async_get_pending(self.hass, self.config_entry)
        for field, values in parsed.items():
            await pending.note_secret(*fields[field])
            try:
                await settings.write_secrets(fields[field][0], values)
            except DeviceError:
                errors[field] = "secret_not_written"
        if "wifi_password" in parsed:
            await note_new_wifi_password(self.hass, self.config_entry)
        if len(errors) < len(parsed):
            await self.ask_for_restart()
        if errors:
            await self.keep_options()
        return errors
