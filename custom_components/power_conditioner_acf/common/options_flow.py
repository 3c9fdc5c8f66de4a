# Copy of originals/conditioner_common/options_flow.py, by scripts/sync-shared.
"""The options."""

from collections.abc import Mapping
from typing import Any, ClassVar

from homeassistant.config_entries import (
    ConfigFlowResult,
    OptionsFlowWithReload,
)
from homeassistant.const import (
    CONF_SCAN_INTERVAL,
    Platform,
    UnitOfTime,
)
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import (
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)
from homeassistant.helpers.typing import VolDictType
import voluptuous as vol

from .entry_data import CONF_KEEP_ON, DEFAULT_SCAN_INTERVAL
from .family import Family
from .typed_fields import TypedNumberSelector

_SCAN_INTERVAL = TypedNumberSelector(1, 3600, UnitOfTime.SECONDS)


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
            return self.async_create_entry(data=user_input)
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
