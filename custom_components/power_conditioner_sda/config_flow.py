"""Set-up, reconfiguration and options of an SDA power conditioner."""

from typing import ClassVar

from homeassistant.helpers.selector import (
    NumberSelectorConfig,
    NumberSelectorMode,
)
from homeassistant.helpers.typing import VolDictType
import voluptuous as vol

from .common.config_flow import ConditionerConfigFlow
from .common.typed_input import TypedNumberSelector
from .const import DOMAIN, FAMILY, SCALE_OPTIONS

_SCALE = TypedNumberSelector(
    NumberSelectorConfig(min=0.001, max=1000, step="any", mode=NumberSelectorMode.BOX)
)


class SdaConfigFlow(ConditionerConfigFlow, domain=DOMAIN):
    """Sets up an SDA."""

    family = FAMILY
    option_fields: ClassVar[VolDictType] = {
        vol.Optional(option): _SCALE for option in SCALE_OPTIONS
    }
