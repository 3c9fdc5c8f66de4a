"""Constants of the SDA power conditioner integration."""

import logging
from typing import Final

DOMAIN: Final = "power_conditioner_sda"
LOGGER = logging.getLogger(__package__)

CONF_CURRENT_SCALE: Final = "current_scale"
CONF_POWER_SCALE: Final = "power_scale"

# What the files that both conditioners share need to know about this one.
TITLE: Final = "SDA"
OUTLET: Final = "block"
VOLTAGE_DECIMALS: Final = 0
SCALE_OPTIONS: Final = (CONF_CURRENT_SCALE, CONF_POWER_SCALE)
