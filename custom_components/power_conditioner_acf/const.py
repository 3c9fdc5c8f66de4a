"""Constants of the ACF power conditioner integration."""

import logging
from typing import Final

DOMAIN: Final = "power_conditioner_acf"
LOGGER = logging.getLogger(__package__)

# What the files that both conditioners share need to know about this one.
TITLE: Final = "ACF"
OUTLET: Final = "bank"
VOLTAGE_DECIMALS: Final = 1
SCALE_OPTIONS: Final[tuple[str, ...]] = ()
