"""Constants of the SDA power conditioner integration."""

import logging
from typing import Final

from .common.family import Family
from .device.frames import DIALECT
from .device.models import MAX_OFF_TIME, OUTLETS

DOMAIN: Final = "power_conditioner_sda"
LOGGER = logging.getLogger(__package__)

CONF_CURRENT_SCALE: Final = "current_scale"
CONF_POWER_SCALE: Final = "power_scale"
SCALE_OPTIONS: Final = (CONF_CURRENT_SCALE, CONF_POWER_SCALE)

FAMILY: Final = Family(
    domain=DOMAIN,
    title="SDA",
    outlet_word="block",
    outlets=OUTLETS,
    max_off_time=MAX_OFF_TIME,
    voltage_decimals=0,
    dialect=DIALECT,
)
