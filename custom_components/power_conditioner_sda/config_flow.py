"""Set-up, reconfiguration and options of an SDA power conditioner."""

from typing import ClassVar, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import callback
from homeassistant.helpers.selector import (
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
)
from homeassistant.helpers.typing import VolDictType
import voluptuous as vol

from .common.config_flow import ConditionerConfigFlow, ConditionerOptionsFlow
from .const import DOMAIN, FAMILY, SCALE_OPTIONS

_SCALE = NumberSelector(
    NumberSelectorConfig(min=0.001, max=1000, step="any", mode=NumberSelectorMode.BOX)
)


class SdaConfigFlow(ConditionerConfigFlow, domain=DOMAIN):
    """Sets up an SDA."""

    family = FAMILY

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> SdaOptionsFlow:
        """Return the options flow."""
        return SdaOptionsFlow()


class SdaOptionsFlow(ConditionerOptionsFlow):
    """Asks for the scales too."""

    family_fields: ClassVar[VolDictType] = {
        vol.Optional(option): _SCALE for option in SCALE_OPTIONS
    }
