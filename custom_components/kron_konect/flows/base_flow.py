"""What all steps of the options flow share."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import (
    ConfigEntryState,
    ConfigFlowResult,
    OptionsFlowWithReload,
)
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util
import voluptuous as vol

from ..billing.tariff_edits import Tariffs, flat
from ..const import CONF_ENERGY_PRICE
from ..coordinator import Runtime
from ..device._modules import find_groups
from ..device.wire.errors import LinkError
from ..helpers import Attempt, error_text, notify, translate
from ..presentation.labels import field_labels, find_text

CONFIRM = "confirm"


class OptionsSteps(OptionsFlowWithReload):
    """The base of each group of steps. A step acts only when its form is submitted."""

    # What the first form gave. It is saved when the flow ends.
    new_options: dict[str, Any]
    _read_error: HomeAssistantError
    _groups: list[str] | None = None

    @property
    def is_loaded(self) -> bool:
        """Return whether the entry is loaded."""
        return self.config_entry.state is ConfigEntryState.LOADED

    def check_loaded(self) -> None:
        """End the flow if the entry is not loaded, with the options saved."""
        if not self.is_loaded:
            self._save_options()
            raise AbortFlow(reason="not_loaded")

    def _save_options(self) -> bool:
        """Save what the first form gave; return whether anything changed."""
        return self.hass.config_entries.async_update_entry(
            self.config_entry, options=self.new_options
        )

    async def keep_options(self) -> None:
        """Put the options in force now: without its meter, the flow may never end."""
        if self._save_options():
            await self.hass.config_entries.async_reload(self.config_entry.entry_id)

    async def load_tariffs(self) -> Tariffs:
        """Return the list, once it has what the first form changed."""
        # Saved first: a changed energy_price is a tariff too, and belongs in the list.
        await self.keep_options()
        await self.runtime.history.tariffs.load()
        return self.runtime.history.tariffs.data

    async def fitted_groups(self) -> list[str]:
        """Return the groups of settings that this meter has the hardware for."""
        if self._groups is None:
            self._groups = await find_groups(self.runtime.meter.settings)
        return self._groups

    @property
    def runtime(self) -> Runtime:
        """Return the entry's parts, or end the flow if it is not loaded."""
        self.check_loaded()
        runtime: Runtime = self.config_entry.runtime_data
        return runtime

    def finish(self) -> ConfigFlowResult:
        """Save the options, and end the flow."""
        return self.async_create_entry(data=self.new_options)

    def drop_outdated_price(self) -> None:
        """Empty the price option, which must not show one that no longer applies."""
        current = self.runtime.history.tariffs.tariff_at(dt_util.utcnow())
        if current != flat(self.new_options.get(CONF_ENERGY_PRICE)):
            self.new_options.pop(CONF_ENERGY_PRICE, None)

    async def finish_with_statistics(self) -> ConfigFlowResult:
        """End the flow once the statistics show a change, or say that they do not."""
        with Attempt():
            await self.runtime.history.publisher.publish()
            return self.finish()
        await self.keep_options()
        return self.async_abort(reason="statistics_pending")

    async def ask_for_restart(self) -> None:
        """Say that a change waits for a restart, which the last dialog cannot."""
        text = await translate(self.hass, "common.restart_needed")
        await notify(self.hass, self.config_entry, "restart", [text])

    async def show(
        self,
        *,
        step_id: str,
        fields: VolDictType,
        values: Mapping[str, Any] | None = None,
        error: HomeAssistantError | None = None,
        placeholders: Mapping[str, str] | None = None,
    ) -> ConfigFlowResult:
        """Show a form filled with values, and an error beside the field it names."""
        errors, details = {}, dict(placeholders or {})
        if error:
            if isinstance(error.__cause__, LinkError):
                await self.keep_options()
            labels = await field_labels(self.hass, step_id)
            details |= error.translation_placeholders or {}
            details["error"] = await error_text(self.hass, error, labels)
            name = details.get("name", "")
            place = name if name in fields else "base"
            # Prefer a form's own text, which is shown in the user's own language.
            key = str(error.translation_key)
            has_own = await find_text(self.hass, f"options.error.{key}")
            errors[place] = key if has_own else "failed"
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(vol.Schema(fields), values),
            errors=errors,
            description_placeholders=details,
        )

    async def async_step_unreadable(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """End the flow, after a form could not be filled from the meter."""
        if user_input is None:
            return await self.show_unreadable(self._read_error)
        return self.finish()

    async def show_unreadable(self, error: HomeAssistantError) -> ConfigFlowResult:
        """Say why the meter was not read, and that the options are saved."""
        self._read_error = error
        return await self.show(step_id="unreadable", fields={}, error=error)
