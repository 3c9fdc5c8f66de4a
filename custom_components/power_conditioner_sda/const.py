"""Constants of the SDA power conditioner integration."""

from collections.abc import Mapping
import logging
from typing import Any, Final

from .common.family import Family
from .device.frames import DIALECT
from .device.models import MAX_OFF_TIME, OUTLETS

DOMAIN: Final = "power_conditioner_sda"
LOGGER = logging.getLogger(__package__)

CONF_CURRENT_SCALE: Final = "current_scale"
CONF_POWER_SCALE: Final = "power_scale"
SCALE_OPTIONS: Final = (CONF_CURRENT_SCALE, CONF_POWER_SCALE)
MIN_SCALE: Final = 0.001
MAX_SCALE: Final = 1000

ISSUE_SCALES: Final = "confirm_scales"
ISSUE_SWITCH_OFF: Final = "will_switch_off"

FAMILY: Final = Family(
    domain=DOMAIN,
    title="SDA",
    outlet_word="block",
    outlets=OUTLETS,
    max_off_time=MAX_OFF_TIME,
    voltage_decimals=0,
    dialect=DIALECT,
)


def scales_of(options: Mapping[str, Any]) -> dict[str, float]:
    """Return the scales that are set. An older repair could store impossible ones."""
    return {
        option: options[option]
        for option in SCALE_OPTIONS
        if MIN_SCALE <= options.get(option, 0) <= MAX_SCALE
    }
