"""Set-up, reconfiguration and options of an SDA power conditioner."""

from collections.abc import Mapping
from typing import Any, ClassVar, override

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.typing import VolDictType
import voluptuous as vol

from .common.config_flow import ConditionerConfigFlow
from .common.entry_data import kept_on
from .common.options_flow import ConditionerOptionsFlow
from .const import DOMAIN, FAMILY, MAX_SCALE, MIN_SCALE, SCALE_OPTIONS, scales_of
from .coordinator import client_of
from .decimal_field import DecimalSelector
from .device.wire.errors import DeviceError


class SdaOptionsFlow(ConditionerOptionsFlow):
    """Adds the scales, and checks that the SDA will not cut a kept block itself."""

    family_fields: ClassVar[VolDictType] = {
        vol.Optional(option): DecimalSelector(MIN_SCALE, MAX_SCALE)
        for option in SCALE_OPTIONS
    }
    _options: dict[str, Any]

    @override
    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show the options. Before a block is kept on, look for switch-offs."""
        if user_input and (kept := kept_on(user_input)):
            self._options = user_input
            will_switch_off = await self._async_will_switch_off()
            if will_switch_off:
                return await self.async_step_switch_off()
            if will_switch_off is None and kept - kept_on(self.config_entry.options):
                return await self.async_step_unchecked()
        return await super().async_step_init(user_input)

    async def async_step_switch_off(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Offer to turn off sleep and the power-off timer, and save once they are."""
        errors = {}
        if user_input is not None:
            try:
                await client_of(self.config_entry).settings.stop_switch_offs()
            except DeviceError:
                errors["base"] = "not_turned_off"
            else:
                return self.async_create_entry(data=self._options)
        return self.async_show_form(step_id="switch_off", errors=errors)

    async def async_step_unchecked(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Say that those two could not be read, and save unless they now are on."""
        if user_input is None:
            return self.async_show_form(step_id="unchecked")
        if await self._async_will_switch_off():
            return await self.async_step_switch_off()
        return self.async_create_entry(data=self._options)

    @override
    def _current(self) -> Mapping[str, Any]:
        options = super()._current()
        others = {k: v for k, v in options.items() if k not in SCALE_OPTIONS}
        return others | scales_of(options)

    async def _async_will_switch_off(self) -> bool | None:
        """Ask the conditioner, since its front panel may just have been used."""
        try:
            return bool(await client_of(self.config_entry).settings.read_switch_offs())
        except DeviceError:
            return None


class SdaConfigFlow(ConditionerConfigFlow, domain=DOMAIN):
    """Sets up an SDA."""

    family = FAMILY
    options_flow = SdaOptionsFlow
