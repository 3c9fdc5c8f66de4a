"""A menu of the groups of settings, and a form for each, made from the table."""

from collections.abc import Mapping
from functools import partialmethod
from types import MappingProxyType
from typing import Any

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import TextSelectorConfig
from homeassistant.helpers.typing import VolDictType
import voluptuous as vol

from ..device.errors import InvalidInputError
from ..device.fields import Choice, QuantityList
from ..device.settings_table import SETTINGS
from ..helpers import Attempt, translate
from ..link.places import entries_on_link, is_behind_gateway, serial_numbers
from ..link.relocation import change_settings
from ..typed_input.text import is_blank
from ..typed_input.values import parse_settings
from .base_flow import CONFIRM, OptionsSteps
from .form_fields import TextField, field_for


class SettingsSteps(OptionsSteps):
    """Each group is a step with the group's name."""

    # The meter's values, as the form shows them.
    _shown: Mapping[str, Any] = MappingProxyType({})
    # A failed write may have changed these, so they are compared with the meter again.
    _attempted: frozenset[str] = frozenset()

    async def async_step_settings(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Offer the groups that this meter has."""
        with Attempt() as attempt:
            groups = await self.fitted_groups()
        if err := attempt.error:
            return await self.show_unreadable(err)
        return self.async_show_menu(
            step_id="settings", menu_options=[*groups, "logger"]
        )

    async def step_of_group(
        self, group: str, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show a group's values, and write those that were changed."""
        with Attempt() as attempt:
            if user_input is not None:
                await self._write_group(group, user_input)
                return self.finish()
            # Only once: what is sent back is compared with the first form.
            self._shown = self._shown or await self._read_group(group)
        if attempt.error and user_input is None:
            return await self.show_unreadable(attempt.error)
        return await self._show_group(group, user_input or self._shown, attempt.error)

    async def _read_group(self, group: str) -> dict[str, Any]:
        values = await self.runtime.meter.settings.read_group(group)
        for name, value in values.items():
            kind = SETTINGS[group][name].field
            # The frontend marks a chosen option only if it is text.
            if isinstance(kind, Choice) and not kind.is_flag:
                values[name] = str(value)
        return values

    async def _write_group(self, group: str, typed: dict[str, Any]) -> None:
        # Compared with the form and not with the meter, whose clock has gone on.
        edited = {
            name: typed[name]
            for name, shown in self._shown.items()
            if not is_blank(typed.get(name))
            and (name in self._attempted or not _is_same(typed[name], shown))
        }
        most = QuantityList.registers
        if (
            isinstance(keys := edited.get("quantities"), list)
            and not 0 < len(keys) <= most
        ):
            # The setting's own error lists the quantities by their keys.
            raise InvalidInputError("quantity_count", name="quantities", most=str(most))
        values = parse_settings(self.hass, self.runtime.meter.settings, group, edited)
        if not values:
            return
        if not typed[CONFIRM]:
            # Not beside its field, which on a long form is out of sight.
            raise InvalidInputError("not_confirmed")
        self._attempted |= values.keys()
        if await change_settings(self.hass, self.config_entry, group, values):
            await self.ask_for_restart()

    async def _show_group(
        self, group: str, values: Mapping[str, Any], error: HomeAssistantError | None
    ) -> ConfigFlowResult:
        fields: VolDictType = {}
        for name, value in self._shown.items():
            setting = SETTINGS[group][name]
            key = vol.Optional(name, default=vol.UNDEFINED if value is None else value)
            fields[key] = (
                TextField(TextSelectorConfig(read_only=True))
                if setting.is_read_only
                else field_for(setting.field, f"{group}_{name}", value)
            )
        fields[vol.Required(CONFIRM, default=False)] = bool
        ranges = {f"{n}_range": s.field.accepts for n, s in SETTINGS[group].items()}
        if group == "serial":
            ranges["sharing"] = await self._describe_sharing()
        return await self.show(
            step_id=group,
            fields=fields,
            values=values,
            error=error,
            placeholders=ranges,
        )

    async def _describe_sharing(self) -> str:
        """Say what else must change with this meter's speed or framing."""
        hass, entry, notes = self.hass, self.config_entry, []
        if others := await entries_on_link(hass, entry.data, but=entry.unique_id):
            meters = serial_numbers(hass, others)
            notes.append(await translate(hass, "common.line_shared", meters=meters))
        if is_behind_gateway(entry.data):
            notes.append(await translate(hass, "common.line_gateway"))
        return "\n\n".join(notes)


def _is_same(typed: object, shown: object) -> bool:
    return typed == shown or str(typed) == str(shown)


# Home Assistant looks for a method named after each step.
for _group in SETTINGS:
    setattr(
        SettingsSteps,
        f"async_step_{_group}",
        partialmethod(SettingsSteps.step_of_group, _group),
    )
