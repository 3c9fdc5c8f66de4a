"""Constants of the ACF power conditioner integration."""

from typing import Final

from .common.family import Family
from .device.frames import DIALECT
from .device.models import MAX_OFF_TIME, OUTLETS

DOMAIN: Final = "power_conditioner_acf"

FAMILY: Final = Family(
    domain=DOMAIN,
    title="ACF",
    outlet_word="bank",
    outlets=OUTLETS,
    max_off_time=MAX_OFF_TIME,
    voltage_decimals=1,
    dialect=DIALECT,
)
