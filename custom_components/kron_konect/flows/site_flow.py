"""The form that lists the meters behind a main one."""

from typing import Any

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.helpers.selector import (
    DateSelector,
    ObjectSelectorConfig,
    SelectOptionDict,
    SelectSelectorConfig,
    SelectSelectorMode,
    TextSelector,
)
import voluptuous as vol

from ..billing.site import Role
from ..const import DOMAIN
from ..helpers import Attempt
from ..presentation.labels import texts_under
from ..site.members import members_of, name_of, set_members
from ..typed_input.site import as_fields, parse_members
from .base_flow import OptionsSteps
from .form_fields import RowsField, SelectField

_MEMBERS = "members"


class SiteSteps(OptionsSteps):
    """Asks for the tenants and the inverters."""

    async def async_step_site(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Replace the members."""
        self.check_loaded()
        hass, entry, members = self.hass, self.config_entry, []
        others = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
        meters = {self._meter_label(str(e.unique_id)): str(e.unique_id) for e in others}
        del meters[self._meter_label(str(entry.unique_id))]
        with Attempt() as attempt:
            members = await members_of(entry)
            # A removed meter keeps its place, until it is taken off the list.
            meters |= {self._meter_label(one.meter): one.meter for one in members}
            if user_input is not None:
                typed = user_input.get(_MEMBERS) or []
                await set_members(hass, entry, parse_members(hass, typed, meters))
                return self.finish()
        roles = await texts_under(hass, "selector.member_role.options")
        return await self.show(
            step_id="site",
            fields={vol.Optional(_MEMBERS): _rows(sorted(meters), roles)},
            values=user_input
            or {_MEMBERS: [as_fields(m, self._meter_label) for m in members]},
            error=attempt.error,
        )

    def _meter_label(self, meter: str) -> str:
        """Name a meter. The list shows a row by this value, so it is no id."""
        name = name_of(self.hass, meter)
        return name if name.split()[-1:] == [meter] else f"{name} ({meter})"


def _rows(meters: list[str], roles: dict[str, str]) -> RowsField:
    # The frontend does not translate the options in a row's form.
    named = [SelectOptionDict(value=role, label=roles[role]) for role in Role]
    choice = SelectSelectorConfig(options=meters, mode=SelectSelectorMode.DROPDOWN)
    return RowsField(
        ObjectSelectorConfig(
            multiple=True,
            label_field=ATTR_DEVICE_ID,
            description_field="name",
            translation_key=_MEMBERS,
            fields={
                ATTR_DEVICE_ID: {"selector": SelectField(choice), "required": True},
                "role": {
                    "selector": SelectField(SelectSelectorConfig(options=named)),
                    "required": True,
                    "default": Role.TENANT,
                },
                "name": {"selector": TextSelector()},
                "share": {"selector": TextSelector()},
                "since": {"selector": DateSelector()},
                "until": {"selector": DateSelector()},
            },
        )
    )
